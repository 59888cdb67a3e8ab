"""The methods side by side, for one field of testing."""

from datetime import date

from django.http import HttpResponse
from django.shortcuts import render

from uncalc.models.accounts import Permission
from uncalc.reports.charts.side_by_side import side_by_side_chart
from uncalc.reports.pdf import inline
from uncalc.services import scope
from uncalc.services.log.loading import Period
from uncalc.services.side_by_side import side_by_side
from uncalc.views.access import Request, allow


def _day(text: str) -> date | None:
    try:
        return date.fromisoformat(text)
    except ValueError:
        return None


@allow(Permission.PREPARE)
def methods(request: Request, pk: int) -> HttpResponse:
    field = scope.field_for(request.user, pk)
    period = Period(_day(request.GET.get("start", "")), _day(request.GET.get("end", "")))
    compared = side_by_side(request.user, field, period)
    context = {
        "field": field,
        "period": period,
        "compared": compared,
        "charts": {"curves": side_by_side_chart(compared.curves, compared.units)},
        "chart_address": lambda name, chart: inline("image/svg+xml", chart.svg()),
    }
    return render(request, "checks/side_by_side.html", context)
