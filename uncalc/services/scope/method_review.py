"""A test method as its reviewer sees it: every analyte and matrix, with those that need thought first."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from statistics import median
from typing import Any

from django.db.models import Count, Min

from uncalc.models.accounts import Permission, User
from uncalc.models.estimates import Estimate, Status
from uncalc.models.fields import FieldOfTesting, Technology
from uncalc.models.history import HistoryEntry
from uncalc.models.laboratory import Laboratory
from uncalc.reports.annual_review import FieldStatus
from uncalc.reports.statement import stated_percent
from uncalc.services.estimates.detail import visible_to
from uncalc.services.permissions import require
from uncalc.services.review.rows import ReviewRow, review_rows
from uncalc.services.review.signing import MAX_ROWS
from uncalc.services.review.steps import SUBMITTED, worked_on
from uncalc.services.scope.annual_review import AnnualReview

# A figure stands out from this many times its test method's median, or that fraction of it.
ODD_FACTOR = 2
PLOT_WIDTH, _PLOT_MARGIN = 150, 7


@dataclass(frozen=True)
class Scale:
    """A logarithmic axis that holds every percentage of a test method."""

    low: float
    high: float
    median: float

    @classmethod
    def around(cls, figures: list[float], others: Iterable[float]) -> "Scale":
        middle, every = median(figures), [*figures, *others]
        return cls(min(*every, middle / ODD_FACTOR), max(*every, middle * ODD_FACTOR), middle)

    def x(self, percent: float | None) -> int | None:
        if not percent:
            return None
        share = math.log(percent / self.low) / math.log(self.high / self.low)
        return round(_PLOT_MARGIN + share * (PLOT_WIDTH - 2 * _PLOT_MARGIN))

    @property
    def median_x(self) -> int | None:
        return self.x(self.median)

    def is_odd(self, percent: float | None) -> bool:
        return bool(percent and max(percent / self.median, self.median / percent) >= ODD_FACTOR)


@dataclass
class Line:
    """One line of the page: a draft or submission, or else a field of testing that has neither."""

    before: float | None
    after: float | None = None
    row: ReviewRow | None = None
    standing: FieldStatus | None = None
    own_work: bool = False
    signable: bool = False
    has_rival: bool = False
    """Whether another estimate of its kind is submitted for its field."""
    note: str = ""
    """What its submitter wrote to the reviewer."""
    x_before: int | None = None
    x_after: int | None = None
    odd: bool = False


@dataclass(frozen=True)
class MethodReview:
    pending: list[Line]
    """The drafts and submissions."""
    settled: list[Line]
    scale: Scale | None
    more: int
    """How many drafts and submissions there are beyond those that one signature can take."""

    @property
    def out_of_control(self) -> int:
        """How many rows have an unexplained alarm in the log."""
        rows = (line.row for line in self.pending if line.row)
        return sum(any(flag.code == "out_of_control" for flag in row.flags) for row in rows)

    @property
    def signable(self) -> list[ReviewRow]:
        return [line.row for line in self.pending if line.row and line.signable]


def method_review(user: User, technology: Technology) -> MethodReview:
    require(user, Permission.PREPARE)
    waiting = visible_to(user).filter(field__technology=technology).pending()
    estimates = list(waiting.order_by("-status", "field__analyte__key", "field__matrix__key", "pk"))
    pending = _pending_lines(user, estimates[:MAX_ROWS])
    fields = FieldOfTesting.objects.filter(technology=technology, retired=False)
    in_hand = {estimate.field_id for estimate in estimates if estimate.kind == "analytical"}
    others = [
        pk
        for pk in fields.order_by("analyte__key", "matrix__key").values_list("pk", flat=True)
        if pk not in in_hand
    ]
    settled = [
        Line(standing.in_force.percent if standing.in_force else None, standing=standing)
        for standing in (AnnualReview(user).standings(others) if others else ())
    ]
    scale = _place([*pending, *settled])
    pending.sort(key=_need_of_thought)
    settled.sort(key=lambda line: (not line.standing.mark, line.standing.state) if line.standing else ())
    return MethodReview(pending, settled, scale, max(len(estimates) - MAX_ROWS, 0))


def _pending_lines(user: User, estimates: list[Estimate]) -> list[Line]:
    if not estimates:
        return []
    reviews = user.may(Permission.REVIEW)
    own = worked_on(user, estimates) if reviews else set()
    barred = own if own and not Laboratory.current().self_approval else set()
    submitted = Counter((each.field_id, each.kind) for each in estimates if each.status == Status.SUBMITTED)
    entries = HistoryEntry.objects.filter(estimate__in=[each.pk for each in estimates]).of(SUBMITTED)
    notes = dict(entries.order_by("pk").values_list("estimate", "reason"))
    lines = []
    for row in review_rows(estimates):
        estimate, earlier, summary = row.estimate, row.earlier, row.findings.summary
        is_submitted = estimate.status == Status.SUBMITTED
        lines.append(
            Line(
                before=stated_percent(earlier.headline, earlier.expanded) if earlier else None,
                after=summary.percent if summary else None,
                row=row,
                own_work=estimate.pk in own,
                signable=reviews and is_submitted and estimate.pk not in barred and not row.obstacles,
                has_rival=submitted[estimate.field_id, estimate.kind] > is_submitted,
                note=notes.get(estimate.pk, "") if is_submitted else "",
            )
        )
    return lines


def _place(lines: list[Line]) -> Scale | None:
    """Put each line's figures on one scale, and return that."""
    latest = [figure for line in lines if (figure := line.after if line.row else line.before)]
    if not latest:
        return None
    scale = Scale.around(latest, (line.before for line in lines if line.before))
    for line in lines:
        line.x_before, line.x_after = scale.x(line.before), scale.x(line.after)
        line.odd = scale.is_odd(line.after if line.row else line.before)
    return scale


def _need_of_thought(line: Line) -> tuple[bool, ...]:
    row = line.row
    assert row
    changed = any(flag.code.endswith("_changed") for flag in row.warnings)
    is_draft = row.estimate.status == Status.DRAFT
    return (
        is_draft,
        not row.serious,
        not (row.obstacles or line.has_rival),
        not changed,
        not line.odd,
        not row.warnings,
    )


@dataclass
class MethodWaiting:
    """What waits in one test method."""

    technology: Technology
    submitted: int = 0
    drafts: int = 0
    since: datetime | None = None
    """When the submission that has waited longest was made."""
    due: int = 0
    """Fields that are overdue, due after a change, due soon, or without an estimate."""
    marked: int = 0


def waiting_by_test_method(user: User) -> list[MethodWaiting]:
    """Return the test methods in which anything waits: those whose submissions are oldest first."""
    require(user, Permission.PREPARE)
    found: dict[int, dict[str, Any]] = defaultdict(dict)
    pending = Estimate.objects.pending().values_list("field__technology", "status").order_by()
    for pk, status, count, since in pending.annotate(Count("pk"), Min("changed_at")):
        found[pk] |= {"submitted": count, "since": since} if status == Status.SUBMITTED else {"drafts": count}
    for pk, (due, marked) in AnnualReview(user).due_by_technology().items():
        found[pk] |= {"due": due, "marked": marked}
    waiting = [MethodWaiting(each, **found[each.pk]) for each in Technology.objects.all() if each.pk in found]
    return sorted(
        waiting, key=lambda each: (each.since.timestamp() if each.since else math.inf, not each.marked)
    )
