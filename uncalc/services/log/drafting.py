"""Drafting estimates from the log, for one field of testing or for all."""

import json
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from django.db.models import Count, QuerySet
from django.utils import timezone

from uncalc.errors import InputError
from uncalc.metrology.registry import method_named
from uncalc.models.accounts import Permission, User
from uncalc.models.estimates import Estimate, QCSeries, Status
from uncalc.models.fields import FieldOfTesting
from uncalc.models.history import HistoryEntry
from uncalc.models.log import LogDraft, QCResult
from uncalc.services import history
from uncalc.services.drafts import copy_figures
from uncalc.services.estimates import entry_of
from uncalc.services.log import bulk
from uncalc.services.log.importing import Progress, unwatched
from uncalc.services.log.loading import EVERYTHING, Loaded, Period
from uncalc.services.log.proposals import Proposal, Proposer, fingerprint
from uncalc.services.permissions import require
from uncalc.worksheets.from_log.drafter import drafters
from uncalc.worksheets.worksheet import assess

State = Literal["created", "updated", "unchanged", "kept", "lacking"]

_RESULTS_AT_ONCE = 50_000
_FIELDS_AT_ONCE = 400


class Outcome(NamedTuple):
    field: int
    title: str
    state: State
    estimate: int | None = None
    remark: str = ""
    """The draft's headline, what the field lacks, or why it was left as it is."""
    warnings: int = 0
    choices: str = ""
    """What was chosen or assumed in drafting it."""


def draft_everything(
    user: User, period: Period = EVERYTHING, method: str = "", progress: Progress = unwatched
) -> list[Outcome]:
    """With no method named, each field keeps that of its estimate in force.

    Each batch of fields is a transaction of its own. Running it again completes what was interrupted.
    """
    require(user, Permission.PREPARE)
    fields = list(_fields().filter(retired=False).order_by("analyte__key", "technology__key", "matrix__key"))
    outcomes: list[Outcome] = []
    for batch in _batches(fields):
        progress(len(outcomes) / len(fields), f"Drafting: {len(outcomes):,} of {len(fields):,} fields done")
        outcomes += _draft(user, [field.pk for field in batch], period, method)
    return sorted(outcomes, key=lambda outcome: outcome.title.casefold())


def draft_field(user: User, field: FieldOfTesting, period: Period = EVERYTHING, method: str = "") -> Outcome:
    require(user, Permission.PREPARE)
    return _draft(user, [field.pk], period, method)[0]


def usual_method(in_force: Estimate | None) -> str:
    return in_force.method if in_force else next(iter(drafters()))


def _fields() -> QuerySet[FieldOfTesting]:
    return FieldOfTesting.objects.select_related("analyte", "matrix", "technology")


def _batches(fields: list[FieldOfTesting]) -> Iterator[list[FieldOfTesting]]:
    """Few enough results to hold at once. An analyte's fields share their standards, so stay together."""
    sizes = dict(QCResult.objects.values_list("analyte").annotate(Count("pk")))
    batch: list[FieldOfTesting] = []
    size = 0
    for field in fields:
        another = not batch or batch[-1].analyte_id != field.analyte_id
        if len(batch) >= _FIELDS_AT_ONCE or (another and size >= _RESULTS_AT_ONCE):
            yield batch
            batch, size = [], 0
        size += sizes.get(field.analyte_id, 0) * another
        batch.append(field)
    if batch:
        yield batch


def _draft(user: User, pks: list[int], period: Period, method: str) -> list[Outcome]:
    if method and method not in drafters():
        raise InputError.at("method", f"The log can feed only these methods: {', '.join(drafters())}.")
    with bulk.changing_the_log():
        fields = list(_fields().filter(pk__in=pks))
        standing: dict[int, list[Estimate]] = defaultdict(list)
        live = Estimate.objects.filter(
            field__in=pks, status__in=[Status.DRAFT, Status.SUBMITTED, Status.APPROVED]
        )
        for estimate in live.select_for_update().order_by("-pk"):
            standing[estimate.field_id].append(estimate)
        methods = {f.pk: method or usual_method(_with(standing[f.pk], Status.APPROVED)) for f in fields}
        kinds = {kind for name in drafters().keys() & methods.values() for kind in drafters()[name].kinds}
        batch = _Batch(user, period, Proposer(Loaded(fields, kinds, period)), live)
        for field in fields:
            batch.consider(field, methods[field.pk], standing[field.pk])
        return batch.store()


def _with(estimates: Sequence[Estimate], status: Status) -> Estimate | None:
    return next((estimate for estimate in estimates if estimate.status == status), None)


class _Batch:
    def __init__(self, user: User, period: Period, proposer: Proposer, live: QuerySet[Estimate]) -> None:
        self.user, self.period, self.proposer = user, period, proposer
        self.drafted = {each.pk: each for each in LogDraft.objects.filter(estimate__in=live)}
        self.outcomes: list[Outcome] = []
        self.writes: list[tuple[Estimate, Proposal]] = []

    def consider(self, field: FieldOfTesting, method: str, standing: list[Estimate]) -> None:
        def settle(state: State, estimate: Estimate | None, remark: str) -> None:
            self.outcomes.append(
                Outcome(field.pk, str(field), state, estimate.pk if estimate else None, remark)
            )

        in_force = _with(standing, Status.APPROVED)
        if method not in drafters():
            return settle(
                "kept", in_force, f"Its method ({method_named(method).title}) does not use the log."
            )
        standing = [estimate for estimate in standing if estimate.method == method]
        if submitted := _with(standing, Status.SUBMITTED):
            return settle("kept", submitted, f"{submitted} is waiting for review.")
        proposal = self.proposer.propose(field, method)
        if proposal.lacks:
            return settle("lacking", None, proposal.lacks)
        draft = _with([estimate for estimate in standing if estimate.pk in self.drafted], Status.DRAFT)
        last = draft or in_force
        if last and last.pk in self.drafted and self.drafted[last.pk].fingerprint == proposal.fingerprint:
            return settle("unchanged", last, f"The log has nothing new for {last}.")
        if draft and not is_as_drafted(draft, self.drafted[draft.pk]):
            return settle(
                "kept", draft, f"The data of {draft} were changed by hand. Withdraw it to draft afresh."
            )
        estimate = draft or Estimate(
            method=method, prepared_by=self.user, settings=_carried(in_force, method)
        )
        estimate.field = field
        self.writes.append((estimate, proposal))
        return None

    def store(self) -> list[Outcome]:
        updated = {estimate.pk for estimate, _ in self.writes if estimate.pk}
        for estimate, proposal in self.writes:
            _fill(estimate, proposal)
            if estimate.pk:
                estimate.version += 1
                estimate.save()
        Estimate.objects.bulk_create(estimate for estimate, _ in self.writes if not estimate.pk)
        QCSeries.objects.filter(estimate__in=updated).delete()
        bulk.insert(
            QCSeries,
            ("estimate_id", "key", "position", "form", "figures", "points"),
            (
                (estimate.pk, key, position, taken.form, json.dumps(taken.figures), proposal.points[key])
                for estimate, proposal in self.writes
                for position, (key, taken) in enumerate(proposal.filling.series.items())
            ),
        )
        LogDraft.objects.filter(pk__in=updated).delete()
        marks = [(estimate.pk, estimate.version, proposal.fingerprint) for estimate, proposal in self.writes]
        bulk.insert(LogDraft, ("estimate_id", "version", "fingerprint"), marks)
        HistoryEntry.objects.bulk_create(self._entry(*write, write[0].pk in updated) for write in self.writes)
        return self.outcomes + [
            Outcome(
                e.field_id,
                str(e.field),
                "updated" if e.pk in updated else "created",
                e.pk,
                e.headline,
                e.warnings,
                " ".join(proposal.filling.remarks),
            )
            for e, proposal in self.writes
        ]

    def _entry(self, estimate: Estimate, proposal: Proposal, again: bool) -> HistoryEntry:
        changes = [("Field of testing", "", str(estimate.field)), ("Method", "", estimate.method)]
        changes += [(key, "", f"{len(t.at)} rows") for key, t in proposal.filling.series.items() if len(t.at)]
        action = "Drafted again from the log" if again else "Created the draft"
        reason = " ".join([f"From the QC log: {self.period}.", *proposal.filling.remarks])
        return history.entry(self.user, action, estimate, changes, reason=reason)


def is_as_drafted(estimate: Estimate, drafted: LogDraft) -> bool:
    """Whether its series are the log's. Its settings may have been changed."""
    return estimate.version == drafted.version or fingerprint(entry_of(estimate)) == drafted.fingerprint


def _carried(in_force: Estimate | None, method: str) -> dict[str, str]:
    """The choices of the estimate in force that hold whatever the data."""
    choices = ("confidence", "coverage", "coverage_factor", "grubbs_risk")
    settings = in_force.settings if in_force and in_force.method == method else {}
    return {key: settings[key] for key in choices if key in settings}


def _fill(estimate: Estimate, proposal: Proposal) -> None:
    estimate.settings = {**estimate.settings, **proposal.filling.settings}
    estimate.changed_at = timezone.now()
    evaluation = proposal.evaluation
    if estimate.settings != proposal.filling.settings:
        entry = proposal.entry.with_settings(estimate.settings)
        evaluation = assess(estimate.method, entry, estimate.field.target).evaluation
    copy_figures(estimate, evaluation)
