"""Page 2: the components, and the choices of confidence, figure to report and range."""

from django.http import HttpResponse
from django.shortcuts import redirect, render

from uncalc.forms.applies_to import RangeForm
from uncalc.forms.confidence import ConfidenceForm
from uncalc.metrology.checks.reliability import expanded_range
from uncalc.models.accounts import Permission
from uncalc.reports.presentation import get_presentation
from uncalc.services.estimates.detail import get_detail
from uncalc.services.permissions import require
from uncalc.views.access import Request, allow
from uncalc.views.estimates.context import page_context, save_settings
from uncalc.worksheets import common
from uncalc.worksheets.worksheet import chooses_coverage


@allow(Permission.READ)
def components(request: Request, pk: int) -> HttpResponse:
    opened = get_detail(request.user, pk)
    evaluation, settings, version = opened.evaluation, opened.entry.settings, opened.estimate.version
    posted = request.POST if request.method == "POST" else None
    of_range = posted is not None and common.APPLIES_LOW.key in posted
    form = ConfidenceForm(
        None if of_range else posted, initial=ConfidenceForm.initial_from(settings, version)
    )
    range_form = RangeForm(
        posted if of_range else None,
        initial=RangeForm.initial_from(evaluation.input if evaluation else None, version),
        units=settings.get("units", "").strip(),
        auto_id="range_%s",
    )
    if posted is not None:
        require(request.user, Permission.PREPARE)
        if save_settings(request, pk, range_form if of_range else form):
            return redirect("estimate-components", pk)
    context = {
        "form": form,
        "range_form": range_form,
        "has_own_range": any(settings.get(box.key) for box in (common.APPLIES_LOW, common.APPLIES_HIGH)),
        "chooses_coverage": chooses_coverage(opened.estimate.method),
    }
    if evaluation:
        if evaluation.method.reports_own_result(evaluation.output):
            context["expanded_range"] = expanded_range(evaluation.output)
        context["figure_choices"] = get_presentation(evaluation.method.name).figure_choices(evaluation)
    return render(request, "estimates/components.html", {**page_context(opened, evaluation), **context})
