"""An estimate's PDF report."""

from uncalc.models.laboratory import Laboratory
from uncalc.reports.pdf import render_reports
from uncalc.reports.report import Letterhead, Report
from uncalc.services.estimates import records
from uncalc.services.estimates.detail import EstimateDetail
from uncalc.services.monitoring import back_tests


def letterhead() -> Letterhead:
    laboratory = Laboratory.current()
    return Letterhead(
        laboratory.name,
        laboratory.address,
        laboratory.accreditation_number,
        bytes(laboratory.logo),
        laboratory.paper,
    )


def draft_report(opened: EstimateDetail) -> Report:
    """Return an estimate's report, with no approval.

    Raises InputError unless everything that was entered can be evaluated.
    """
    return Report(
        opened.estimate.number,
        opened.names,
        opened.complete_evaluation(),
        opened.entry,
        letterhead(),
        str(opened.estimate.prepared_by),
        checks=back_tests.checks_for(opened),
    )


def report_pdf(opened: EstimateDetail) -> bytes:
    """Return the file that was issued, or for anything never approved, a draft."""
    return records.pdf_of(opened.estimate) if opened.record else render_reports([draft_report(opened)])
