"""What a reviewer is asked: one reason for each warning, however many estimates share it."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import NamedTuple

from django.db.models import Max, Q

from uncalc.models.review import Answer
from uncalc.reports.flags import Flag
from uncalc.services.review.rows import ReviewRow


class EarlierReason(NamedTuple):
    text: str
    by: str
    at: datetime
    technology: str


@dataclass
class SharedWarning:
    code: str
    name: str
    raised: list[tuple[ReviewRow, Flag]] = field(default_factory=list)
    offered: EarlierReason | None = None
    """The latest reason given for it: for this test method if there is one, or else for any."""

    @property
    def question(self) -> str:
        return warning_question(self.code)

    @property
    def estimates(self) -> list[int]:
        return list(dict.fromkeys(row.estimate.pk for row, _ in self.raised))


def warning_question(code: str) -> str:
    return f"warning-{code}"


def question_of(flag: Flag, row: ReviewRow) -> str:
    """Return the key of the reason that answers a flag, or an empty text for a note."""
    return {"serious": row.serious_question, "warning": warning_question(flag.code), "note": ""}[flag.level]


def shared_warnings(rows: Sequence[ReviewRow]) -> list[SharedWarning]:
    """Return the warnings of one test method's rows, the most widely shared first."""
    found: dict[str, SharedWarning] = {}
    for row in rows:
        for flag in row.warnings:
            found.setdefault(flag.code, SharedWarning(flag.code, flag.name)).raised.append((row, flag))
    if found:
        for code, reason in _earlier_reasons(found, rows[0].estimate.field.technology_id).items():
            found[code].offered = reason
    return sorted(found.values(), key=lambda warning: (-len(warning.estimates), warning.name))


def _earlier_reasons(codes: Collection[str], technology: int) -> dict[str, EarlierReason]:
    own = Max("pk", filter=Q(record__estimate__field__technology=technology))
    latest = Answer.objects.filter(code__in=codes).values_list("code").annotate(own=own, any=Max("pk"))
    answers = Answer.objects.filter(pk__in=[here or anywhere for _, here, anywhere in latest])
    columns = ("reason", "record__approved_by_name", "record__approved_at", "record__technology")
    return {code: EarlierReason(*reason) for code, *reason in answers.values_list("code", *columns)}
