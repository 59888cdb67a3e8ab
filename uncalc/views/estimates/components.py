"""Page 2: the components, and the choice of confidence."""

from django.http import HttpResponse
from django.shortcuts import redirect, render

from uncalc.forms.confidence import ConfidenceForm
from uncalc.metrology.checks.reliability import expanded_range
from uncalc.models.accounts import Permission
from uncalc.services.estimates.detail import get_detail
from uncalc.services.permissions import require
from uncalc.views.access import Request, allow
from uncalc.views.estimates.context import page_context, save_settings
from uncalc.worksheets.worksheet import chooses_coverage


@allow(Permission.READ)
def components(request: Request, pk: int) -> HttpResponse:
    opened = get_detail(request.user, pk)
    if request.method == "POST":
        require(request.user, Permission.PREPARE)
        form = ConfidenceForm(request.POST)
        if save_settings(request, pk, form):
            return redirect("estimate-components", pk)
    else:
        form = ConfidenceForm(
            initial=ConfidenceForm.initial_from(opened.entry.settings, opened.estimate.version)
        )
    context = {
        "form": form,
        "chooses_coverage": chooses_coverage(opened.estimate.method),
        "expanded_range": opened.evaluation and expanded_range(opened.evaluation.output),
    }
    return render(
        request, "estimates/components.html", {**page_context(opened, opened.evaluation), **context}
    )
