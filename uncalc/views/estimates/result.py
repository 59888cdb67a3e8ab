"""Page 3: what to report for a result. A draft keeps the result for its report; a record is only read."""

from typing import Any

from django import forms
from django.http import HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.utils.http import urlencode

from uncalc.errors import InputError
from uncalc.forms.sample import SampleForm
from uncalc.metrology.evaluation import Evaluation, with_typed_result
from uncalc.metrology.registry import get_method
from uncalc.models.accounts import Permission
from uncalc.reports.charts.drawing import Chart
from uncalc.reports.charts.intervals import intervals_chart
from uncalc.reports.client_statement import client_statement
from uncalc.reports.presentation import charts_of, get_presentation
from uncalc.services.estimates.detail import EstimateDetail, get_detail
from uncalc.services.estimates.samples import with_sample
from uncalc.services.permissions import require
from uncalc.views.access import Request, allow
from uncalc.views.charts import chart_response
from uncalc.views.estimates.context import page_context, save_settings
from uncalc.worksheets.common import limit_of
from uncalc.worksheets.worksheet import get_worksheet

AnyEvaluation = Evaluation[Any, Any]


@allow(Permission.READ)
def result(request: Request, pk: int) -> HttpResponse:
    opened = get_detail(request.user, pk)
    if request.method == "POST":
        require(request.user, Permission.PREPARE)
        form, sample = _form(opened, request.POST), opened.evaluation
        if save_settings(request, pk, form):
            return redirect("estimate-result", pk)
    else:
        form, sample = _asked(opened, request.GET)
    query = urlencode(form.settings()) if form.is_valid() else ""
    context = page_context(opened, _in_own_units(opened, sample), query)
    if sample:
        context |= {
            "sample": sample,
            "sample_view": get_presentation(sample.method.name).context(sample),
            "statement": client_statement(sample, opened.names[0]),
            "charts": _charts(opened, sample),
        }
    return render(request, "estimates/result.html", {**context, "form": form, "stored": _is_stored(opened)})


@allow(Permission.READ)
def chart(request: Request, pk: int, name: str) -> HttpResponse:
    opened = get_detail(request.user, pk)
    _, sample = _asked(opened, request.GET)
    return chart_response(_charts(opened, sample).get(name) if sample else None)


def _in_own_units(opened: EstimateDetail, sample: AnyEvaluation | None) -> AnyEvaluation | None:
    """Return what to show the estimate's own figures from, which a sample's other units would mislabel."""
    own = opened.evaluation
    return own if own and sample and own.output.units and sample.output.units != own.output.units else sample


def _charts(opened: EstimateDetail, sample: AnyEvaluation) -> dict[str, Chart]:
    charts = charts_of(shown := _in_own_units(opened, sample) or sample)
    if shown is not sample:
        charts.pop("intervals", None)
        if intervals := intervals_chart(sample):
            charts["intervals"] = intervals
    return charts


def _is_stored(opened: EstimateDetail) -> bool:
    """Return whether what is entered here is kept with the estimate."""
    return opened.editable and not get_method(opened.estimate.method).typed_result


def _form(opened: EstimateDetail, data: QueryDict | None) -> SampleForm:
    """Return page 3's form.

    Of what its first page holds, a draft is asked again only for the result. A record takes any it can.
    """
    method, evaluation = get_method(opened.estimate.method), opened.evaluation
    worksheet, settings = get_worksheet(method.name), opened.entry.settings
    own = worksheet.layout(opened.entry).boxes
    if method.typed_result:
        without = {"units"}
    elif opened.editable:
        without = set(own) if worksheet.takes_result(opened.entry) else {*own, "result", "units"}
        without -= {"result", "dilution_factor"} & set(own) if method.apply else set()
    else:
        without = set(own) - {"result", "dilution_factor"} if method.apply else {"result", "units"}
    if not method.apply_diluted:
        without.add("dilution_factor")
    if "result" in without or not (
        settings.get("dilution") or (evaluation and _dilution_matters(evaluation))
    ):
        without.add("dilution")
    has_range = opened.editable and evaluation and evaluation.input.applies_to
    form = SampleForm(
        data,
        initial={**settings, "version": opened.estimate.version},
        without=without,
        range_units=settings.get("units", "") if has_range else "",
    )
    if method.typed_result and evaluation:
        typed = method.typed_result
        form.fields["result"] = forms.CharField(
            label=typed.label, help_text=typed.help(evaluation.input), max_length=100, required=False
        )
    elif "result" in own and "result" in form.fields:
        field, box = form.fields["result"], own["result"]
        field.label, field.help_text, field.required = box.label, box.help, box.required and opened.editable
    return form


def _dilution_matters(evaluation: AnyEvaluation) -> bool:
    """Return whether a chemical result's dilution could change what is said of it."""
    method, output = evaluation.method, evaluation.output
    if not method.apply or method.apply_diluted:
        return False
    return bool(output.applies_to or output.levels) or not evaluation.is_proportional


def _asked(opened: EstimateDetail, query: QueryDict) -> tuple[SampleForm, AnyEvaluation | None]:
    """Return the form, and the evaluation for the sample in the address if there is one."""
    evaluation = opened.evaluation
    if _is_stored(opened) or "result" not in query or not evaluation:
        return _form(opened, None), evaluation
    form = _form(opened, query)
    if form.is_valid() and "result" in form.fields:
        given = form.cleaned_data
        try:
            if given["result"] in (None, ""):
                form.add_error("result", "Enter the sample's result.")
            elif evaluation.method.typed_result:
                return form, with_typed_result(evaluation, given["result"], limit_of(given))
            else:
                units = given.get("units") or None
                sample = (
                    given["result"],
                    units,
                    limit_of(given),
                    given["dilution_factor"],
                    given["dilution"],
                )
                return form, with_sample(evaluation, *sample, analyte=opened.names[0])
        except InputError as error:
            form.add_error(None, str(error))
    return form, evaluation
