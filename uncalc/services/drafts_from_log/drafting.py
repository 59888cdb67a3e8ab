"""Drafting estimates from the log, for one field of testing or for all."""

import json
from collections.abc import Collection, Iterator
from typing import Literal, NamedTuple

from django.db.models import Count
from django.utils import timezone

from uncalc.errors import InputError
from uncalc.metrology.registry import get_method
from uncalc.models.accounts import Permission, User
from uncalc.models.estimates import Estimate, QCSeries
from uncalc.models.fields import FieldOfTesting
from uncalc.models.history import Action, HistoryEntry
from uncalc.models.log import LogDraft, QCResult
from uncalc.services import bulk, history
from uncalc.services.drafts_from_log import report_choice
from uncalc.services.drafts_from_log.proposals import Proposal, Proposer, options_of, period_of
from uncalc.services.drafts_from_log.standing import Standing, is_as_drafted, standing_of
from uncalc.services.drafts_from_log.stored_series import fingerprint
from uncalc.services.estimates.drafts import DRAFT_CREATED, copy_figures, creation_changes
from uncalc.services.permissions import require
from uncalc.services.progress import Progress, no_progress
from uncalc.services.qc_results.result_set import DETAILS, EVERYTHING, Period, QCResultSet
from uncalc.worksheets.from_log.drafter import drafters
from uncalc.worksheets.log_selection import DraftOptions

REDRAFTED = Action("draft.redrafted", "Drafted again from the log")

DraftState = Literal["created", "updated", "unchanged", "kept", "lacking"]

_RESULTS_AT_ONCE = 50_000
_FIELDS_AT_ONCE = 400
_NOT_READ = [column for column in DETAILS if column != "dilution"]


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
    change_report: bool = False,
    whole_log: bool = False,
) -> list[DraftOutcome]:
    """Draft every field of testing from the log, or those of one test method.

    With no period, each field takes its usual one, unless `whole_log`. With no method named, each keeps that
    of its estimate in force. It keeps that estimate's figure to report too, unless `change_report`.

    Each batch of fields is a transaction of its own. Running it again completes what was interrupted.
    """
    options = _options(user, period, method, report, whole_log)
    chosen = FieldOfTesting.objects.filter(
        retired=False, **({"technology": technology} if technology else {})
    )
    fields = list(chosen.order_by("analyte__key", "technology__key", "matrix__key"))
    outcomes: list[DraftOutcome] = []
    for batch in _batches(fields):
        progress(len(outcomes) / len(fields), f"Drafting: {len(outcomes):,} of {len(fields):,} fields done")
        outcomes += _Batch(user, options, change_report=change_report).run(
            [each.pk for each in batch], method
        )
    return sorted(outcomes, key=lambda outcome: outcome.title.casefold())


def draft_field(
    user: User,
    field: FieldOfTesting,
    period: Period = EVERYTHING,
    method: str = "",
    *,
    report: str = "",
    whole_log: bool = False,
) -> DraftOutcome:
    return _Batch(user, _options(user, period, method, report, whole_log)).run([field.pk], method)[0]


def redraft(user: User, fields: Collection[int], options: DraftOptions, method: str, reason: str) -> None:
    """Bring these fields' drafts up to date, because the log changed. It makes no new one."""
    for pks in bulk.batches(fields, _FIELDS_AT_ONCE):
        _Batch(user, options, cause=reason).run(pks, method)


def usual_method(in_force: Estimate | None) -> str:
    return in_force.method if in_force else next(iter(drafters()))


def _options(user: User, period: Period, method: str, report: str, whole_log: bool) -> DraftOptions:
    require(user, Permission.PREPARE)
    if method and method not in drafters():
        raise InputError.at("method", f"The log can feed only these methods: {', '.join(drafters())}.")
    return options_of(period, report_choice.choose(user, report), whole_log=whole_log)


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


class _Batch:
    """Some fields, drafted in one transaction. With a `cause`, only their existing drafts are touched."""

    def __init__(
        self, user: User, options: DraftOptions, *, change_report: bool = False, cause: str = ""
    ) -> None:
        self.user, self.options, self.cause = user, options, cause
        self.report = options.report if change_report else ""
        self.writes: list[tuple[Estimate, Proposal]] = []

    def run(self, pks: list[int], method: str) -> list[DraftOutcome]:
        """Calculate, then lock and store. If anything changed meanwhile, calculate again under the lock."""
        seen = _state(pks)
        outcomes = self._calculate(pks, method)
        with bulk.log_transaction():
            if _state(pks, lock=True) != seen:
                outcomes = self._calculate(pks, method)
            return outcomes + self._store()

    def _calculate(self, pks: list[int], method: str) -> list[DraftOutcome]:
        """Queue the drafts to store, and return the outcomes of the other fields."""
        self.writes, outcomes = [], []
        fields = list(
            FieldOfTesting.objects.with_names().filter(pk__in=pks).order_by("analyte", "technology", "pk")
        )
        standing = standing_of(pks)
        proposer = Proposer(
            QCResultSet(fields, period=period_of(self.options), omit=_NOT_READ), self.options, standing
        )
        for field in fields:
            if left := self._consider(field, method, proposer):
                state, estimate, remark = left
                outcomes.append(
                    DraftOutcome(field.pk, str(field), state, estimate.pk if estimate else None, remark)
                )
            del standing[field.pk]  # Its entries are large.
        return outcomes

    def _consider(
        self, field: FieldOfTesting, method: str, proposer: Proposer
    ) -> tuple[DraftState, Estimate | None, str] | None:
        """Queue a field's draft for storing, or else return why there is none."""
        standing = proposer.standing(field)
        method = method or usual_method(standing.in_force)
        if method not in drafters():
            return "kept", standing.in_force, f"Its method ({get_method(method).title}) does not use the log."
        results = proposer.results_of(field)
        method = proposer.maker.method_for(results, method)
        if submitted := standing.submitted(method):
            return "kept", submitted, f"{submitted} is waiting for review."
        draft = standing.draft(method)
        if self.cause and not draft:
            return "kept", None, ""
        proposal = proposer.propose(field, method, self.report, results)
        if proposal.lacks:
            return "lacking", None, proposal.lacks
        if (last := draft or standing.in_force) and _has_nothing_new(proposal, last, field, proposer):
            return "unchanged", last, f"The log has nothing new for {last}."
        if draft and _would_lose_work(proposal, draft, standing):
            return "kept", draft, f"The data of {draft} were changed by hand. Withdraw it to draft afresh."
        estimate = draft or Estimate(method=method, prepared_by=self.user)
        estimate.field = field
        self.writes.append((estimate, proposal))
        return None

    def _store(self) -> list[DraftOutcome]:
        updated = {estimate.pk for estimate, _ in self.writes if estimate.pk}
        for estimate, proposal in self.writes:
            estimate.settings, estimate.changed_at = proposal.head.settings, timezone.now()
            copy_figures(estimate, proposal.evaluation)
            if estimate.pk:
                estimate.version += 1
                estimate.save()
        Estimate.objects.bulk_create(estimate for estimate, _ in self.writes if not estimate.pk)
        QCSeries.objects.filter(estimate__in=updated).delete()
        rows = (row for estimate, proposal in self.writes for row in _series_rows(estimate.pk, proposal))
        bulk.insert(QCSeries, ("estimate_id", "position", "key", "form", "figures", "points"), rows)
        LogDraft.objects.filter(pk__in=updated).delete()
        marks = [(estimate.pk, estimate.version, proposal.fingerprint) for estimate, proposal in self.writes]
        bulk.insert(LogDraft, ("estimate_id", "version", "fingerprint"), marks)
        HistoryEntry.objects.bulk_create(self._entry(*write, write[0].pk in updated) for write in self.writes)
        return [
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
        changes = creation_changes(estimate, proposal.rows)
        reason = " ".join([self.cause, *proposal.remarks]).strip()
        return history.entry(
            self.user, REDRAFTED if again else DRAFT_CREATED, estimate, changes, reason=reason
        )


def _state(pks: list[int], *, lock: bool = False) -> object:
    """Return what changes whenever these fields' drafts could. All but an estimate's changes are counted
    by their history.
    """
    live = Estimate.objects.filter(field__in=pks).active().order_by("pk")
    estimates = list((live.select_for_update() if lock else live).values_list("pk", "version", "status"))
    return estimates, HistoryEntry.objects.filter(estimate=None).count()


def _has_nothing_new(proposal: Proposal, last: Estimate, field: FieldOfTesting, proposer: Proposer) -> bool:
    standing = proposer.standing(field)
    if last.pk not in standing.drafted or last.method != proposal.method:
        return False
    if last.settings.get("report", "sop") != proposal.head.settings.get("report", "sop"):
        return False
    entry, drafted = standing.entry(last), standing.drafted[last.pk].fingerprint
    if last is not standing.in_force and entry.selection != proposal.head.selection:
        return False
    if proposal.fingerprint in (drafted, current := fingerprint(entry)):
        return True
    # What a person changed in its series has carried into the proposal, perhaps written otherwise.
    return current != drafted and proposer.from_log_alone(field, last.method).fingerprint == drafted


def _would_lose_work(proposal: Proposal, draft: Estimate, standing: Standing) -> bool:
    """Return whether a person changed a series from the log, or typed one that the log would now fill."""
    series = standing.entry(draft).series
    refilled = (series[each.key] for each in proposal.from_log if each.key in series)
    typed = any(not each.is_blank and not each.is_from_log for each in refilled)
    return typed or not is_as_drafted(draft, standing.drafted[draft.pk])


def _series_rows(pk: int, proposal: Proposal) -> Iterator[tuple[int, int, str, str, str, str]]:
    from_log = {each.key: each.points for each in proposal.from_log}
    for position, (key, series) in enumerate(proposal.head.series.items()):
        points = from_log.get(key) or json.dumps(
            [point.model_dump(exclude_defaults=True) for point in series.points]
        )
        yield pk, position, key, series.form, json.dumps(series.figures), points
