"""What the pages of an estimate's results share."""

from typing import Any

from django.urls import reverse

from uncalc.errors import InputError
from uncalc.forms.applies_to import RangeForm
from uncalc.forms.confidence import ConfidenceForm
from uncalc.forms.sample import SampleForm
from uncalc.metrology.evaluation import Evaluation
from uncalc.metrology.registry import get_method
from uncalc.reports.flagged_results import flagged_results
from uncalc.reports.presentation import results_context
from uncalc.services.estimates import drafts
from uncalc.services.estimates.detail import EstimateDetail
from uncalc.views.access import Request


def page_context(
    opened: EstimateDetail, evaluation: Evaluation[Any, Any] | None, query: str = ""
) -> dict[str, Any]:
    """Return what the pages of an estimate's results are rendered with.

    `query` carries a sample that is not stored to the charts, which are fetched apart.
    """
    estimate = opened.estimate
    context = {"opened": opened, "estimate": estimate, "method": get_method(estimate.method)}
    if not evaluation:
        return context

    def address(name: str, chart: object) -> str:
        path = reverse("estimate-chart", args=[estimate.pk, name])
        return f"{path}?v={estimate.version}{'&' if query else ''}{query}"

    flagged = flagged_results(evaluation, opened.entry)
    return {**context, **results_context(evaluation, address), "flagged": flagged}


def save_settings(request: Request, pk: int, form: ConfidenceForm | RangeForm | SampleForm) -> bool:
    """Store a posted form's settings in the draft, or put the reason why not on the form."""
    if not form.is_valid():
        return False
    try:
        drafts.change_settings(request.user, pk, form.cleaned_data["version"] or 0, form.settings())
    except InputError as error:
        form.add_error(None, f"{error} Reload the page to see it as it is now.")
    return not form.errors
