"""What a reviewer is shown. It changes nothing: the steps themselves are in `review`."""

from dataclasses import dataclass
from functools import cached_property

from django.db.models import OuterRef, Q, QuerySet, Subquery

from uncalc.models.accounts import Permission, User
from uncalc.models.estimates import Estimate, Status
from uncalc.models.history import HistoryEntry
from uncalc.reports.presentation import presentation_for
from uncalc.reports.side_by_side import SideBySide, side_by_side
from uncalc.services import checks, records, review
from uncalc.services.estimates import OpenEstimate, entry_of, matching, visible_to
from uncalc.services.permissions import require


@dataclass(frozen=True)
class Dossier:
    user: User
    opened: OpenEstimate

    @cached_property
    def earlier(self) -> Estimate | None:
        """The estimate that this one superseded, or would supersede."""
        estimate, record = self.opened.estimate, self.opened.record
        if record:
            return record.supersedes
        return None if estimate.status == Status.WITHDRAWN else records.in_force(estimate.field)

    @property
    def seen(self) -> str:
        return review.as_seen(self.opened.estimate, self.earlier)

    @property
    def headline(self) -> str:
        estimate, evaluation = self.opened.estimate, self.opened.evaluation
        if self.opened.record or not evaluation:
            return estimate.headline if evaluation else ""
        return presentation_for(estimate.method).headline(evaluation)

    @cached_property
    def comparison(self) -> SideBySide | None:
        if not self.earlier or not self.opened.evaluation:
            return None
        entries = entry_of(self.earlier), self.opened.entry
        return side_by_side(records.evaluation_of(self.earlier), self.opened.evaluation, entries)

    @cached_property
    def own_work(self) -> bool:
        return review.is_own_work(self.user, self.opened.estimate)

    @property
    def obstacles(self) -> list[str]:
        return self.opened.obstacles + self.opened.sample_obstacles

    @property
    def warnings(self) -> int:
        return len(self.opened.evaluation.output.warnings) if self.opened.evaluation else 0

    @cached_property
    def flags(self) -> list[str]:
        """Reasons, short of a warning, to open it before approving."""
        evaluation, compared, tested = self.opened.evaluation, self.comparison, checks.for_report(self.opened)
        target = evaluation.output.target if evaluation else None
        raised = {
            "Same data as in force": compared and compared.same_data,
            "Some data as in force": compared and compared.some_series_reused,
            "Method or units changed": compared and not compared.comparable,
            "Precision changed": compared and compared.precision_changed,
            "Bias changed": compared and compared.bias_changed,
            "Target not met": target and target.met is False,
            "Covers too few results": tested and tested.undercovers,
            "Results excluded": evaluation and evaluation.input.exclusions,
            "Another is submitted": self.under_way.filter(status=Status.SUBMITTED).exists(),
        }
        return [flag for flag, is_raised in raised.items() if is_raised]

    @property
    def under_way(self) -> QuerySet[Estimate]:
        """The field's other drafts and submissions."""
        estimate = self.opened.estimate
        others = visible_to(self.user).filter(field=estimate.field_id).exclude(pk=estimate.pk)
        return others.filter(status__in=[Status.DRAFT, Status.SUBMITTED]).order_by("pk")


def waiting(user: User, search: str = "") -> QuerySet[Estimate]:
    """Submitted estimates, longest waiting first."""
    require(user, Permission.REVIEW)
    return matching(visible_to(user), search).filter(status=Status.SUBMITTED).order_by("changed_at", "pk")


def drafts(user: User, search: str = "") -> QuerySet[Estimate]:
    """Each has `last_action`, by which one that was returned and not since changed is known."""
    require(user, Permission.PREPARE)
    latest = HistoryEntry.objects.filter(estimate=OuterRef("pk")).order_by("-id").values("action")[:1]
    found = matching(visible_to(user), search).filter(status=Status.DRAFT)
    return found.annotate(last_action=Subquery(latest)).order_by("-changed_at", "-pk")


def ready(found: QuerySet[Estimate]) -> QuerySet[Estimate]:
    """Those of `drafts` that give an estimate and have no comment waiting to be acted on."""
    return found.exclude(headline="").exclude(Q(last_action=review.RETURNED))


def standing_comment(estimate: Estimate) -> HistoryEntry | None:
    """The reviewer's comment on a draft that was returned, until it is submitted again."""
    if estimate.status != Status.DRAFT:
        return None
    last = estimate.history.filter(action__in=[review.SUBMITTED, review.RETURNED]).order_by("id").last()
    return last if last and last.action == review.RETURNED else None
