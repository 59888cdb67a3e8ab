"""The nested QC approach."""

POSITION = 10
OPTIONAL_MODULES = ("from_log", "workbook")
