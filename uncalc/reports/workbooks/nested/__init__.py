"""A nested estimate as the SOP's three pages (Appendix C)."""

from uncalc.reports.workbooks.nested.components import add_components
from uncalc.reports.workbooks.nested.data import add_data
from uncalc.reports.workbooks.nested.result import add_result
from uncalc.reports.workbooks.sheet import Book, Sheet, WorkingCopy


def add_sheets(book: Book, copy: WorkingCopy, suffix: str) -> Sheet:
    """Returns the first sheet."""
    data = add_data(book, copy, f"Data{suffix}")
    components = add_components(book, copy, f"Components{suffix}", data)
    add_result(book, copy, f"Result{suffix}", components)
    return data.sheet
