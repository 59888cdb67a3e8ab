"""Drafting estimates from the log, for one field of testing or for all."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from django.db.models import Count, QuerySet
from django.utils import timezone

from uncalc.errors import InputError
from uncalc.metrology.registry import get_method
from uncalc.models.accounts import Permission, User
from uncalc.models.estimates import Estimate, QCSeries, Status
from uncalc.models.fields import FieldOfTesting
from uncalc.models.history import Action, HistoryEntry
from uncalc.models.log import LogDraft, QCResult
from uncalc.services import bulk, history
from uncalc.services.drafts_from_log.proposals import Proposal, Proposer, fingerprint
from uncalc.services.estimates.detail import entry_of
from uncalc.services.estimates.drafts import DRAFT_CREATED, copy_figures, creation_changes, series_rows
from uncalc.services.permissions import require
from uncalc.services.progress import Progress, no_progress
from uncalc.services.qc_results.result_set import EVERYTHING, Period, QCResultSet
from uncalc.worksheets.from_log.drafter import drafters
from uncalc.worksheets.worksheet import assess

DraftState = Literal["created", "updated", "unchanged", "kept", "lacking"]

_RESULTS_AT_ONCE = 50_000
_FIELDS_AT_ONCE = 400


class DraftOutcome(NamedTuple):
    field: int
    title: str
    state: DraftState
    estimate: int | None = None
    remark: str = ""
    """The draft's headline, what the field lacks, or why it was left as it is."""
    warnings: int = 0
    choices: str = ""
    """What was chosen or assumed in drafting it."""


def draft_everything(
    user: User,
    period: Period = EVERYTHING,
    method: str = "",
    progress: Progress = no_progress,
    *,
    technology: int | None = None,
    report: str = "",
) -> list[DraftOutcome]:
    """Draft every field of testing from the log.

    With no method named, each field keeps that of its estimate in force.

    Each batch of fields is a transaction of its own. Running it again completes what was interrupted.
    """
    require(user, Permission.PREPARE)
    fields = list(
        FieldOfTesting.objects.with_names()
        .filter(retired=False, **({"technology": technology} if technology else {}))
        .order_by("analyte__key", "technology__key", "matrix__key")
    )
    outcomes: list[DraftOutcome] = []
    for batch in _batches(fields):
        progress(len(outcomes) / len(fields), f"Drafting: {len(outcomes):,} of {len(fields):,} fields done")
        outcomes += _draft(user, [field.pk for field in batch], period, method)
    return sorted(outcomes, key=lambda outcome: outcome.title.casefold())


def draft_field(
    user: User, field: FieldOfTesting, period: Period = EVERYTHING, method: str = ""
) -> DraftOutcome:
    require(user, Permission.PREPARE)
    return _draft(user, [field.pk], period, method)[0]


def usual_method(in_force: Estimate | None) -> str:
    return in_force.method if in_force else next(iter(drafters()))


def _batches(fields: list[FieldOfTesting]) -> Iterator[list[FieldOfTesting]]:
    """Yield the fields in batches.

    Few enough results to hold at once. An analyte's fields share their standards, so stay together.
    """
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


def _draft(user: User, pks: list[int], period: Period, method: str) -> list[DraftOutcome]:
    if method and method not in drafters():
        raise InputError.at("method", f"The log can feed only these methods: {', '.join(drafters())}.")
    with bulk.log_transaction():
        fields = list(FieldOfTesting.objects.with_names().filter(pk__in=pks))
        standing: dict[int, list[Estimate]] = defaultdict(list)
        live = Estimate.objects.filter(field__in=pks).active()
        for estimate in live.select_for_update().order_by("-pk"):
            standing[estimate.field_id].append(estimate)
        methods = {f.pk: method or usual_method(_with(standing[f.pk], Status.APPROVED)) for f in fields}
        kinds = {kind for name in drafters().keys() & methods.values() for kind in drafters()[name].kinds}
        batch = _Batch(user, period, Proposer(QCResultSet(fields, kinds, period)), live)
        for field in fields:
            batch.consider(field, methods[field.pk], standing[field.pk])
        return batch.store()


def _with(estimates: Sequence[Estimate], status: Status) -> Estimate | None:
    return next((estimate for estimate in estimates if estimate.status == status), None)


class _Batch:
    def __init__(self, user: User, period: Period, proposer: Proposer, live: QuerySet[Estimate]) -> None:
        self.user, self.period, self.proposer = user, period, proposer
        self.drafted = {each.pk: each for each in LogDraft.objects.filter(estimate__in=live)}
        self.outcomes: list[DraftOutcome] = []
        self.writes: list[tuple[Estimate, Proposal]] = []

    def consider(self, field: FieldOfTesting, method: str, standing: list[Estimate]) -> None:
        def settle(state: DraftState, estimate: Estimate | None, remark: str) -> None:
            self.outcomes.append(
                DraftOutcome(field.pk, str(field), state, estimate.pk if estimate else None, remark)
            )

        in_force = _with(standing, Status.APPROVED)
        if method not in drafters():
            return settle("kept", in_force, f"Its method ({get_method(method).title}) does not use the log.")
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

    def store(self) -> list[DraftOutcome]:
        updated = {estimate.pk for estimate, _ in self.writes if estimate.pk}
        for estimate, proposal in self.writes:
            _fill(estimate, proposal)
            if estimate.pk:
                estimate.version += 1
                estimate.save()
        Estimate.objects.bulk_create(estimate for estimate, _ in self.writes if not estimate.pk)
        QCSeries.objects.filter(estimate__in=updated).delete()
        QCSeries.objects.bulk_create(
            row for e, proposal in self.writes for row in series_rows(e, proposal.entry)
        )
        LogDraft.objects.filter(pk__in=updated).delete()
        marks = [(estimate.pk, estimate.version, proposal.fingerprint) for estimate, proposal in self.writes]
        bulk.insert(LogDraft, ("estimate_id", "version", "fingerprint"), marks)
        HistoryEntry.objects.bulk_create(self._entry(*write, write[0].pk in updated) for write in self.writes)
        return self.outcomes + [
            DraftOutcome(
                e.field_id,
                str(e.field),
                "updated" if e.pk in updated else "created",
                e.pk,
                e.headline,
                e.warnings,
                " ".join(proposal.remarks),
            )
            for e, proposal in self.writes
        ]

    def _entry(self, estimate: Estimate, proposal: Proposal, again: bool) -> HistoryEntry:
        changes = creation_changes(estimate, proposal.entry)
        action = Action("draft.redrafted", "Drafted again from the log") if again else DRAFT_CREATED
        reason = " ".join([f"From the QC log: {self.period}.", *proposal.remarks])
        return history.entry(self.user, action, estimate, changes, reason=reason)


def is_as_drafted(estimate: Estimate, drafted: LogDraft) -> bool:
    """Return whether its series are the log's. Its settings may have been changed."""
    return estimate.version == drafted.version or fingerprint(entry_of(estimate)) == drafted.fingerprint


def _carried(in_force: Estimate | None, method: str) -> dict[str, str]:
    """Return the choices of the estimate in force that hold whatever the data."""
    choices = ("confidence", "coverage", "coverage_factor", "grubbs_risk")
    settings = in_force.settings if in_force and in_force.method == method else {}
    return {key: settings[key] for key in choices if key in settings}


def _fill(estimate: Estimate, proposal: Proposal) -> None:
    estimate.settings = {**estimate.settings, **proposal.entry.settings}
    estimate.changed_at = timezone.now()
    evaluation = proposal.evaluation
    if estimate.settings != proposal.entry.settings:
        entry = proposal.entry.with_settings(estimate.settings)
        evaluation = assess(estimate.method, entry, estimate.field.target).evaluation
    copy_figures(estimate, evaluation)
