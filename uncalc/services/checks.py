"""Whether an estimate's stated confidence holds, on its own data and on the laboratory's log."""

from uncalc.reports.checks import Checks, own_checks
from uncalc.services.estimates import OpenEstimate


def for_report(opened: OpenEstimate) -> Checks | None:
    return own_checks(opened.evaluation) if opened.evaluation else None
