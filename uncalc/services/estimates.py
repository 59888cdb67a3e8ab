"""Reading estimates: who may see which, what was entered, and what it comes to."""

import re
from dataclasses import dataclass
from typing import Any

from django.db.models import Q, QuerySet
from django.shortcuts import get_object_or_404

from uncalc.errors import InputError, Problem
from uncalc.metrology.evaluation import Evaluation
from uncalc.models.accounts import Permission, User
from uncalc.models.estimates import Estimate, Status
from uncalc.models.fields import matching_names, title_of
from uncalc.models.records import Record
from uncalc.services import records
from uncalc.services.fields import Names
from uncalc.services.permissions import require
from uncalc.worksheets.entry import Entry
from uncalc.worksheets.worksheet import assess

MOST_WORDS = 10


def visible_to(user: User) -> QuerySet[Estimate]:
    """An assessor sees only what is, or was, in force."""
    require(user, Permission.READ)
    estimates = Estimate.objects.select_related(
        "field__analyte", "field__matrix", "field__technology", "prepared_by"
    )
    if user.may(Permission.PREPARE):
        return estimates
    return estimates.filter(status__in=[Status.APPROVED, Status.SUPERSEDED])


def matching(estimates: QuerySet[Estimate], search: str) -> QuerySet[Estimate]:
    """Those with every word in their field's names, or as their number."""
    for word in search.replace("\0", "").split()[:MOST_WORDS]:
        match = matching_names(word, "field__")
        if number := re.fullmatch(r"(?:MU-[0-9]{4}-)?([0-9]{1,9})", word, re.IGNORECASE):
            match |= Q(pk=number[1])
        estimates = estimates.filter(match)
    return estimates


def entry_of(estimate: Estimate) -> Entry:
    series = {
        s.key: {"form": s.form, "figures": s.figures, "points": s.points} for s in estimate.series.all()
    }
    return Entry.model_validate({"settings": estimate.settings, "series": series})


@dataclass(frozen=True)
class OpenEstimate:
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
        return title_of(self.names)

    def complete_evaluation(self) -> Evaluation[Any, Any]:
        """The evaluation of everything that was entered, or else InputError."""
        if not self.evaluation or self.sample_obstacles:
            raise InputError(Problem("", text) for text in self.obstacles + self.sample_obstacles)
        return self.evaluation


def open_estimate(user: User, pk: int) -> OpenEstimate:
    return opened_by(user, get_object_or_404(visible_to(user).select_related("record"), pk=pk))


def opened_by(user: User, estimate: Estimate) -> OpenEstimate:
    """For an estimate that came from `visible_to`."""
    entry = entry_of(estimate)
    if record := records.record_of(estimate):
        frozen = records.evaluation_of(estimate)
        return OpenEstimate(estimate, record.names, entry, frozen, [], [], editable=False, record=record)
    assessment = assess(estimate.method, entry, estimate.field.target)
    return OpenEstimate(
        estimate,
        estimate.field.names,
        entry,
        assessment.evaluation,
        obstacles=[*map(str, assessment.faults), *(question.text for question in assessment.questions)],
        sample_obstacles=[*map(str, assessment.sample_faults)],
        editable=estimate.status == Status.DRAFT and user.may(Permission.PREPARE),
    )
