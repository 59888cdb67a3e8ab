"""The log's fields of testing, and each one's control charts."""

from typing import Any

import numpy as np
from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST, require_safe

from uncalc.forms.qc_log import PeriodForm
from uncalc.metrology.registry import get_method
from uncalc.models.accounts import Permission
from uncalc.models.fields import FieldOfTesting, Matrix, matching_names
from uncalc.models.log import Import
from uncalc.reports.charts.control import findings
from uncalc.services.drafts_from_log.proposals import Proposer
from uncalc.services.qc_log import exclusions, overview
from uncalc.services.qc_log.control_charts import ChartedSeries, charted_series
from uncalc.services.qc_results.result_set import QCResultSet
from uncalc.views.access import Request, allow
from uncalc.views.charts import chart_response
from uncalc.worksheets.from_log.drafter import drafters

PAGE_LENGTH = 25
RESULTS_ON_A_PAGE = 50
MAX_SPOTS = 600

FIELDS = FieldOfTesting.objects.with_names()


@allow(Permission.PREPARE)
@require_safe
def log(request: Request) -> HttpResponse:
    search = request.GET.get("q", "").replace("\0", "").strip()
    fields = FIELDS.filter(matching_names(search)).order_by("analyte__key", "matrix__key", "technology__key")
    page = Paginator(fields, PAGE_LENGTH).get_page(request.GET.get("page"))
    context = {
        "page": page,
        "rows": overview.overview_rows(list(page)),
        "search": search,
        "has_results": Import.objects.filter(state=Import.State.IMPORTED).exists(),
    }
    return render(request, "qc_log/fields.html", context)


@allow(Permission.PREPARE)
@require_safe
def field_log(request: Request, pk: int) -> HttpResponse:
    field, form = get_object_or_404(FIELDS, pk=pk), PeriodForm(request.GET)
    result_set = QCResultSet([field], period=form.period)
    every = charted_series(result_set, result_set.for_field(field))
    asked = (request.GET.get("kind", ""), "MIS", "LCS", *every)
    shown = next((every[kind] for kind in asked if kind in every), None)
    proposer = Proposer(result_set)
    context: dict[str, Any] = {
        "field": field,
        "form": form,
        "every": every.values(),
        "shown": shown,
        "proposals": [(get_method(name), proposer.propose(field, name)) for name in drafters()],
        "estimates": overview.estimates_of([field])[field.pk],
        "standards": overview.standards_of(field),
    }
    return render(request, "qc_log/field.html", context | (_series(request, shown) if shown else {}))


def _series(request: Request, shown: ChartedSeries) -> dict[str, Any]:
    marked = sorted({*shown.flags, *np.flatnonzero(~shown.result_set.usable[shown.at]).tolist()})
    positions = marked if request.GET.get("marked") else range(len(shown.at))
    page = Paginator(positions[::-1], RESULTS_ON_A_PAGE).get_page(request.GET.get("page"))
    picture, spots = shown.chart() or (None, {})
    linked = spots if len(spots) <= MAX_SPOTS else [at for at in marked if at in spots][-MAX_SPOTS:]
    return {
        "page": page,
        "lines": [shown.line(at) for at in page],
        "marked": len(marked),
        "findings": findings(shown.limits),
        "picture": picture,
        "spots": [(f"{spots[at].x:.2f}%", f"{spots[at].y:.2f}%", shown.line(at)) for at in linked],
    }


@allow(Permission.PREPARE)
@require_safe
def chart(request: Request, pk: int, kind: str) -> HttpResponse:
    field = get_object_or_404(FIELDS, pk=pk)
    result_set = QCResultSet([field], period=PeriodForm(request.GET).period)
    series = charted_series(result_set, result_set.for_field(field)).get(kind)
    drawn = series.chart() if series else None
    return chart_response(drawn[0] if drawn else None)


@allow(Permission.PREPARE)
@require_POST
def narrow(request: Request, pk: int) -> HttpResponse:
    field = get_object_or_404(FIELDS, pk=pk)
    chosen = [matrix for matrix in Matrix.objects.all() if str(matrix.pk) in request.POST.getlist("clean")]
    exclusions.choose_clean_matrices(request.user, field.matrix, chosen)
    served = ", ".join(matrix.name for matrix in chosen) or "any matrix"
    messages.success(request, f"Fields in {field.matrix} now take the standards and blanks run in {served}.")
    return redirect("field-log", pk)
