"""Estimates as workbooks with live formulas.

A method offers one by having a package of its name here, with a function `add_sheets(book, copy, suffix)`.
"""

import io
from collections.abc import Sequence
from importlib import import_module
from importlib.util import find_spec

from uncalc import __version__
from uncalc.errors import InputError
from uncalc.metrology.registry import method_named
from uncalc.reports.workbooks.sheet import Book, WorkingCopy

MEDIA_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def has_workbook(method: str) -> bool:
    return find_spec(f"{__name__}.{method_named(method).name}") is not None


def render_workbook(copies: Sequence[WorkingCopy]) -> bytes:
    """One file. Several estimates have numbered sheets, after a sheet of contents."""
    content = io.BytesIO()
    book = Book(content)
    book.file.set_properties({"title": "Measurement uncertainty", "comments": f"uncalc {__version__}"})
    contents = book.sheet("Contents", [8, 80]) if len(copies) > 1 else None
    for number, copy in enumerate(copies, 1):
        method = copy.evaluation.method
        if not has_workbook(method.name):
            raise InputError.at("", f"An estimate of this kind ({method.title}) has no workbook.")
        first = import_module(f"{__name__}.{method.name}").add_sheets(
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
