"""Whether an estimate's stated confidence holds."""

from django.http import HttpResponse
from django.shortcuts import render

from uncalc.models.accounts import Permission
from uncalc.reports.charts.back_test import back_test_chart
from uncalc.services.estimates.detail import get_detail
from uncalc.services.monitoring.back_tests import checks_for
from uncalc.views.access import Request, allow
from uncalc.views.charts import chart_response
from uncalc.views.estimates.context import page_context


@allow(Permission.READ)
def checks(request: Request, pk: int) -> HttpResponse:
    return render(request, "checks/page.html", page_context(get_detail(request.user, pk), None))


@allow(Permission.READ)
def chart(request: Request, pk: int, name: str) -> HttpResponse:
    found = checks_for(get_detail(request.user, pk))
    trial = found.trials.get(name) if found else None
    return chart_response(back_test_chart(trial.test) if trial else None)
