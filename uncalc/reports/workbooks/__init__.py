"""Estimates as workbooks with live formulas.

A method offers one by declaring a module `workbook`, with a function `add_sheets(book, copy, suffix)`.
"""

import io
from collections.abc import Sequence

from uncalc import __version__
from uncalc.errors import InputError
from uncalc.metrology.registry import has_module, method_module
from uncalc.reports.workbooks.sheet import WorkbookContent, WorkbookWriter

MEDIA_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def has_workbook(method: str) -> bool:
    return has_module(method, "workbook")


def render_workbook(copies: Sequence[WorkbookContent]) -> bytes:
    """Return one file. Several estimates have numbered sheets, after a sheet of contents."""
    content = io.BytesIO()
    book = WorkbookWriter(content)
    book.file.set_properties({"title": "Measurement uncertainty", "comments": f"uncalc {__version__}"})
    contents = book.sheet("Contents", [8, 80]) if len(copies) > 1 else None
    for number, copy in enumerate(copies, 1):
        method = copy.evaluation.method
        if not has_workbook(method.name):
            raise InputError.at("", f"An estimate of this kind ({method.title}) has no workbook.")
        first = method_module(method.name, "workbook").add_sheets(
            book, copy, f" {number}" if contents else ""
        )
        if contents:
            contents.link(f"A{number + 2}", first, str(number))
            contents.text(f"B{number + 2}", copy.title)
    if contents:
        contents.text("A1", "Measurement uncertainty: fields of testing", "title")
        contents.headings(2, ["Sheets", "Field of testing"], numbers=())
    book.file.close()
    return content.getvalue()
