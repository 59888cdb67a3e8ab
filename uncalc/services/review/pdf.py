"""An estimate's PDF report."""

from uncalc.models.laboratory import Laboratory
from uncalc.reports.pdf import render_reports
from uncalc.reports.report import Letterhead, Report
from uncalc.services.estimates.detail import EstimateDetail
from uncalc.services.monitoring import back_tests
from uncalc.services.review.issuing import issued_report
from uncalc.services.review.rows import review_row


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
    evaluation, row = opened.complete_evaluation(), review_row(opened.estimate)
    return Report(
        opened.estimate.number,
        opened.names,
        evaluation,
        opened.entry,
        letterhead(),
        str(opened.estimate.prepared_by),
        checks=back_tests.checks_for(opened),
        flags=row.flags,
        description=row.description,
    )


def report_pdf(opened: EstimateDetail) -> bytes:
    """Return the report, issued now if it was still owed, or for anything never approved, a draft."""
    return issued_report(opened.estimate.pk) if opened.record else render_reports([draft_report(opened)])
