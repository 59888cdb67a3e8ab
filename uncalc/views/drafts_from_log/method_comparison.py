"""The methods side by side, for one field of testing."""

from datetime import date

from django.http import HttpResponse
from django.shortcuts import render

from uncalc.models.accounts import Permission
from uncalc.reports.charts.method_comparison import method_comparison_chart
from uncalc.reports.pdf import inline
from uncalc.services.drafts_from_log.method_comparison import compare_methods
from uncalc.services.drafts_from_log.proposals import options_of
from uncalc.services.qc_results.result_set import Period
from uncalc.services.scope import field_settings
from uncalc.views.access import Request, allow


def _day(text: str) -> date | None:
    try:
        return date.fromisoformat(text)
    except ValueError:
        return None


@allow(Permission.PREPARE)
def methods(request: Request, pk: int) -> HttpResponse:
    field = field_settings.field_for(request.user, pk)
    period = Period(_day(request.GET.get("start", "")), _day(request.GET.get("end", "")))
    compared = compare_methods(request.user, field, period)
    context = {
        "field": field,
        "period": options_of(period),
        "compared": compared,
        "charts": {"curves": method_comparison_chart(compared.curves, compared.units)},
        "chart_address": lambda name, chart: inline("image/svg+xml", chart.svg()),
    }
    return render(request, "drafts_from_log/method_comparison.html", context)
