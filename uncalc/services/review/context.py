"""What a reviewer is shown. It changes nothing: the steps themselves are in `review`."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.db.models import OuterRef, Q, QuerySet, Subquery

from uncalc.models.accounts import Permission, User
from uncalc.models.estimates import Estimate, Status
from uncalc.models.history import HistoryEntry
from uncalc.reports.estimate_comparison import EstimateComparison, compare_estimates
from uncalc.reports.presentation import get_presentation
from uncalc.services.estimates import records
from uncalc.services.estimates.detail import EstimateDetail, entry_of, visible_to
from uncalc.services.monitoring import back_tests
from uncalc.services.permissions import require
from uncalc.services.review import workflow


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

    @property
    def seen(self) -> str:
        return workflow.review_token(self.opened.estimate, self.earlier)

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
        return workflow.is_own_work(self.user, self.opened.estimate)

    @property
    def obstacles(self) -> list[str]:
        return self.opened.obstacles + self.opened.sample_obstacles

    @property
    def warnings(self) -> int:
        return len(self.opened.evaluation.output.warnings) if self.opened.evaluation else 0

    @cached_property
    def flags(self) -> list[str]:
        """Reasons, short of a warning, to open it before approving."""
        evaluation, compared, tested = (
            self.opened.evaluation,
            self.comparison,
            back_tests.checks_for(self.opened),
        )
        target = evaluation.output.target if evaluation else None
        raised = {
            "Same data as in force": compared and compared.same_data,
            "Some data as in force": compared and compared.some_series_reused,
            "Method or units changed": compared and not compared.comparable,
            "Precision changed": compared and compared.precision_changed,
            "Bias changed": compared and compared.bias_changed,
            "Target not met": target and target.met is False,
            "Back-test failed": tested and tested.undercovers,
            "Results excluded": evaluation and evaluation.input.exclusions,
            "Another is submitted": self.under_way.filter(status=Status.SUBMITTED).exists(),
        }
        return [flag for flag, is_raised in raised.items() if is_raised]

    @property
    def under_way(self) -> QuerySet[Estimate]:
        """The field's other drafts and submissions."""
        estimate = self.opened.estimate
        others = visible_to(self.user).filter(field=estimate.field_id).exclude(pk=estimate.pk)
        return others.pending().order_by("pk")


def submitted_estimates(user: User, search: str = "") -> QuerySet[Estimate]:
    """Return submitted estimates, longest waiting first."""
    require(user, Permission.REVIEW)
    return visible_to(user).search(search).filter(status=Status.SUBMITTED).order_by("changed_at", "pk")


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
    return found.exclude(headline="").exclude(Q(last_action=workflow.RETURNED.code))


def return_comment(estimate: Estimate) -> HistoryEntry | None:
    """Return the reviewer's comment on a draft that was returned, until it is submitted again."""
    if estimate.status != Status.DRAFT:
        return None
    last = estimate.history.of(workflow.SUBMITTED, workflow.RETURNED).order_by("id").last()
    return estimate.history.of(workflow.RETURNED).filter(pk=last.pk).first() if last else None
