"""The test methods that wait for review, and the list from which many drafts are submitted at once."""

from dataclasses import asdict
from typing import Any

from django.contrib import messages
from django.core import signing
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.template.defaultfilters import pluralize
from django.utils import timezone
from django.views.decorators.cache import never_cache

from uncalc.forms.review import SubmitManyForm
from uncalc.models.accounts import Permission
from uncalc.services.review import issuing
from uncalc.services.review.batches import SubmissionBatch
from uncalc.services.review.context import draft_estimates, ready_to_submit
from uncalc.services.review.steps import RETURNED
from uncalc.services.scope.method_review import waiting_by_test_method
from uncalc.views.access import Request, allow
from uncalc.views.review.technology import chosen_technology

PAGE_LENGTH = 50
PAUSE_SECONDS = 300
"""A batch that has stood still for longer must be started again."""


@allow(Permission.REVIEW)
@never_cache
def to_review(request: Request) -> HttpResponse:
    context = {"waiting": waiting_by_test_method(request.user), "issuing": issuing.progress()}
    return render(request, "review/queue.html", context)


@allow(Permission.PREPARE)
@never_cache
def to_submit(request: Request) -> HttpResponse:
    now, errors, technology = timezone.now(), [], chosen_technology(request)
    drafts = draft_estimates(request.user, request.GET.get("q", ""))
    if request.GET.get("show") == "mine":
        drafts = drafts.filter(prepared_by=request.user)
    if technology:
        drafts = drafts.filter(field__technology=technology)
    ready = ready_to_submit(drafts)
    if request.method == "POST":
        form = SubmitManyForm(request.POST)
        chosen = (
            [(pk, int(version)) for pk, version in form.cleaned_data["ticked"]] if form.is_valid() else []
        )
        if listed_at := form.cleaned_data.get("all_as_of"):
            chosen = list(ready.filter(changed_at__lte=listed_at).reverse().values_list("pk", "version"))
        if chosen:
            return _advance(request, SubmissionBatch(chosen, technology.pk if technology else None))
        errors = ["Select at least one draft."]
    context = {
        "page": Paginator(drafts, PAGE_LENGTH).get_page(request.GET.get("page")),
        "technology": technology,
        "ready": ready.count(),
        "now": now.isoformat(),
        "returned": RETURNED.code,
        "errors": errors,
    }
    return render(request, "review/drafts.html", context)


@allow(Permission.PREPARE)
@never_cache
def continue_batch(request: Request) -> HttpResponse:
    try:
        state = signing.loads(request.POST.get("batch", ""), salt=_salt(request), max_age=PAUSE_SECONDS)
    except signing.BadSignature:
        messages.warning(request, "The batch was interrupted. What it had not reached is still listed here.")
        return redirect("review-drafts")
    return _advance(request, SubmissionBatch(**state))


def _advance(request: Request, batch: SubmissionBatch) -> HttpResponse:
    """Advance a batch, and show how far it has got. What remains travels with the page."""
    batch.advance(request.user)
    context: dict[str, Any] = {"batch": batch}
    if batch.remaining:
        context["state"] = signing.dumps(asdict(batch), salt=_salt(request), compress=True)
    elif batch.technology and not batch.refused:
        messages.success(
            request, f"{batch.done} draft{pluralize(batch.done, ' is,s are')} submitted for review."
        )
        return redirect("test-method-review", batch.technology)
    return render(request, "review/batch.html", context)


def _salt(request: Request) -> str:
    return f"submission batch {request.user.pk} {request.session.session_key}"
