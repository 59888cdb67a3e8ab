"""The log's fields of testing, and each one's control charts."""

from collections import Counter
from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST, require_safe

from uncalc.forms.qc_log import PeriodForm
from uncalc.metrology.registry import get_method
from uncalc.models.accounts import Permission
from uncalc.models.fields import FieldOfTesting, Matrix, MergedField, matching_names
from uncalc.models.log import Import
from uncalc.services.control.charts import ControlSeries
from uncalc.services.control.limits import limits_text
from uncalc.services.control.series import short_name
from uncalc.services.control.verdicts import limit_text
from uncalc.services.drafts_from_log.proposals import Proposer
from uncalc.services.qc_log import exclusions, overview
from uncalc.services.qc_log.control_charts import ChartedSeries, choose_series, in_period, series_of_field
from uncalc.services.qc_results.result_set import EVERYTHING, QCResultSet
from uncalc.views.access import Request, allow
from uncalc.views.charts import chart_response
from uncalc.views.qc_log.requests import number_in
from uncalc.worksheets.from_log.drafter import drafters, kind_name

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
    if merged := MergedField.objects.filter(former=pk).first():
        return redirect("field-log", merged.field_id)
    field, form = get_object_or_404(FIELDS, pk=pk), PeriodForm(request.GET)
    result_set = QCResultSet([field])
    every = series_of_field(result_set, field)
    proposer = Proposer(result_set if form.period == EVERYTHING else QCResultSet([field], period=form.period))
    counts: Counter[str] = Counter()
    for each in every:
        counts[each.key.kind] += int(each.used[in_period(each, form.period)].sum())
    context: dict[str, Any] = {
        "field": field,
        "form": form,
        "tabs": [(kind, short_name(kind), kind_name(kind), count) for kind, count in counts.items()],
        "options": proposer.options,
        "proposals": [(get_method(name), proposer.propose(field, name)) for name in drafters()],
        "estimates": overview.estimates_of([field])[field.pk],
        "standards": overview.standards_of(field),
    }
    if series := choose_series(every, number_in(request.GET, "result"), request.GET.get("kind", "")):
        context |= _series(request, ChartedSeries(series, form.period, request.GET.dict()), every)
    return render(request, "qc_log/field.html", context)


def _series(request: Request, shown: ChartedSeries, every: list[ControlSeries]) -> dict[str, Any]:
    series, marked = shown.series, shown.marked
    positions = marked if request.GET.get("marked") else shown.positions.tolist()
    page = Paginator(positions[::-1], RESULTS_ON_A_PAGE).get_page(request.GET.get("page"))
    picture, spots = shown.chart() or (None, {})
    linked = spots if len(spots) <= MAX_SPOTS else [at for at in marked if at in spots][-MAX_SPOTS:]
    siblings = [each for each in every if each.key.kind == series.key.kind]
    matrices = Matrix.objects.in_bulk({each.key.matrix for each in siblings})
    limits, provisional = shown.latest_limits

    def address(split: str, part: str) -> str:
        query = request.GET.copy()
        query.pop("page", None)
        query[split] = part
        return f"?{query.urlencode()}"

    return {
        "shown": shown,
        "key": series.key,
        "matrix": matrices[series.key.matrix],
        "first": series.ids[0],
        "siblings": [(each.key, matrices[each.key.matrix], each.ids[0]) for each in siblings],
        "splits": [
            (
                split,
                [(part, address(split, part), part == request.GET.get(split, "")) for part in ("", *parts)],
            )
            for split, parts in shown.choices.items()
        ],
        "limits": limits and limits_text(limits),
        "centre": limits and limit_text(limits.centre, limits.sd),
        "provisional": provisional,
        "unexplained": len(shown.out_of_control) - len(shown.actions),
        "page": page,
        "lines": [shown.line(at) for at in page],
        "marked": len(marked),
        "picture": picture,
        "spots": [(f"{spots[at].x:.2f}%", f"{spots[at].y:.2f}%", shown.line(at)) for at in linked],
    }


@allow(Permission.PREPARE)
@require_safe
def chart(request: Request, pk: int, kind: str) -> HttpResponse:
    field = get_object_or_404(FIELDS, pk=pk)
    of_kind = [each for each in series_of_field(QCResultSet([field]), field) if each.key.kind == kind]
    series = choose_series(of_kind, number_in(request.GET, "result"), kind)
    drawn = series and ChartedSeries(series, PeriodForm(request.GET).period, request.GET.dict()).chart()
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
