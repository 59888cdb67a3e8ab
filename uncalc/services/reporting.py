"""An estimate's PDF report."""

from uncalc.models.laboratory import Laboratory
from uncalc.reports.pdf import render_reports
from uncalc.reports.report import Letterhead, Report
from uncalc.services import checks, records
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


def draft_report(opened: OpenEstimate) -> Report:
    """Raises InputError unless everything that was entered can be evaluated."""
    return Report(
        opened.estimate.number,
        opened.names,
        opened.complete_evaluation(),
        opened.entry,
        letterhead(),
        str(opened.estimate.prepared_by),
        checks=checks.for_report(opened),
    )


def report_pdf(opened: OpenEstimate) -> bytes:
    """The file that was issued, or for anything never approved, a draft."""
    return records.pdf_of(opened.estimate) if opened.record else render_reports([draft_report(opened)])
