"""Setting the control limits of a test method, or of one of its series, and choosing the patterns."""

from typing import Any, NamedTuple

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone

from uncalc.errors import InputError
from uncalc.forms.control_limits import LimitsForm
from uncalc.metrology.checks.control_chart import PATTERNS, Limits
from uncalc.models.accounts import Permission
from uncalc.models.control import ControlLimits
from uncalc.models.fields import Analyte, Matrix, Technology
from uncalc.models.log import QCResult
from uncalc.names import name_key
from uncalc.services.control import limits
from uncalc.services.control.charts import ControlSeries, patterns_in_use
from uncalc.services.control.series import KIND_ORDER, SeriesKey
from uncalc.services.control.verdicts import limits_of
from uncalc.views.access import Request, allow
from uncalc.views.qc_log.requests import number_in, numbers_in

ADVISED_RESULTS = 20


class SeriesRow(NamedTuple):
    result: int
    """Its first, by which a series is known in addresses and forms."""
    analyte: str
    matrix: str
    key: SeriesKey
    stored: list[tuple[ControlLimits, str, str]]
    proposed: Limits | None
    proposed_text: str


@allow(Permission.REVIEW)
def control_limits(request: Request, pk: int) -> HttpResponse:
    technology, result = get_object_or_404(Technology, pk=pk), number_in(request.GET, "result")
    analyte = QCResult.objects.filter(pk=result).values_list("analyte", flat=True).first()
    every = limits.series_of_test_method(pk, analyte)
    if result and not (every := [series for series in every if result in series.ids]):
        raise Http404("No series of this test method holds that result.")
    form = LimitsForm(
        request.POST or None,
        initial={"first_day": timezone.localdate() if any(series.stored for series in every) else None},
        lots=_lots(every[0]) if result else {},
        instruments=_instruments(every),
    )
    context: dict[str, Any] = {"technology": technology, "form": form, "one": bool(result)}
    if form.is_valid():
        try:
            if done := _act(request, form, every):
                messages.success(request, done)
                return redirect(request.get_full_path())
        except InputError as error:
            context["errors"] = error.messages
    in_use = patterns_in_use()
    context |= {
        "rows": _rows(every, form),
        "advised": ADVISED_RESULTS,
        "patterns": [(rule, words, rule in in_use) for rule, words in PATTERNS.items()],
    }
    if "errors" in context and request.POST.get("shown") == form.shown:
        context["ticked"] = numbers_in(request.POST, "series")
    return render(request, "qc_log/control_limits.html", context)


def _act(request: Request, form: LimitsForm, every: list[ControlSeries]) -> str:
    """Do what a button asks, and return what was done. A preview does nothing."""
    user, posted, given = request.user, request.POST, form.cleaned_data
    if pk := number_in(posted, "remove"):
        limits.remove(user, pk, given["reason"])
        return "The limits were removed."
    match posted.get("action"):
        case "patterns":
            limits.choose_patterns(user, posted.getlist("pattern"))
            return "The choice of patterns was saved, for all test methods."
        case "typed" if len(every) == 1:
            limits.set_typed(user, every[0], given["lower"], given["upper"], form.scope, given["reason"])
            return "The limits were set."
        case "baseline":
            if posted.get("shown") != form.shown:
                raise InputError.at("", "The baseline had changed. These are its limits: look at them first.")
            ticked = set(numbers_in(posted, "series"))
            chosen = [series for series in every if not ticked.isdisjoint(series.ids.tolist())]
            limits.set_from_baseline(user, chosen, form.baseline, form.scope, given["reason"])
            return f"The limits of {len(chosen)} series were set."
    return ""


def _lots(series: ControlSeries) -> dict[int, str]:
    present = set(series.result_set.results.material_id[series.at].tolist())
    return {pk: str(material) for pk, material in series.materials.by_key.items() if pk in present}


def _instruments(every: list[ControlSeries]) -> list[str]:
    names = {name for each in every for name in each.result_set.results.instrument.take(each.at).texts}
    return sorted(names - {""})


def _rows(every: list[ControlSeries], form: LimitsForm) -> list[SeriesRow]:
    analytes, matrices = (dict(model.objects.values_list("pk", "name")) for model in (Analyte, Matrix))
    rows = []
    for series in every:
        key, proposed = series.key, limits.from_baseline(series, form.baseline, form.scope)
        stored = [
            (each, limits.limits_text(limits_of(each, key)), limits.scope_text(each))
            for each in sorted(series.stored, key=lambda each: each.precedence, reverse=True)
        ]
        text = limits.limits_text(proposed) if proposed else ""
        names = analytes[key.analyte], matrices[key.matrix]
        rows.append(SeriesRow(int(series.ids[0]), *names, key, stored, proposed, text))
    return sorted(rows, key=lambda row: (name_key(row.analyte), KIND_ORDER.index(row.key.kind)))
