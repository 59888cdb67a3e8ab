"""An estimate's steps from draft to record. The rules of approval are in `signing`, and none is in a form."""

from dataclasses import replace

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.shortcuts import get_object_or_404

from uncalc.models.accounts import Permission, User
from uncalc.models.estimates import Estimate, Status
from uncalc.models.history import Action
from uncalc.services.conflicts import lock_estimate
from uncalc.services.estimates import records
from uncalc.services.estimates.detail import get_detail, visible_to
from uncalc.services.estimates.drafts import copy_figures, create_draft
from uncalc.services.permissions import require
from uncalc.services.review import findings, issuing, signing
from uncalc.services.review.questions import question_of
from uncalc.services.review.rows import review_row
from uncalc.services.review.steps import RETURNED, SUBMITTED, clean_comment, require_status, set_status


def submit(user: User, pk: int, version: int, comment: str = "") -> Estimate:
    """Submit a draft. What its reviewer will be shown is worked out first, with nothing locked."""
    require(user, Permission.PREPARE)
    opened = get_detail(user, pk)
    seen = require_status(opened.estimate, Status.DRAFT, "submitted")
    evaluation = opened.complete_evaluation()
    earlier = records.in_force(seen.field, seen.kind)
    found, checks = findings.work_out(opened, earlier)
    with transaction.atomic():
        estimate = require_status(lock_estimate(pk, version), Status.DRAFT, "submitted")
        estimate.field = seen.field
        copy_figures(estimate, evaluation)
        set_status(user, estimate, Status.SUBMITTED, SUBMITTED, clean_comment(comment))
        findings.keep(
            estimate, replace(found, key=findings.findings_key(estimate, earlier)), evaluation, checks
        )
    return estimate


@transaction.atomic
def take_back(user: User, pk: int, version: int) -> Estimate:
    require(user, Permission.PREPARE)
    estimate = require_status(lock_estimate(pk, version), Status.SUBMITTED, "taken back")
    if not submitted_by(user, estimate):
        raise PermissionDenied("Only the person who submitted an estimate can take it back.")
    return set_status(user, estimate, Status.DRAFT, Action("review.taken_back", "Took the submission back"))


@transaction.atomic
def return_to_analyst(user: User, pk: int, version: int, comment: str) -> Estimate:
    require(user, Permission.REVIEW)
    estimate = require_status(lock_estimate(pk, version), Status.SUBMITTED, "returned")
    comment = clean_comment(comment, "Say what the analyst should change.")
    return set_status(user, estimate, Status.DRAFT, RETURNED, comment)


@transaction.atomic
def withdraw(user: User, pk: int, version: int, reason: str) -> Estimate:
    """Take an estimate out of force with no successor, or give up a draft. Nothing is deleted."""
    require(user, Permission.PREPARE)
    estimate = lock_estimate(pk, version)
    if estimate.status != Status.DRAFT:
        require(user, Permission.REVIEW)
        require_status(estimate, Status.APPROVED, "withdrawn")
    reason = clean_comment(reason, "Say why it is withdrawn.")
    return set_status(
        user, estimate, Status.WITHDRAWN, Action("review.withdrawn", "Withdrew the estimate"), reason
    )


def start_from(user: User, pk: int) -> Estimate:
    """Return a new draft with an estimate's choices and data, in its field as that is now named."""
    require(user, Permission.PREPARE)
    opened = get_detail(user, pk)
    source = opened.estimate
    return create_draft(
        user, source.field.names, source.method, opened.entry, reason=f"Started from {source}."
    )


def review_token(estimate: Estimate) -> str:
    """Return a hash of what a reviewer would see now, by which a stale approval is refused."""
    return review_row(estimate).token


def approve(
    user: User,
    pk: int,
    seen: str,
    justification: str = "",
    *,
    signature: str,
    render: issuing.Renderer | None = None,
) -> Estimate:
    """Approve one estimate, with one text that answers all its flags or, if it has none, is a comment.

    Given `render`, its report is issued at once by that function.
    """
    require(user, Permission.REVIEW)
    estimate = require_status(get_object_or_404(visible_to(user), pk=pk), Status.SUBMITTED, "approved")
    row = review_row(estimate)
    questions = (question_of(flag, row) for flag in row.flags)
    reasons = dict.fromkeys(filter(None, questions), justification)
    [estimate] = signing.sign(
        user, {pk: seen}, reasons, "" if reasons else justification, signature=signature
    )
    if render:
        issuing.issued_report(pk, render)
    return estimate


def submitted_by(user: User, estimate: Estimate) -> bool:
    return estimate.history.of(SUBMITTED).latest("id").user_id == user.pk
