"""The list of test methods, each one's latest QC, and its results that are out of control."""

from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.html import format_html_join
from django.views.decorators.http import require_safe

from uncalc.errors import InputError
from uncalc.models.accounts import Permission
from uncalc.models.fields import Technology
from uncalc.services.control import alarms
from uncalc.services.control.summaries import SeriesSummary
from uncalc.services.qc_log import latest_qc
from uncalc.views.access import Request, allow
from uncalc.views.qc_log.requests import numbers_in

ALARMS_AT_A_GLANCE = 5
ALARMS_ON_A_PAGE = 100
_STATES = {
    "out": "Out of control",
    "pattern": "In a pattern",
    "in": "In control",
    "unjudged": "No limits yet",
}
_SIGNS = {"out": "■ ", "pattern": "◆ "}


@allow(Permission.PREPARE)
@require_safe
def method_list(request: Request) -> HttpResponse:
    context = {"rows": latest_qc.list_test_methods(), "days": alarms.RECENT_DAYS}
    return render(request, "qc_log/test_methods.html", context)


@allow(Permission.PREPARE)
@require_safe
def method_page(request: Request, pk: int) -> HttpResponse:
    technology = get_object_or_404(Technology, pk=pk)
    latest = latest_qc.latest_qc(technology)
    recent = alarms.unexplained_alarms([pk], latest.recent_from)
    fields = {series.field for row in latest.rows for cell in row.cells for series in cell}
    charts = {field: reverse("field-log", args=[field]) for field in fields if field}
    context = {
        "technology": technology,
        "latest": latest,
        "rows": [(row.name, _cells(row.cells, charts, str(latest.day))) for row in latest.rows],
        "alarms": recent[:ALARMS_AT_A_GLANCE],
        "unexplained": len(recent),
    }
    return render(request, "qc_log/test_method.html", context)


def _cells(cells: list[list[SeriesSummary]], charts: dict[int, str], last_day: str) -> str:
    """Return a row's cells as HTML. A template would take several times as long over hundreds of them."""

    def parts(series: SeriesSummary, among_others: bool) -> tuple[str, ...]:
        chart = f"{charts[series.field]}?result={series.result}" if series.field else ""
        shows_detail = among_others or series.key.measure == "result"
        notes = [series.key.detail * shows_detail, series.day * (series.day != last_day)]
        return (
            chart or reverse("log-result", args=[series.result]),
            series.state,
            f"{_STATES[series.state]}. {series.remark}".strip(),
            _SIGNS.get(series.state, ""),
            series.value,
            ", ".join(filter(None, notes)),
        )

    link = '<a href="{}" class="{}" title="{}">{}{}<small>{}</small></a>'
    filled = ([format_html_join("", link, (parts(each, len(cell) > 1) for each in cell))] for cell in cells)
    return format_html_join("", "<td>{}</td>", filled)


@allow(Permission.PREPARE)
def out_of_control(request: Request, pk: int) -> HttpResponse:
    technology, ticked = get_object_or_404(Technology, pk=pk), numbers_in(request.POST, "result")
    context: dict[str, Any] = {"technology": technology, "ticked": ticked}
    if request.method == "POST":
        try:
            count = alarms.record_action(request.user, ticked, request.POST.get("description", ""))
        except InputError as error:
            context["errors"] = error.messages
        else:
            messages.success(request, f"What was done is recorded for {count} result{'s' * (count > 1)}.")
            return redirect("out-of-control" if request.POST.get("from") == "list" else "test-method", pk)
    pages = Paginator(alarms.unexplained_alarms([pk]), ALARMS_ON_A_PAGE)
    context["page"] = pages.get_page(request.GET.get("page"))
    return render(request, "qc_log/out_of_control.html", context)
