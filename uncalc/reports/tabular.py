"""A table as CSV or as a workbook. A user's text stays text in both."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any

from uncalc.errors import InputError
from uncalc.metrology.rounding import plain

Cell = str | float | int | date | None

CSV_TYPE = "text/csv; charset=utf-8"
WORKBOOK_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"

# Excel's own limits.
MAX_CELL_CHARACTERS = 32_767
MAX_WORKBOOK_ROWS = 1_048_576

_NUMBER = re.compile(r" *[-+](?:[0-9]+(?:[.,][0-9]*)*|[.,][0-9]+)(?:[eE][-+]?[0-9]+)? *%? *")


def cell_text(text: str) -> str:
    """Return text that a workbook's cell can hold. What is too long is cut, and says so."""
    # Excel counts a character beyond U+FFFF as two.
    if len(wide := text.encode("utf-16-le", "replace")) >= 2 * MAX_CELL_CHARACTERS:
        ending = f" … [cut short: {len(text):,} characters in all]"
        return wide[: 2 * (MAX_CELL_CHARACTERS - len(ending))].decode("utf-16-le", "ignore") + ending
    # XlsxWriter takes a string between <r> and </r> for markup of its own.
    return f"{text} " if text.endswith("</r>") else text


def escape_formula(text: str) -> str:
    """Return a cell that is safe in a spreadsheet.

    Text that a spreadsheet would run as a formula gets the apostrophe that marks it as text.
    A signed number, such as -1.2E-03, is no formula.
    """
    if _NUMBER.fullmatch(text):
        return text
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


def _write_text(sheet: Any, row: int, column: int, text: str, *style: Any) -> Any:
    return sheet.write_string(row, column, cell_text(text), *style)


def as_workbook(title: str, headings: Sequence[str], rows: Iterable[Sequence[Cell]]) -> bytes:
    import xlsxwriter

    out = io.BytesIO()
    options = {"strings_to_formulas": False, "strings_to_urls": False, "default_date_format": "yyyy-mm-dd"}
    with xlsxwriter.Workbook(out, {**options, "in_memory": True}) as workbook:
        sheet = workbook.add_worksheet(title)
        # `write` takes a text in braces for an array formula whatever the options say.
        sheet.add_write_handler(str, _write_text)
        sheet.write_row(0, 0, headings, workbook.add_format({"bold": True, "bottom": 1}))
        last = 0
        for last, row in enumerate(rows, 1):
            if last == MAX_WORKBOOK_ROWS:
                raise InputError.at("", f"A workbook holds {MAX_WORKBOOK_ROWS:,} rows at most. Choose CSV.")
            sheet.write_row(last, 0, [cell if cell != "" else None for cell in row])
        sheet.freeze_panes(1, 0)
        sheet.autofilter(0, 0, last, len(headings) - 1)
        sheet.autofit(360)
    return out.getvalue()
