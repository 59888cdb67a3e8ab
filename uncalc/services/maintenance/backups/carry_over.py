"""What a restore must not undo: report numbers once issued, and access once ended."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime

from django.db import DatabaseError, transaction

from uncalc.models import report_numbers
from uncalc.models.accounts import Permission, User
from uncalc.models.history import Action, HistoryEntry
from uncalc.models.tokens import Token
from uncalc.services import history
from uncalc.services.accounts import passwords, tokens

ACTOR = "uncalc restore"
MAX_NUMBERS_LISTED = 20


@dataclass
class ReplacedData:
    """What is read from a database before it is replaced. It uses only columns that every release has."""

    issued: dict[str, str]
    """Each report's fingerprint, by its number."""
    began: datetime | None
    """When its history began, which tells one laboratory from another."""
    working_tokens: set[str]
    accounts: dict[str, tuple[bool, str]]
    """Whether each username is active, and its password's hash."""


def read_replaced() -> ReplacedData | None:
    """Return what the present database knows, or None if it cannot be read."""
    with suppress(DatabaseError), transaction.atomic():
        working = Token.objects.filter(revoked_at=None, made_by__is_active=True)
        return ReplacedData(
            issued=report_numbers.issued_numbers(),
            began=_history_began(),
            working_tokens=set(working.values_list("sha256", flat=True)),
            accounts={
                name: (active, password)
                for name, active, password in User.objects.values_list("username", "is_active", "password")
            },
        )
    return None


def carry_over(replaced: ReplacedData | None) -> list[str]:
    """Bring the restored data into line with those they replace. Return what an administrator must know."""
    if replaced is None:
        return [
            "The database that was here cannot be read. Report numbers issued since the backup may be used "
            "again, and tokens and accounts ended since then work again. Check them."
        ]
    with transaction.atomic():
        notes = _reserve_numbers(replaced.issued)
        if replaced.began and replaced.began == _history_began():
            notes += _keep_access_ended(replaced)
    return notes


def _history_began() -> datetime | None:
    return HistoryEntry.objects.order_by("pk").values_list("at", flat=True).first()


def _reserve_numbers(issued: dict[str, str]) -> list[str]:
    notes = []
    if lost := sorted(issued.keys() - report_numbers.issued_numbers().keys()):
        notes.append(f"These reports are not in the backup, and their numbers stay unused: {_some(lost)}.")
    if clashes := report_numbers.reserve(issued):
        notes.append(f"The backup holds other reports under numbers that were issued here: {_some(clashes)}.")
    return notes


def _some(numbers: list[str]) -> str:
    more = len(numbers) - MAX_NUMBERS_LISTED
    return ", ".join(numbers[:MAX_NUMBERS_LISTED]) + (f" and {more:,} more" if more > 0 else "")


def _keep_access_ended(replaced: ReplacedData) -> list[str]:
    notes, reason = [], "It had been ended before the restore."
    for token in Token.objects.filter(revoked_at=None).exclude(sha256__in=replaced.working_tokens):
        tokens.mark_revoked(ACTOR, token, reason)
        notes.append(f"{token} stays revoked.")
    people = list(User.objects.filter(is_active=True))
    for person in people:
        active, password = replaced.accounts.get(person.username, (True, person.password))
        # Somebody must be able to get in.
        if not active and any(other.may(Permission.ADMINISTER) for other in people if other != person):
            person.is_active = False
            person.save()
            action, changes = Action("account.changed", "Changed account"), [("Active", "Yes", "No")]
            history.record(ACTOR, action, passwords.subject(person), changes, reason=reason)
            notes.append(f"The account {person.username} stays deactivated.")
        elif not active:
            notes.append(f"The account {person.username} is active again, being the only administrator's.")
        elif password != person.password:
            notes.append(f"The account {person.username} has the password that it had in the backup.")
    return notes
