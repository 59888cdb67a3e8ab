"""Every field of testing, and whether its estimate is current (SOP 8.4 and 8.7)."""

import calendar
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from typing import Any

from django.db.models import Case, Count, Exists, F, FilteredRelation, OuterRef, Q, QuerySet, Value, When
from django.utils import timezone

from uncalc.metrology.registry import get_method
from uncalc.models.accounts import Permission, User
from uncalc.models.changes import MajorChange
from uncalc.models.estimates import SAMPLING_METHODS, Estimate, Status, report_number
from uncalc.models.fields import FieldOfTesting, matching_names
from uncalc.models.laboratory import Laboratory
from uncalc.reports.annual_review import ApprovedEstimate, FieldStatus, ReviewState
from uncalc.services.bulk import batches
from uncalc.services.monitoring.doubts import doubts_about
from uncalc.services.permissions import require
from uncalc.services.review.log_flags import latest_major_changes

DUE_SOON_DAYS = 60

_BY_NAME = ("analyte__key", "matrix__key", "technology__key")
ORDERS: dict[str, tuple[Any, ...]] = {
    "urgency": (Case(When(in_force__watch__mark="clear", then=0), default="state"), F("approved_at").asc()),
    "analyte": (),
    "matrix": ("matrix__key",),
    "technology": ("technology__key",),
    "uncertainty": (
        F("in_force__basis").desc(nulls_last=True),
        F("in_force__expanded").desc(nulls_last=True),
    ),
    "bias": (F("bias_size").desc(nulls_last=True),),
    "due": (F("approved_at").asc(nulls_last=True),),
}


@dataclass(frozen=True)
class ReviewFilter:
    search: str = ""
    show: str = ""
    """A state's name in lower case, or `marked`. Empty for all that are in the scope."""
    order: str = "urgency"


def add_months(day: date, months: int) -> date:
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return date(year, month + 1, min(day.day, calendar.monthrange(year, month + 1)[1]))


class AnnualReview:
    """The scope as of today. However many fields there are, a page of it takes the same few queries."""

    def __init__(self, user: User) -> None:
        require(user, Permission.READ)
        self.sees_drafts = user.may(Permission.PREPARE)
        self.months = Laboratory.current().review_months
        today = timezone.localdate()
        changed = MajorChange.fields.through.objects.filter(
            fieldoftesting=OuterRef("pk"), majorchange__recorded_at__gt=OuterRef("approved_at")
        )
        approved, sampling = Q(estimates__status=Status.APPROVED), Q(estimates__method__in=SAMPLING_METHODS)
        analytical_at = F("in_force__record__approved_at")
        self._fields: QuerySet[Any] = (
            FieldOfTesting.objects.alias(
                in_force=FilteredRelation("estimates", condition=approved & ~sampling),
                sampling=FilteredRelation("estimates", condition=approved & sampling),
            )
            # A field falls due with the older of its two estimates.
            .annotate(
                approved_at=Case(
                    When(
                        sampling__record__approved_at__lt=analytical_at, then="sampling__record__approved_at"
                    ),
                    default=analytical_at,
                )
            )
            .annotate(
                state=Case(
                    When(retired=True, then=Value(ReviewState.RETIRED.value)),
                    When(approved_at=None, then=Value(ReviewState.MISSING.value)),
                    When(approved_at__lt=self._due_from(today), then=Value(ReviewState.OVERDUE.value)),
                    When(Exists(changed), then=Value(ReviewState.DUE.value)),
                    When(
                        approved_at__lt=self._due_from(today + timedelta(DUE_SOON_DAYS + 1)),
                        then=Value(ReviewState.DUE_SOON.value),
                    ),
                    default=Value(ReviewState.CURRENT.value),
                )
            )
        )

    def _due_from(self, day: date) -> datetime:
        """Return the earliest moment of approval whose review falls due on this day or later."""
        approved = add_months(day, -self.months)
        while add_months(approved, self.months) < day:
            approved += timedelta(1)
        return timezone.make_aware(datetime.combine(approved, time.min))

    def counts(self) -> dict[str, int]:
        marked = Count("pk", filter=Q(in_force__watch__mark__gt="", retired=False))
        rows = list(self._fields.values("state").annotate(fields=Count("pk"), marked=marked).order_by())
        found = {row["state"]: row["fields"] for row in rows}
        counts = {state.name.lower(): found.get(state.value, 0) for state in ReviewState}
        return {**counts, "marked": sum(row["marked"] for row in rows)}

    def select(self, selection: ReviewFilter) -> QuerySet[Any]:
        """Return the ids of the fields, in order."""
        fields = self._fields.filter(matching_names(selection.search))
        if selection.show.upper() in ReviewState.__members__:
            fields = fields.filter(state=ReviewState[selection.show.upper()].value)
        elif selection.show == "marked":
            fields = fields.filter(retired=False, in_force__watch__mark__gt="")
        else:
            fields = fields.filter(retired=False)
        bias = F("in_force__bias")
        order = ORDERS.get(selection.order, ORDERS["urgency"])
        return fields.alias(bias_size=bias * bias).order_by(*order, *_BY_NAME).values_list("pk", flat=True)

    def standings(self, ids: Iterable[int]) -> list[FieldStatus]:
        return [each for batch in batches(ids, 500) for each in self._standings(batch)]

    def beyond_doubt(self) -> set[int]:
        """Return the fields whose analytical estimate has no `review_doubts` and no mark, in one query."""
        timely = self._fields.filter(state__in=[ReviewState.CURRENT.value, ReviewState.DUE_SOON.value])
        return {pk for pk, mark in timely.values_list("pk", "in_force__watch__mark") if not mark}

    def due_by_technology(self) -> dict[int, tuple[int, int]]:
        """Return how many fields are not current, and how many are marked, by technology, where any are."""
        due = Count("pk", filter=Q(state__lt=ReviewState.CURRENT.value))
        marked = Count("pk", filter=Q(in_force__watch__mark__gt=""))
        rows = self._fields.filter(retired=False).values_list("technology").annotate(due=due, marked=marked)
        return {pk: (due, marked) for pk, due, marked in rows.order_by() if due or marked}

    def doubts(self, estimate: Estimate) -> list[str]:
        """Return what anyone who uses an estimate in force should know, that has arisen since its
        approval.
        """
        return self.doubts_of([estimate])[estimate.pk]

    def doubts_of(self, estimates: Sequence[Estimate]) -> dict[int, list[str]]:
        """Return the `doubts` of each, by its key."""
        found = self.review_doubts_of(estimates)
        return {
            pk: [each.message for each in said] + found[pk] for pk, said in doubts_about(estimates).items()
        }

    def review_doubts(self, estimate: Estimate) -> list[str]:
        """Return whether an estimate in force is due after a change, is overdue, or has left the scope."""
        return self.review_doubts_of([estimate])[estimate.pk]

    def review_doubts_of(self, estimates: Sequence[Estimate]) -> dict[int, list[str]]:
        found: dict[int, list[str]] = {}
        for pks in batches(estimate.pk for estimate in estimates):
            rows = Estimate.objects.filter(pk__in=pks).values_list(
                "pk", "field", "field__retired", "record__approved_at"
            )
            changes = latest_major_changes([field for _, field, _, _ in rows])
            for pk, field, retired, approved_at in rows:
                said = found[pk] = []
                if (change := changes.get(field)) and change.recorded_at > approved_at:
                    said.append(f"This estimate is due for review. {str(change).rstrip('.')}.")
                if (due := add_months(timezone.localdate(approved_at), self.months)) < timezone.localdate():
                    said.append(f"This estimate's review was due on {due}.")
                if retired:
                    said.append("This field of testing is out of the laboratory's scope.")
        return found

    def _standings(self, ids: list[int]) -> list[FieldStatus]:
        columns = (
            "pk",
            "analyte__name",
            "matrix__name",
            "technology__name",
            "state",
            "in_force__watch__mark",
        )
        rows = self._fields.filter(pk__in=ids).values_list(*columns, "in_force__watch__statement")
        past, pending = self._estimates(ids)
        latest = latest_major_changes(ids)
        found = {}
        for pk, analyte, matrix, technology, state, mark, watched in rows:
            analytical = [each for each in past[pk] if not each.sampling]
            standing = [each for each in past[pk] if each.in_force]
            oldest, change = min((each.approved_at for each in standing), default=None), latest.get(pk)
            in_force = next((each for each in analytical if each.in_force), None)
            found[pk] = FieldStatus(
                field=pk,
                names=(analyte, matrix, technology),
                state=ReviewState(state),
                in_force=in_force,
                sampling=next((each for each in standing if each.sampling), None),
                due=add_months(timezone.localdate(oldest), self.months) if oldest and in_force else None,
                change=str(change) if change and oldest and change.recorded_at > oldest else "",
                mark=mark or "",
                watched=watched if mark else "",
                past=analytical,
                pending=pending.get(pk),
            )
        return [found[pk] for pk in ids if pk in found]

    def _estimates(
        self, ids: list[int]
    ) -> tuple[dict[int, list[ApprovedEstimate]], dict[int, tuple[int, str]]]:
        """Return each field's estimates that are or were in force, oldest first, and its newest in the
        making.
        """
        statuses = [
            Status.APPROVED,
            Status.SUPERSEDED,
            *([Status.DRAFT, Status.SUBMITTED] * self.sees_drafts),
        ]
        estimates = Estimate.objects.filter(field__in=ids, status__in=statuses).order_by(
            "record__approved_at", "pk"
        )
        numbering, shown = ("pk", "created_at", "number_suffix"), ("headline", "basis", "expanded", "bias")
        rows = estimates.values_list(*numbering, "field", "status", "method", "record__approved_at", *shown)
        past: dict[int, list[ApprovedEstimate]] = defaultdict(list)
        pending = {}
        for pk, created, suffix, field, status, method, approved, *figures in rows:
            if approved:
                named = (
                    report_number(pk, created, suffix),
                    get_method(method).title,
                    method in SAMPLING_METHODS,
                )
                past[field].append(
                    ApprovedEstimate(pk, status == Status.APPROVED, approved, *named, *figures)
                )
            else:
                pending[field] = (pk, status)
        return past, pending
