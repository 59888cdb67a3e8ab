"""Importing files: keep them, preview them, and then write all of their results or none."""

import io
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import IO, cast

from django.db import transaction
from django.http import Http404
from django.shortcuts import get_object_or_404
from django.utils import timezone

from uncalc.errors import InputError, Problem
from uncalc.models.accounts import Permission, User
from uncalc.models.history import Action
from uncalc.models.log import Import, ResultCorrection
from uncalc.readers.log.headed_tables import find_headed_tables
from uncalc.readers.log.log import Log
from uncalc.readers.log.mapping import Mapping
from uncalc.readers.log.pipeline import read_every_row
from uncalc.readers.log.repeats import Sightings
from uncalc.readers.log.results import Rows
from uncalc.services import history
from uncalc.services.bulk import log_transaction
from uncalc.services.catalogue import registers
from uncalc.services.conflicts import ConflictError
from uncalc.services.imports import effects, field_changes, files, mappings, storage
from uncalc.services.imports.changes import ask_about_corrections, list_changes
from uncalc.services.imports.comparison import compare_with_log
from uncalc.services.imports.summary import ImportSummary, names_in, summarise_import
from uncalc.services.permissions import require
from uncalc.services.progress import Progress, no_progress
from uncalc.services.qc_results.loading import material_rows

_MAX_CORRECTIONS_IN_HISTORY = 200
_PREVIEWED = ("account", "changes", "used", "repeated", "left_out", "not_qc")


def import_files(
    user: User, given: Iterable[tuple[str, bytes]], mapping: Mapping | None = None, *, via: str = ""
) -> Import:
    """Import files by name and content, with no preview. Raises InputError, and then keeps nothing.

    Unless the mapping says what to do with corrections, both versions count until a person settles them.
    """
    with transaction.atomic():
        source = create_import(user, ((name, io.BytesIO(data)) for name, data in given), via=via)
        if mapping is not None:
            source = change_mapping(user, source.pk, source.version, mapping)
        return commit_import(user, source.pk, source.version, remember=False, leave_unsettled=True)


@transaction.atomic
def create_import(user: User, given: Iterable[tuple[str, IO[bytes]]], *, via: str = "") -> Import:
    require(user, Permission.PREPARE)
    source = Import.objects.create(who=f"{user}, by {via}" if via else str(user))
    for name, stream in given:
        files.store_file(source, name, stream)
    if not source.files.exists():
        raise InputError.at("", "Choose at least one file.")
    return source


@transaction.atomic
def read_again(user: User, pk: int) -> Import:
    """Return a waiting import that reads an earlier one's files under today's rules, with its mapping."""
    require(user, Permission.PREPARE)
    earlier = get_object_or_404(Import.objects.select_for_update(), pk=pk)
    if earlier.state != Import.State.IMPORTED:
        raise ConflictError("These files are not in the log, so they cannot be read again.")
    first = earlier.rereads or earlier
    if waiting := first.rereadings.filter(state=Import.State.PREVIEW).first():
        return waiting
    latest = first.rereadings.filter(state=Import.State.IMPORTED).order_by("pk").last() or first
    mapping = {key: value for key, value in latest.mapping.items() if key != "corrections"}
    source = Import.objects.create(who=str(user), rereads=first, mapping=mapping)
    for file in first.files.all():
        files.store_file(source, file.name, io.BytesIO(b"".join(files.parts_of(file))))
    return source


@transaction.atomic
def change_mapping(user: User, pk: int, version: int, mapping: Mapping) -> Import:
    source = _lock_pending(user, pk, version)
    source.mapping, source.account, source.version = mapping.model_dump(mode="json"), "", version + 1
    source.save()
    return source


@transaction.atomic
def discard(user: User, pk: int, version: int) -> None:
    """Delete an import that is waiting. Files that were never imported are no record of anything."""
    _lock_pending(user, pk, version, discarding=True).delete()


def preview(user: User, pk: int, version: int, progress: Progress = no_progress) -> None:
    """Work out what importing would do, and keep that as the import's account."""
    with transaction.atomic():
        source = _lock_pending(user, pk, version)
    reading = _read(source, progress, 0.7)
    progress(0.7, "Comparing with the log")
    _Plan(source, reading).describe()
    changed = {name: getattr(source, name) for name in _PREVIEWED}
    Import.objects.filter(pk=pk, version=version, state=Import.State.PREVIEW).update(
        mapping=reading.mapping.model_dump(mode="json"), **changed
    )


def commit_import(
    user: User,
    pk: int,
    version: int,
    progress: Progress = no_progress,
    *,
    remember: bool = True,
    leave_unsettled: bool = False,
) -> Import:
    """Write an import's results to the log, all or none.

    `remember` saves the mapping for the next files of the same layouts.
    """
    with transaction.atomic():
        source = _lock_pending(user, pk, version)
    reading = _read(source, progress, 0.3)
    replace(reading.log, problems=reading.problems + reading.log.problems).check()
    progress(0.3, "Comparing with the log")
    with log_transaction():
        source = _lock_pending(user, pk, version)
        plan = _Plan(source, reading, leave_unsettled)
        replace(plan.log, problems=plan.problems).check()
        plan.write(user, lambda share: progress(0.35 + 0.6 * share, "Writing the results"))
        if remember:
            mappings.remember(reading.log.sources, reading.mapping)
        source.mapping = reading.mapping.model_dump(mode="json")
        plan.describe()
        source.save()
        started = [("Started by", "", source.who)] if source.who != str(user) else []
        history.record(
            user, Action("import.committed", "Imported QC results"), source, _changes(source) + started
        )
        progress(0.97, "Checking the estimates in force")
    return source


def refuse_questions(source: Import) -> None:
    """Raise InputError if rows are in question. For results of which nobody sees a preview."""
    if not (account := summary_of(source)):
        return
    # An ordinary sample that recurs may be a QC material, but the sender has said what it is.
    unknown = {code for code, _, kind in account.codes if kind is None}
    if asked := [q for q in account.questions if q.topic != "codes" or q.subject in unknown]:
        raise InputError(Problem(question.place, question.message) for question in asked)


def summary_of(source: Import) -> ImportSummary | None:
    return ImportSummary.model_validate_json(source.account) if source.account else None


def _lock_pending(user: User, pk: int, version: int, *, discarding: bool = False) -> Import:
    require(user, Permission.PREPARE)
    if not (source := Import.objects.select_for_update().filter(pk=pk).first()):
        raise Http404("There is no such import.")
    if source.state != Import.State.PREVIEW:
        raise ConflictError("These files have been imported already.")
    if source.version != version:
        raise ConflictError("The mapping was changed after you opened this page. Check the preview again.")
    if source.rereads and source.rereads.state != Import.State.IMPORTED and not discarding:
        raise ConflictError(f"{source.rereads} has been undone, so it cannot be read again.")
    return source


@dataclass(frozen=True)
class _ReadFiles:
    log: Log
    keys: list[str]
    mapping: Mapping
    problems: list[Problem]
    """Of files that gave no table."""


def _read(source: Import, progress: Progress, share: float) -> _ReadFiles:
    progress(0, "Reading the files")
    tables, problems = files.tables_of(source)
    progress(share / 2, "Sorting the rows")
    mapping = Mapping.of(source.mapping) if source.mapping else mappings.saved_mapping(tables)
    log = read_every_row(find_headed_tables(tables, mapping), mapping, material_rows())
    return _ReadFiles(log, log.keys, mapping, problems)


class _Plan:
    """What these files would do to the log as it stands."""

    def __init__(self, source: Import, reading: _ReadFiles, leave_unsettled: bool = False) -> None:
        self.source, self.reading, self.known = source, reading, registers.load_registers()
        log, answer = reading.log, reading.mapping.corrections
        if log.rows is not None:
            log = replace(log, rows=cast(Rows, registers.respelled(log.rows, self.known)))
        self.results = log.as_read
        # Until a person has chosen, the preview shows what replacing would do.
        assumed = answer or (None if leave_unsettled else "replace")
        self.outcome = outcome = compare_with_log(
            source, Sightings.of(self.results), reading.keys, self.known, assumed
        )
        log = log.knowing(outcome.repeated) if outcome.repeated.any() else log
        self.changes = list_changes(log, outcome)
        if self.changes.corrected and assumed != answer:
            log.questions = [*log.questions, ask_about_corrections(self.changes)]
        log.remarks = [*outcome.remarks, *log.remarks]
        self.log = log
        self.added = field_changes.groups_in(log.as_read)
        self.fields = field_changes.FieldChanges(self.known, self.added)
        self.problems = reading.problems + log.problems + registers.too_long(self.results)

    def describe(self) -> None:
        """Give the import its account, unsaved."""
        source, stored = self.source, self.outcome.is_stored
        account = summarise_import(
            self.log,
            self.log.results,
            self.problems,
            already_logged=int(self.outcome.known.sum()),
            names=names_in(self.reading.log.as_read, self.results, stored, self.reading.mapping),
            new_fields=self.fields.new,
        )
        source.account, source.changes = account.model_dump_json(), self.changes.model_dump_json()
        source.used, source.repeated, source.left_out, source.not_qc = account.counts

    def write(self, user: User, progress: Callable[[float], None]) -> None:
        source, fields = self.source, self.fields
        heirs = storage.write(source, self.results.plain(), self.outcome, self.known, progress)
        source.state, source.imported_at = Import.State.IMPORTED, timezone.now()
        source.save(update_fields=["state", "imported_at"])
        if heirs:
            fields = field_changes.FieldChanges(self.known, self.added, effects.groups_of(heirs, self.known))
        if replaced := [
            each for each in self.outcome.changes if each.state == ResultCorrection.State.REPLACED
        ]:
            changes = [
                (f"{each.old.analyte}, {each.old.file}, row {each.old.row}: {label}", before, after)
                for each in replaced[:_MAX_CORRECTIONS_IN_HISTORY]
                for label, before, after in each.differences or [("In the log", "Yes", "No")]
            ]
            history.record(
                user, effects.CORRECTED, source, changes, reason=f"{len(replaced):,} replaced or withdrawn"
            )
        in_conflict = [
            each.old_pk for each in self.outcome.changes if each.state == ResultCorrection.State.OPEN
        ]
        heirs = {pk: pk for pk in in_conflict if pk} | heirs
        effects.follow(user, fields, heirs, str(source))


def _changes(source: Import) -> list[history.Change]:
    counts = (
        f"{source.used} used, {source.repeated} repeated, {source.left_out} left out, {source.not_qc} not QC"
    )
    return [
        *(("File", "", f"{file.name} (SHA-256 {file.sha256})") for file in source.files.all()),
        ("Rows", "", counts),
    ]
