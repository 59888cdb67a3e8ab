"""A stored estimate's workbook."""

from uncalc.errors import InputError, Problem
from uncalc.models.laboratory import Laboratory
from uncalc.reports.workbooks import render_workbook
from uncalc.reports.workbooks.sheet import WorkbookContent
from uncalc.services.estimates.detail import EstimateDetail


def workbook_of(opened: EstimateDetail) -> bytes:
    if not opened.evaluation:
        raise InputError(Problem("", text) for text in opened.obstacles)
    reference = f"{opened.estimate.number}, {opened.estimate.status} when exported"
    return render_workbook(
        [WorkbookContent(opened.title, reference, opened.evaluation, Laboratory.current().paper)]
    )
