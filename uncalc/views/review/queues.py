"""The lists from which many estimates are submitted or approved at once."""

from dataclasses import asdict
from typing import Any

from django.contrib import messages
from django.core import signing
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters

from uncalc.errors import UnavailableError
from uncalc.forms.review import ApproveManyForm, PasswordForm, SubmitManyForm, error_messages
from uncalc.models.accounts import Permission
from uncalc.models.laboratory import Laboratory
from uncalc.services.estimates.detail import detail_of
from uncalc.services.review.batches import ReviewBatch
from uncalc.services.review.context import (
    ReviewContext,
    draft_estimates,
    ready_to_submit,
    submitted_estimates,
)
from uncalc.services.review.workflow import RETURNED
from uncalc.views.access import Request, allow

PAGE_LENGTH = 50
PAUSE_SECONDS = 300
"""A batch that has stood still for longer must be started, and its password given, again."""


@allow(Permission.REVIEW)
@never_cache
@sensitive_post_parameters("password")
def to_review(request: Request) -> HttpResponse:
    errors = []
    if request.method == "POST":
        form = ApproveManyForm(request.POST)
        if signature := form.signature(request, request.user):
            return _advance(request, ReviewBatch("approve", form.cleaned_data["ticked"], signature))
        errors = error_messages(form)
    waiting = submitted_estimates(request.user, request.GET.get("q", ""))
    show = request.GET.get("show", "")
    if show in ("clear", "warned"):
        waiting = waiting.filter(warnings=0) if show == "clear" else waiting.exclude(warnings=0)
    page = Paginator(waiting, PAGE_LENGTH).get_page(request.GET.get("page"))
    self_approval = Laboratory.current().self_approval
    rows = [
        _row(request, ReviewContext(request.user, detail_of(request.user, e)), self_approval) for e in page
    ]
    context = {"page": page, "rows": rows, "show": show, "errors": errors, "form": PasswordForm()}
    return render(request, "review/queue.html", {**context, "any_tickable": any(r["tickable"] for r in rows)})


def _row(request: Request, review_context: ReviewContext, self_approval: bool) -> dict[str, Any]:
    value = f"{review_context.opened.estimate.pk}:{review_context.seen}"
    return {
        "review_context": review_context,
        "value": value,
        "tickable": not (review_context.warnings or review_context.obstacles)
        and (self_approval or not review_context.own_work),
        "ticked": value in request.POST.getlist("ticked"),
    }


@allow(Permission.PREPARE)
@never_cache
def to_submit(request: Request) -> HttpResponse:
    now, errors = timezone.now(), []
    drafts = draft_estimates(request.user, request.GET.get("q", ""))
    if request.GET.get("show") == "mine":
        drafts = drafts.filter(prepared_by=request.user)
    ready = ready_to_submit(drafts)
    if request.method == "POST":
        form = SubmitManyForm(request.POST)
        chosen = form.cleaned_data["ticked"] if form.is_valid() else []
        if listed_at := form.cleaned_data.get("all_as_of"):
            unchanged = ready.filter(changed_at__lte=listed_at).reverse()
            chosen = [(pk, str(version)) for pk, version in unchanged.values_list("pk", "version")]
        if chosen:
            return _advance(request, ReviewBatch("submit", chosen))
        errors = ["Select at least one draft."]
    context = {
        "page": Paginator(drafts, PAGE_LENGTH).get_page(request.GET.get("page")),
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
        return redirect("review-queue" if request.user.may(Permission.REVIEW) else "review-drafts")
    return _advance(request, ReviewBatch(**state))


def _advance(request: Request, batch: ReviewBatch) -> HttpResponse:
    """Advance a batch, and show how far it has got.

    What remains travels with the page, signed, so that only what the password confirmed is approved.
    """
    context: dict[str, Any] = {"batch": batch}
    try:
        batch.advance(request.user)
    except UnavailableError as error:
        context["errors"] = str(error).splitlines()
    else:
        if batch.remaining:
            context["state"] = signing.dumps(asdict(batch), salt=_salt(request), compress=True)
    return render(request, "review/batch.html", context)


def _salt(request: Request) -> str:
    return f"review batch {request.user.pk} {request.session.session_key}"
