"""Reading estimates: who may see which, what was entered, and what it comes to."""

from dataclasses import dataclass
from typing import Any

from django.shortcuts import get_object_or_404

from uncalc.errors import InputError, Problem
from uncalc.metrology.evaluation import Evaluation
from uncalc.models.accounts import Permission, User
from uncalc.models.estimates import Estimate, EstimateQuerySet, Status
from uncalc.models.records import Record
from uncalc.names import Names, field_title
from uncalc.services.estimates import records
from uncalc.services.permissions import require
from uncalc.worksheets.entry import Entry
from uncalc.worksheets.worksheet import assess


def visible_to(user: User) -> EstimateQuerySet:
    """Return the estimates that a person may see. An assessor sees only what is, or was, in force."""
    require(user, Permission.READ)
    estimates = Estimate.objects.with_names().select_related("prepared_by")
    if user.may(Permission.PREPARE):
        return estimates
    return estimates.filter(status__in=[Status.APPROVED, Status.SUPERSEDED])


def entry_of(estimate: Estimate) -> Entry:
    series = {
        s.key: {"form": s.form, "figures": s.figures, "points": s.points} for s in estimate.series.all()
    }
    return Entry.model_validate({"settings": estimate.settings, "series": series})


@dataclass(frozen=True)
class EstimateDetail:
    """An estimate as one person's pages show it."""

    estimate: Estimate
    names: Names
    entry: Entry
    evaluation: Evaluation[Any, Any] | None
    obstacles: list[str]
    """Why there is no evaluation."""
    sample_obstacles: list[str]
    """Why the evaluation goes without the result or limits that were entered."""
    editable: bool
    record: Record | None = None
    """If it was ever approved. The names and the evaluation are then the record's."""

    @property
    def title(self) -> str:
        return field_title(self.names)

    def complete_evaluation(self) -> Evaluation[Any, Any]:
        """Return the evaluation of everything that was entered, or else InputError."""
        if not self.evaluation or self.sample_obstacles:
            raise InputError(Problem("", text) for text in self.obstacles + self.sample_obstacles)
        return self.evaluation


def get_detail(user: User, pk: int) -> EstimateDetail:
    return detail_of(user, get_object_or_404(visible_to(user).select_related("record"), pk=pk))


def detail_of(user: User, estimate: Estimate) -> EstimateDetail:
    """Return the detail of an estimate that came from `visible_to`."""
    entry = entry_of(estimate)
    if record := records.record_of(estimate):
        frozen = records.evaluation_of(estimate)
        return EstimateDetail(estimate, record.names, entry, frozen, [], [], editable=False, record=record)
    assessment = assess(estimate.method, entry, estimate.field.target, estimate.field.names[0])
    return EstimateDetail(
        estimate,
        estimate.field.names,
        entry,
        assessment.evaluation,
        obstacles=[*map(str, assessment.faults), *(question.text for question in assessment.questions)],
        sample_obstacles=[*map(str, assessment.sample_faults)],
        editable=estimate.status == Status.DRAFT and user.may(Permission.PREPARE),
    )
