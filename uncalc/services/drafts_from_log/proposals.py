"""What a field would be drafted with, by each method that the log can feed."""

import json
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from django.utils import timezone

from uncalc.errors import InputError
from uncalc.metrology.evaluation import Evaluation
from uncalc.models.fields import FieldOfTesting
from uncalc.models.log import QCResult
from uncalc.readers.log.fields import FieldResults
from uncalc.reports.presentation import get_presentation
from uncalc.services import bulk
from uncalc.services.drafts_from_log import report_choice
from uncalc.services.drafts_from_log.standing import Standing, standing_of
from uncalc.services.drafts_from_log.stored_series import SeriesWriter, StoredSeries, fingerprint_of
from uncalc.services.qc_results.result_set import EVERYTHING, Period, QCResultSet
from uncalc.worksheets.entry import Entry, SeriesEntry
from uncalc.worksheets.from_log.carry_over import Earlier
from uncalc.worksheets.from_log.drafter import drafters
from uncalc.worksheets.from_log.proposal import DraftMaker, DraftRequest
from uncalc.worksheets.from_log.proposal import as_sentence as as_sentence
from uncalc.worksheets.log_selection import DraftOptions


@dataclass
class Proposal:
    """What a field would be drafted with. Either an evaluation, or what the field lacks for one."""

    method: str
    lacks: str = ""
    evaluation: Evaluation[Any, Any] | None = None
    head: Entry = field(default_factory=Entry, repr=False)
    """The entry, but for the points of `from_log`."""
    from_log: list[StoredSeries] = field(default_factory=list, repr=False)
    rows: dict[str, int] = field(default_factory=dict)

    @property
    def headline(self) -> str:
        return get_presentation(self.method).headline(self.evaluation) if self.evaluation else ""

    @property
    def remarks(self) -> list[str]:
        """What was chosen, assumed or left out."""
        return [each.message for each in self.evaluation.input.data_notices] if self.evaluation else []

    @cached_property
    def fingerprint(self) -> str:
        return fingerprint_of(self.from_log)

    @cached_property
    def entry(self) -> Entry:
        series = {
            each.key: SeriesEntry(form=each.form, figures=each.figures, points=json.loads(each.points))
            for each in self.from_log
        }
        return self.head.model_copy(update={"series": self.head.series | series})


def options_of(period: Period, report: str = "", *, whole_log: bool = False) -> DraftOptions:
    return DraftOptions(
        start=period.start, end=period.end, latest=period.latest, whole_log=whole_log, report=report
    )


def period_of(options: DraftOptions) -> Period:
    return Period(options.start, options.end, options.latest)


def proposals(field: FieldOfTesting, period: Period = EVERYTHING) -> dict[str, Proposal]:
    """Return a proposal for each method that the log can feed. Nothing is stored."""
    proposer = Proposer(QCResultSet([field], period=period))
    return {method: proposer.propose(field, method) for method in drafters()}


def effect_of(result: int, field: FieldOfTesting, period: Period) -> list[tuple[Proposal, Proposal]]:
    """Return each method's proposal with this result and without it, where it has a bearing."""
    result_set = QCResultSet([field], period=period)
    sides = [Proposer(result_set.with_reason(result, reason)) for reason in ("", "on trial")]
    pairs = [(sides[0].propose(field, method), sides[1].propose(field, method)) for method in drafters()]
    return [(used, unused) for used, unused in pairs if used.fingerprint != unused.fingerprint]


class Proposer:
    """Proposes drafts from one set of results. If that has no period, each field takes its usual one."""

    def __init__(
        self,
        result_set: QCResultSet,
        options: DraftOptions | None = None,
        standing: dict[int, Standing] | None = None,
    ) -> None:
        self.result_set, self.maker = result_set, DraftMaker(result_set.results)
        self.options = options or options_of(result_set.period, report_choice.remembered())
        self._standing = standing
        self._today = timezone.localdate()

    def results_of(self, field: FieldOfTesting) -> FieldResults:
        return replace(self.result_set.for_field(field), analyte=field.analyte.name)

    def standing(self, field: FieldOfTesting) -> Standing:
        if self._standing is None:
            self._standing = {}
        if field.pk not in self._standing:
            self._standing[field.pk] = standing_of([field.pk])[field.pk]
        return self._standing[field.pk]

    def propose(
        self, field: FieldOfTesting, method: str, report: str = "", results: FieldResults | None = None
    ) -> Proposal:
        """Return the draft that follows the field's own draft or estimate in force.

        `report` overrides their choice of figure.
        """
        standing = self.standing(field)
        draft = standing.draft(method)
        last = draft or standing.in_force
        earlier = Earlier(last.number, last.method, standing.entry(last), last is draft) if last else None
        request = DraftRequest(
            method,
            self.options,
            report or report_choice.for_field(standing, method, self.options.report),
            field.target,
            earlier,
            self._today,
            standing.contradicted_after,
            self._excluded_in(earlier.entry) if earlier else {},
        )
        return self._proposal(results or self.results_of(field), request)

    def from_log_alone(self, field: FieldOfTesting, method: str, units: str = "") -> Proposal:
        request = DraftRequest(method, self.options, today=self._today, units=units)
        return self._proposal(self.results_of(field), request)

    def _proposal(self, results: FieldResults, request: DraftRequest) -> Proposal:
        try:
            draft = self.maker.make(results, request)
        except InputError as error:
            return Proposal(request.method, " ".join(error.messages[:3]))
        stored = [self._writer.write(key, each, draft.points[key]) for key, each in draft.series.items()]
        rows = {key: len(each.points) for key, each in draft.head.series.items()}
        rows |= {key: len(each.at) for key, each in draft.series.items()}
        return Proposal(draft.method, "", draft.evaluation, draft.head, stored, rows)

    @cached_property
    def _writer(self) -> SeriesWriter:
        return SeriesWriter(self.result_set, self.maker)

    def _excluded_in(self, entry: Entry) -> dict[int, str]:
        """Return, by position, what was excluded in the estimate itself, and not ruled on in the log."""
        reasons = {
            p.origin.result: p.excluded
            for s in entry.series.values()
            for p in s.points
            if p.origin and p.excluded
        }
        if not reasons:
            return {}
        ids, left_out = self.result_set.ids, self.result_set.results.left_out
        in_use = {
            int(ids[at]): at
            for at in np.flatnonzero(np.isin(ids, list(reasons))).tolist()
            if not left_out[at]
        }
        unjudged = QCResult.objects.filter(judgement="", left_out="")
        return {
            in_use[pk]: reasons[pk]
            for batch in bulk.batches(in_use)
            for pk in unjudged.filter(pk__in=batch).values_list("pk", flat=True)
        }
