"""Charts, the PDF and the workbook."""
