"""A nested estimate as the SOP's three pages (Appendix C)."""

from uncalc.methods.nested.workbook.bias_inclusive import add_bias_inclusive
from uncalc.methods.nested.workbook.components import add_components
from uncalc.methods.nested.workbook.data import add_data
from uncalc.methods.nested.workbook.notices import add_notices
from uncalc.methods.nested.workbook.result import add_result
from uncalc.reports.workbooks.sheet import SheetWriter, WorkbookContent, WorkbookWriter


def add_sheets(book: WorkbookWriter, copy: WorkbookContent, suffix: str) -> SheetWriter:
    """Add an estimate's three sheets to a workbook, and return the first."""
    data = add_data(book, copy, f"Data{suffix}")
    components = add_components(book, copy, f"Components{suffix}", data)
    add_bias_inclusive(components, data, copy.evaluation.input, copy.evaluation.output)
    add_notices(components, data, copy.evaluation.output)
    add_result(book, copy, f"Result{suffix}", components)
    return data.sheet
