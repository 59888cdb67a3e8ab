"""What a reviewer is shown. It changes nothing: the steps themselves are in `workflow`."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.db.models import OuterRef, Q, QuerySet, Subquery
from django.utils import timezone

from uncalc.models.accounts import Permission, User
from uncalc.models.estimates import Estimate, Status
from uncalc.models.history import HistoryEntry
from uncalc.reports.description import Description
from uncalc.reports.estimate_comparison import EstimateComparison, compare_estimates
from uncalc.reports.flags import Flag, flags_of
from uncalc.reports.presentation import get_presentation
from uncalc.services.estimates import records
from uncalc.services.estimates.detail import EstimateDetail, entry_of, visible_to
from uncalc.services.materials.changes import value_changes
from uncalc.services.permissions import require
from uncalc.services.review.changed_results import changed_results
from uncalc.services.review.findings import results_used
from uncalc.services.review.freezing import Particulars, particulars_of
from uncalc.services.review.rows import ReviewRow, review_row
from uncalc.services.review.steps import RETURNED, SUBMITTED, worked_on


@dataclass(frozen=True)
class ReviewContext:
    user: User
    opened: EstimateDetail

    @cached_property
    def earlier(self) -> Estimate | None:
        """The estimate that this one superseded, or would supersede."""
        estimate, record = self.opened.estimate, self.opened.record
        if record:
            return record.supersedes
        return (
            None if estimate.status == Status.WITHDRAWN else records.in_force(estimate.field, estimate.kind)
        )

    @cached_property
    def row(self) -> ReviewRow | None:
        """What is said against it, while it is a draft or submitted."""
        estimate = self.opened.estimate
        return review_row(estimate) if estimate.status in (Status.DRAFT, Status.SUBMITTED) else None

    @cached_property
    def _particulars(self) -> Particulars | None:
        return particulars_of(self.opened.record) if self.opened.record else None

    @property
    def flags(self) -> list[Flag]:
        """As they stand or, for a record, as they were answered."""
        if source := self.row or self._particulars:
            return source.flags
        return flags_of(self.opened.evaluation.output.notices) if self.opened.evaluation else []

    @cached_property
    def changed_data(self) -> list[str]:
        """For a record: its results that were corrected or excluded, and assigned values changed since."""
        if not self.opened.record:
            return []
        used = set(results_used(self.opened.entry))
        field = self.opened.estimate.field
        revalued = value_changes([field] if used else [], self.opened.record.approved_at).get(field.pk, [])
        return [
            *changed_results([field], used).outdated.values(),
            *(f"{change} on {timezone.localdate(change.changed_at)}: {change.reason}" for change in revalued),
        ]

    @property
    def description(self) -> Description | None:
        source = self.row or self._particulars
        return source.description if source else None

    @property
    def headline(self) -> str:
        estimate, evaluation = self.opened.estimate, self.opened.evaluation
        if self.opened.record or not evaluation:
            return estimate.headline if evaluation else ""
        return get_presentation(estimate.method).headline(evaluation)

    @cached_property
    def comparison(self) -> EstimateComparison | None:
        if not self.earlier or not self.opened.evaluation:
            return None
        entries = entry_of(self.earlier), self.opened.entry
        return compare_estimates(records.evaluation_of(self.earlier), self.opened.evaluation, entries)

    @cached_property
    def own_work(self) -> bool:
        return bool(worked_on(self.user, [self.opened.estimate]))

    @property
    def obstacles(self) -> list[str]:
        return self.opened.obstacles + self.opened.sample_obstacles

    @property
    def under_way(self) -> QuerySet[Estimate]:
        """The field's other drafts and submissions."""
        estimate = self.opened.estimate
        others = visible_to(self.user).filter(field=estimate.field_id).exclude(pk=estimate.pk)
        return others.of_kind(estimate.kind).pending().order_by("pk")


def draft_estimates(user: User, search: str = "") -> QuerySet[Estimate]:
    """Return the drafts.

    Each has `last_action`, by which one that was returned and not since changed is known.
    """
    require(user, Permission.PREPARE)
    latest: QuerySet[Any] = (
        HistoryEntry.objects.filter(estimate=OuterRef("pk")).with_action_code().order_by("-id")
    )
    found = visible_to(user).search(search).filter(status=Status.DRAFT)
    return found.annotate(last_action=Subquery(latest.values("action_code")[:1])).order_by(
        "-changed_at", "-pk"
    )


def ready_to_submit(found: QuerySet[Estimate]) -> QuerySet[Estimate]:
    """Return those of `draft_estimates` that give an estimate and have no comment waiting to be acted on."""
    return found.exclude(headline="").exclude(Q(last_action=RETURNED.code))


def return_comment(estimate: Estimate) -> HistoryEntry | None:
    """Return the reviewer's comment on a draft that was returned, until it is submitted again."""
    if estimate.status != Status.DRAFT:
        return None
    last = estimate.history.of(SUBMITTED, RETURNED).order_by("id").last()
    return estimate.history.of(RETURNED).filter(pk=last.pk).first() if last else None
