"""An estimate's steps from draft to record. Every rule of review is here, and none is in a form."""

import hashlib
import json
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import datetime

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.utils import timezone

from uncalc import __version__
from uncalc.errors import InputError
from uncalc.models.accounts import Permission, User
from uncalc.models.estimates import Estimate, Status
from uncalc.models.fields import FieldOfTesting
from uncalc.models.history import Action
from uncalc.models.laboratory import Laboratory
from uncalc.models.records import IssuedReport, Record
from uncalc.reports.pdf import render_reports
from uncalc.reports.report import Approval, Report
from uncalc.services import history
from uncalc.services.accounts import passwords
from uncalc.services.conflicts import ConflictError, lock_estimate
from uncalc.services.estimates import records
from uncalc.services.estimates.detail import detail_of, get_detail
from uncalc.services.estimates.drafts import copy_figures, create_draft
from uncalc.services.monitoring import watch
from uncalc.services.permissions import require
from uncalc.services.review.pdf import draft_report

SUBMITTED = Action("review.submitted", "Submitted for review")
RETURNED = Action("review.returned", "Returned to the analyst")
COMMENT_LENGTH = 4000
_JUSTIFY = "It has warnings, so approving it needs a written justification."


@transaction.atomic
def submit(user: User, pk: int, version: int, comment: str = "") -> Estimate:
    require(user, Permission.PREPARE)
    estimate = _require_status(lock_estimate(pk, version), Status.DRAFT, "submitted")
    copy_figures(estimate, detail_of(user, estimate).complete_evaluation())
    return _set_status(user, estimate, Status.SUBMITTED, SUBMITTED, _clean_comment(comment))


@transaction.atomic
def take_back(user: User, pk: int, version: int) -> Estimate:
    require(user, Permission.PREPARE)
    estimate = _require_status(lock_estimate(pk, version), Status.SUBMITTED, "taken back")
    if not submitted_by(user, estimate):
        raise PermissionDenied("Only the person who submitted an estimate can take it back.")
    return _set_status(user, estimate, Status.DRAFT, Action("review.taken_back", "Took the submission back"))


@transaction.atomic
def return_to_analyst(user: User, pk: int, version: int, comment: str) -> Estimate:
    require(user, Permission.REVIEW)
    estimate = _require_status(lock_estimate(pk, version), Status.SUBMITTED, "returned")
    comment = _clean_comment(comment, "Say what the analyst should change.")
    return _set_status(user, estimate, Status.DRAFT, RETURNED, comment)


@transaction.atomic
def withdraw(user: User, pk: int, version: int, reason: str) -> Estimate:
    """Take an estimate out of force with no successor, or give up a draft. Nothing is deleted."""
    require(user, Permission.PREPARE)
    estimate = lock_estimate(pk, version)
    if estimate.status != Status.DRAFT:
        require(user, Permission.REVIEW)
        _require_status(estimate, Status.APPROVED, "withdrawn")
    reason = _clean_comment(reason, "Say why it is withdrawn.")
    return _set_status(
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


def review_token(estimate: Estimate, in_force: Estimate | None) -> str:
    """Return a hash of what the reviewer saw, so that a stale approval is refused.

    Names and targets change without a version.
    """
    field = estimate.field
    shown = [estimate.pk, estimate.version, field.names, field.target, in_force and in_force.pk, __version__]
    return hashlib.sha256(json.dumps(shown, sort_keys=True).encode()).hexdigest()[:20]


def approve(
    user: User,
    pk: int,
    seen: str,
    justification: str = "",
    *,
    signature: str,
    render: Callable[[Sequence[Report]], bytes] = render_reports,
) -> Estimate:
    """Issue the report and put the estimate in force.

    `seen` is from `review_token`, and `signature` from `passwords.sign`. The PDF takes seconds, so it is made
    first, with nothing locked, and the checks are made again before it is stored.
    Do not call this inside a transaction.
    """
    require(user, Permission.REVIEW)
    passwords.require_signature(user, signature)
    opened = get_detail(user, pk)
    earlier = _check_approval(user, opened.estimate, seen)
    draft = draft_report(opened)
    warned = draft.evaluation.output.warnings
    justification = _clean_comment(justification, _JUSTIFY if warned else "")
    submission = opened.estimate.history.of(SUBMITTED).latest("id")
    approval = Approval(
        submitted_at=submission.at,
        by=str(user),
        at=timezone.now(),
        own_work=is_own_work(user, opened.estimate),
        justification=justification,
        supersedes=earlier.number if earlier else "",
    )
    report = replace(draft, approval=approval, made_at=approval.at)
    pdf = render([report])

    with transaction.atomic():
        # Approvals in one field of testing take turns.
        FieldOfTesting.objects.select_for_update(no_key=True).get(pk=opened.estimate.field_id)
        list(Estimate.objects.select_for_update().filter(pk__in=[pk, earlier.pk if earlier else pk]))
        estimate = Estimate.objects.get(pk=pk)
        if earlier := _check_approval(User.objects.get(pk=user.pk), estimate, seen):
            _set_status(
                user,
                earlier,
                Status.SUPERSEDED,
                Action("review.superseded", "Superseded"),
                f"Replaced by {estimate}.",
                approval.at,
            )
        copy_figures(estimate, report.evaluation)
        frozen = [("Uncertainty", earlier.headline if earlier else "", estimate.headline)]
        frozen.append(("Fingerprint", "", report.fingerprint))
        _set_status(
            user,
            estimate,
            Status.APPROVED,
            Action("review.approved", "Approved"),
            justification,
            approval.at,
            frozen,
        )
        _freeze(user, estimate, earlier, report, approval, pdf)
        # The log may hold results that are later than its data.
        watch.after_change(())
    return estimate


def is_own_work(user: User, estimate: Estimate) -> bool:
    """Return whether a person worked on an estimate.

    Whoever did anything to an estimate but return it has worked on it.
    """
    touched = estimate.history.filter(user=user).other_than(RETURNED)
    return estimate.prepared_by_id == user.pk or touched.exists()


def submitted_by(user: User, estimate: Estimate) -> bool:
    return estimate.history.of(SUBMITTED).latest("id").user_id == user.pk


def _check_approval(user: User, estimate: Estimate, seen: str) -> Estimate | None:
    """Refuse an approval that may not go ahead, or give the estimate that it would supersede."""
    require(user, Permission.REVIEW)
    _require_status(estimate, Status.SUBMITTED, "approved")
    earlier = records.in_force(estimate.field, estimate.kind)
    if review_token(estimate, earlier) != seen:
        raise ConflictError(
            f"{estimate} was not approved: after you opened it, there was a change to it, to its field's "
            "name or target, or to the estimate in force. Look at it again."
        )
    if is_own_work(user, estimate) and not Laboratory.current().self_approval:
        raise InputError.at("", f"You worked on {estimate}, so another QA manager must approve it.")
    return earlier


def _require_status(estimate: Estimate, status: Status, done: str) -> Estimate:
    if estimate.status != status:
        now = "a draft" if estimate.status == Status.DRAFT else estimate.status
        raise ConflictError(f"{estimate} is {now}, so it cannot be {done} now.")
    return estimate


def _clean_comment(text: str, if_blank: str = "") -> str:
    """Return a person's comment, without the control characters that a database or a PDF cannot hold."""
    lines = ("".join(c if c.isprintable() else " " for c in line).rstrip() for line in text.splitlines())
    text = "\n".join(lines).strip()
    if if_blank and not text:
        raise InputError.at("", if_blank)
    if len(text) > COMMENT_LENGTH:
        raise InputError.at("", f"A comment can have {COMMENT_LENGTH:,} characters at most.")
    return text


def _set_status(
    user: User,
    estimate: Estimate,
    status: Status,
    action: Action,
    reason: str = "",
    at: datetime | None = None,
    more: Sequence[history.Change] = (),
) -> Estimate:
    changes = [("Status", Status(estimate.status).label, status.label), *more]
    entry = history.entry(user, action, estimate, changes, reason=reason)
    was_frozen = estimate.status == Status.APPROVED
    estimate.status = status
    estimate.version += 1
    estimate.changed_at = entry.at = at or timezone.now()
    estimate.save(update_fields=["status", "version", "changed_at"] if was_frozen else None)
    entry.save()
    return estimate


def _freeze(
    user: User, estimate: Estimate, earlier: Estimate | None, report: Report, approval: Approval, pdf: bytes
) -> None:
    analyte, matrix, technology = report.names
    record = Record.objects.create(
        estimate=estimate,
        analyte=analyte,
        matrix=matrix,
        technology=technology,
        prepared_by_name=report.prepared_by,
        submitted_at=approval.submitted_at,
        approved_by=user,
        approved_by_name=approval.by,
        approved_at=approval.at,
        own_work=approval.own_work,
        justification=approval.justification,
        supersedes=earlier,
        software=__version__,
        fingerprint=report.fingerprint,
        input=json.dumps(report.evaluation.input_document()),
        output=json.dumps(report.evaluation.output_document()),
    )
    IssuedReport.objects.create(record=record, sha256=hashlib.sha256(pdf).hexdigest(), content=pdf)
