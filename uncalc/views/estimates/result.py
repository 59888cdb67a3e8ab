"""Page 3: a result's intervals. A draft keeps the result for its report; any other estimate is only read."""

from typing import Any

from django.http import HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.utils.http import urlencode

from uncalc.errors import InputError
from uncalc.forms.sample import SampleForm
from uncalc.metrology.evaluation import Evaluation
from uncalc.models.accounts import Permission
from uncalc.reports.presentation import charts_of
from uncalc.services.estimates.detail import EstimateDetail, get_detail
from uncalc.services.estimates.samples import with_sample
from uncalc.services.permissions import require
from uncalc.views.access import Request, allow
from uncalc.views.charts import chart_response
from uncalc.views.estimates.context import page_context, save_settings
from uncalc.worksheets.common import limit_of
from uncalc.worksheets.worksheet import get_worksheet


@allow(Permission.READ)
def result(request: Request, pk: int) -> HttpResponse:
    opened = get_detail(request.user, pk)
    if request.method == "POST":
        require(request.user, Permission.PREPARE)
        form, evaluation = _form(opened, request.POST), opened.evaluation
        if save_settings(request, pk, form):
            return redirect("estimate-result", pk)
    else:
        form, evaluation = _asked(opened, request.GET)
    query = urlencode(form.settings()) if form.is_valid() else ""
    return render(request, "estimates/result.html", {**page_context(opened, evaluation, query), "form": form})


@allow(Permission.READ)
def chart(request: Request, pk: int, name: str) -> HttpResponse:
    _, evaluation = _asked(get_detail(request.user, pk), request.GET)
    return chart_response(charts_of(evaluation).get(name) if evaluation else None)


def _form(opened: EstimateDetail, data: QueryDict | None) -> SampleForm:
    """Return page 3's form.

    A draft is not asked again for what its first page holds. A record takes any result it can.
    """
    worksheet, settings = get_worksheet(opened.estimate.method), opened.entry.settings
    own = worksheet.layout(opened.entry).boxes
    if opened.editable:
        without = set(own) if worksheet.takes_result(opened.entry) else {*own, "result", "units"}
    else:
        without = set(own) - {"result", "dilution_factor"} if _applies(opened) else {"result", "units"}
    if not (opened.evaluation and opened.evaluation.method.apply_diluted):
        without.add("dilution_factor")
    form = SampleForm(data, initial={**settings, "version": opened.estimate.version}, without=without)
    if "result" in own and "result" in form.fields:
        form.fields["result"].label, form.fields["result"].help_text = own["result"].label, own["result"].help
    return form


def _applies(opened: EstimateDetail) -> bool:
    return bool(opened.evaluation and opened.evaluation.method.apply)


def _asked(opened: EstimateDetail, query: QueryDict) -> tuple[SampleForm, Evaluation[Any, Any] | None]:
    """Return the form, and the evaluation for the sample in the address if there is one."""
    if opened.editable or "result" not in query or not opened.evaluation:
        return _form(opened, None), opened.evaluation
    form = _form(opened, query)
    if form.is_valid() and "result" in form.fields:
        given = form.cleaned_data
        try:
            if given["result"] is not None:
                sample = (
                    given["result"],
                    given.get("units") or None,
                    limit_of(given),
                    given["dilution_factor"],
                )
                return form, with_sample(opened.evaluation, *sample)
            form.add_error("result", "Enter the sample's result.")
        except InputError as error:
            form.add_error(None, str(error))
    return form, opened.evaluation
