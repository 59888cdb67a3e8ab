"""An estimate's checks, on a page and in the PDF."""

from typing import Any

from django import template
from django.urls import reverse

from uncalc.reports.charts.back_test import back_test_chart
from uncalc.reports.charts.drawing import Chart
from uncalc.reports.checks import Checks, own_checks
from uncalc.services.estimates.detail import EstimateDetail
from uncalc.services.monitoring.back_tests import checks_for

register = template.Library()


def _context(checks: Checks | None, chart_address: Any) -> dict[str, Any]:
    """Return what `checks/body.html` needs. Later kinds after the first are charted only if they fail."""
    charts = {
        name: back_test_chart(trial.test)
        for at, (name, trial) in enumerate((checks.trials if checks else {}).items())
        if (not at or name == "left-out" or trial.test.verdict == "undercovers") and any(trial.test.true)
    }
    return {"checks": checks, "charts": charts, "chart_address": chart_address}


@register.inclusion_tag("checks/body.html")
def page_checks(opened: EstimateDetail) -> dict[str, Any]:
    def address(name: str, chart: Chart) -> str:
        return reverse("check-chart", args=[opened.estimate.pk, name]) + f"?v={opened.estimate.version}"

    return _context(checks_for(opened), address)


@register.inclusion_tag("checks/body.html", takes_context=True)
def report_checks(context: template.Context) -> dict[str, Any]:
    """Render the checks in a PDF.

    A report from the command line has no log behind it, and so only the estimate's own checks.
    """
    checks = getattr(context["report"], "checks", None) or own_checks(context["evaluation"])
    return _context(checks, context["chart_address"])
