"""An estimate's PDF report."""

from uncalc.errors import InputError, Problem
from uncalc.models.laboratory import Laboratory
from uncalc.reports.pdf import render_reports
from uncalc.reports.report import Letterhead, Report
from uncalc.services.estimates import OpenEstimate


def letterhead() -> Letterhead:
    laboratory = Laboratory.current()
    return Letterhead(
        laboratory.name,
        laboratory.address,
        laboratory.accreditation_number,
        bytes(laboratory.logo),
        laboratory.paper,
    )


def report_pdf(opened: OpenEstimate) -> bytes:
    if not opened.evaluation or opened.sample_obstacles:
        raise InputError(Problem("", text) for text in opened.obstacles + opened.sample_obstacles)
    estimate = opened.estimate
    report = Report(
        estimate.number,
        opened.names,
        opened.evaluation,
        opened.entry,
        letterhead(),
        str(estimate.prepared_by),
    )
    return render_reports([report])
