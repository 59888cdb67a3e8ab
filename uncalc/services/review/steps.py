"""What every step of review shares: a change of status with its history, and the text that people give."""

import re
from collections.abc import Collection, Sequence
from datetime import datetime

from django.utils import timezone

from uncalc.errors import InputError
from uncalc.models.accounts import Permission, User
from uncalc.models.estimates import Estimate, Status
from uncalc.models.history import Action, HistoryEntry
from uncalc.models.laboratory import Laboratory
from uncalc.services import history
from uncalc.services.bulk import batches
from uncalc.services.conflicts import ConflictError

SUBMITTED = Action("review.submitted", "Submitted for review")
RETURNED = Action("review.returned", "Returned to the analyst")
COMMENT_LENGTH = 4000
MIN_WORDS = 3
# Chinese, Japanese and Thai put no spaces between words, so two of their characters count as one.
_UNSPACED = "\u0e00-\u0e7f\u3040-\u30ff\u3400-\u9fff"
_WORD = re.compile(rf"[{_UNSPACED}]{{2}}|[^\W\d_{_UNSPACED}]{{2,}}")


def set_status(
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


def require_status(estimate: Estimate, status: Status, done: str) -> Estimate:
    if estimate.status != status:
        now = "a draft" if estimate.status == Status.DRAFT else estimate.status
        raise ConflictError(f"{estimate} is {now}, so it cannot be {done} now.")
    return estimate


def clean_comment(text: str, if_blank: str = "") -> str:
    """Return a person's comment, without the control characters that a database or a PDF cannot hold."""
    lines = ("".join(c if c.isprintable() else " " for c in line).rstrip() for line in text.splitlines())
    text = "\n".join(lines).strip()
    if if_blank and not text:
        raise InputError.at("", if_blank)
    if len(text) > COMMENT_LENGTH:
        raise InputError.at("", f"A comment can have {COMMENT_LENGTH:,} characters at most.")
    return text


def is_a_reason(text: str) -> bool:
    """Return whether a text has at least a few different words."""
    return len(set(_WORD.findall(text.casefold()))) >= MIN_WORDS


def worked_on(user: User, estimates: Collection[Estimate]) -> set[int]:
    """Return the keys of those that a person worked on: whoever did anything to one but return it has."""
    own = {estimate.pk for estimate in estimates if estimate.prepared_by_id == user.pk}
    entries = HistoryEntry.objects.filter(user=user).other_than(RETURNED).order_by()
    for pks in batches(estimate.pk for estimate in estimates if estimate.pk not in own):
        own |= set(entries.filter(estimate__in=pks).values_list("estimate", flat=True))
    return own


def is_sole_reviewer(user: User) -> bool:
    """Return whether nobody could approve what this QA manager prepares."""
    if not user.may(Permission.REVIEW) or Laboratory.current().self_approval:
        return False
    others = User.objects.filter(role=user.role, is_active=True).exclude(pk=user.pk)
    return not any(other.may(Permission.REVIEW) for other in others)
