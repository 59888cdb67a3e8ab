"""A table as CSV or as a workbook. A user's text stays text in both."""

import csv
import io
from collections.abc import Iterable, Sequence
from datetime import date

from uncalc.metrology.rounding import plain

Cell = str | float | int | date | None

CSV_TYPE = "text/csv; charset=utf-8"
WORKBOOK_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def escape_formula(text: str) -> str:
    """Return a cell that is safe in a spreadsheet.

    Text that a spreadsheet would run as a formula gets the apostrophe that marks it as text.
    """
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) or text[:1] in ("\t", "\r") else text


def _csv_text(cell: Cell) -> str:
    if isinstance(cell, str):
        return escape_formula(cell)
    return "" if cell is None else plain(cell) if isinstance(cell, float) else str(cell)


def as_csv(headings: Sequence[str], rows: Iterable[Sequence[Cell]]) -> bytes:
    """Return a table as CSV, with the byte-order mark by which Excel knows UTF-8."""
    out = io.StringIO()
    writer = csv.writer(out)
    writer.writerow(map(escape_formula, headings))
    writer.writerows(map(_csv_text, row) for row in rows)
    return out.getvalue().encode("utf-8-sig")


def as_workbook(title: str, headings: Sequence[str], rows: Iterable[Sequence[Cell]]) -> bytes:
    import xlsxwriter

    out = io.BytesIO()
    options = {"strings_to_formulas": False, "strings_to_urls": False, "default_date_format": "yyyy-mm-dd"}
    with xlsxwriter.Workbook(out, {**options, "in_memory": True}) as workbook:
        sheet = workbook.add_worksheet(title)
        # `write` takes a text in braces for an array formula whatever the options say.
        sheet.add_write_handler(str, lambda sheet, row, column, *rest: sheet.write_string(row, column, *rest))
        sheet.write_row(0, 0, headings, workbook.add_format({"bold": True, "bottom": 1}))
        last = 0
        for last, row in enumerate(rows, 1):
            sheet.write_row(last, 0, [cell if cell != "" else None for cell in row])
        sheet.freeze_panes(1, 0)
        sheet.autofilter(0, 0, last, len(headings) - 1)
        sheet.autofit(360)
    return out.getvalue()
