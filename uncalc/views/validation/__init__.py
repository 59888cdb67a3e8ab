"""The software's validation, and an estimate as a workbook."""
