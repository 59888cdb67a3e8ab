"""Recording changes."""

from collections.abc import Iterable, Mapping

from uncalc.models.accounts import User
from uncalc.models.estimates import Estimate
from uncalc.models.history import Action, HistoryEntry

Change = tuple[str, str, str]
"""What changed, its text before, and its text after."""


def entry(
    actor: User | str,
    action: Action,
    subject: object,
    changes: Iterable[Change] = (),
    *,
    reason: str = "",
) -> HistoryEntry:
    """Return an unsaved entry. `actor` is a person, or the name of the command that acted."""
    user = actor if isinstance(actor, User) else None
    return HistoryEntry(
        user=user,
        who=f"{user} ({user.username})" if user else str(actor),
        code=action.code,
        action=action.text,
        subject=str(subject),
        estimate=subject if isinstance(subject, Estimate) else None,
        reason=reason,
        changes=[list(change) for change in changes],
    )


def record(
    actor: User | str,
    action: Action,
    subject: object,
    changes: Iterable[Change] = (),
    *,
    reason: str = "",
) -> None:
    entry(actor, action, subject, changes, reason=reason).save()


def differences(before: Mapping[str, str], after: Mapping[str, str]) -> list[Change]:
    """Return the changes between two descriptions of one thing, each a text for every label."""
    return [
        (label, before.get(label, ""), after.get(label, ""))
        for label in {**before, **after}
        if before.get(label, "") != after.get(label, "")
    ]
