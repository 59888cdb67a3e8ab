"""Importing files: keep them, preview them, and then write all of their results or none."""

import io
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import IO

from django.db import transaction
from django.http import Http404
from django.utils import timezone

from uncalc.errors import InputError, Problem
from uncalc.models.accounts import Permission, User
from uncalc.models.history import Action
from uncalc.models.log import Import
from uncalc.readers.log.headed_tables import find_headed_tables
from uncalc.readers.log.log import Log
from uncalc.readers.log.mapping import Mapping
from uncalc.readers.log.pipeline import read_log
from uncalc.services import history
from uncalc.services.bulk import log_transaction
from uncalc.services.catalogue import registers
from uncalc.services.conflicts import ConflictError
from uncalc.services.imports import field_changes, files, mappings, storage
from uncalc.services.imports.summary import ImportSummary, names_in, summarise_import
from uncalc.services.monitoring import watch
from uncalc.services.permissions import require
from uncalc.services.progress import Progress, no_progress


def import_files(
    user: User, given: Iterable[tuple[str, bytes]], mapping: Mapping | None = None, *, via: str = ""
) -> Import:
    """Import files by name and content, with no preview. Raises InputError, and then keeps nothing."""
    with transaction.atomic():
        source = create_import(user, ((name, io.BytesIO(data)) for name, data in given), via=via)
        if mapping is not None:
            source = change_mapping(user, source.pk, source.version, mapping)
        return commit_import(user, source.pk, source.version, remember=False)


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
def change_mapping(user: User, pk: int, version: int, mapping: Mapping) -> Import:
    source = _lock_pending(user, pk, version)
    source.mapping, source.account, source.version = mapping.model_dump(mode="json"), "", version + 1
    source.save()
    return source


@transaction.atomic
def discard(user: User, pk: int, version: int) -> None:
    """Delete an import that is waiting. Files that were never imported are no record of anything."""
    _lock_pending(user, pk, version).delete()


def preview(user: User, pk: int, version: int, progress: Progress = no_progress) -> None:
    """Work out what importing would do, and keep that as the import's account."""
    with transaction.atomic():
        source = _lock_pending(user, pk, version)
    reading = _read(source, progress, 0.7)
    progress(0.7, "Comparing with the log")
    _set_summary(source, _Plan(reading).account)
    changed = {name: getattr(source, name) for name in ("account", "used", "repeated", "left_out", "not_qc")}
    Import.objects.filter(pk=pk, version=version, state=Import.State.PREVIEW).update(
        mapping=reading.mapping.model_dump(mode="json"), **changed
    )


def commit_import(
    user: User, pk: int, version: int, progress: Progress = no_progress, *, remember: bool = True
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
        plan = _Plan(reading)
        if plan.problems:
            raise InputError(plan.problems)
        storage.write(
            source, plan.results, plan.overlap, plan.known,
            lambda share: progress(0.35 + 0.6 * share, "Writing the results"),
        )  # fmt: skip
        plan.scope.apply(user, str(source))
        if remember:
            mappings.save({each.signature for each in reading.log.sources}, reading.mapping)
        source.state, source.imported_at = Import.State.IMPORTED, timezone.now()
        source.mapping = reading.mapping.model_dump(mode="json")
        _set_summary(source, plan.account)
        source.save()
        history.record(user, Action("import.committed", "Imported QC results"), source, _changes(source))
    progress(0.97, "Checking the estimates in force")
    # A surrogate serves other analytes than its own.
    analytes = {plan.known["analyte"].find(name) or 0 for name in plan.results.analyte.texts}
    watch.after_change(None if plan.results.surrogate.any() else analytes)
    return source


def summary_of(source: Import) -> ImportSummary | None:
    return ImportSummary.model_validate_json(source.account) if source.account else None


def _lock_pending(user: User, pk: int, version: int) -> Import:
    require(user, Permission.PREPARE)
    if not (source := Import.objects.select_for_update().filter(pk=pk).first()):
        raise Http404("There is no such import.")
    if source.state != Import.State.PREVIEW:
        raise ConflictError("These files have been imported already.")
    if source.version != version:
        raise ConflictError("The mapping was changed after you opened this page. Check the preview again.")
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
    if source.mapping:
        mapping = Mapping.of(source.mapping)
    else:
        mapping = mappings.saved_for({each.signature for each in find_headed_tables(tables)})
    log = read_log(tables, mapping)
    return _ReadFiles(log, log.keys, mapping, problems)


class _Plan:
    """What these files would do to the log as it stands."""

    def __init__(self, reading: _ReadFiles) -> None:
        log = reading.log
        self.known = registers.load_registers()
        self.results = registers.respelled(log.results, self.known)
        self.overlap = storage.Overlap(self.results, reading.keys, self.known)
        repeated = self.overlap.repeated
        new = self.results.take(~repeated) if repeated.any() else self.results
        self.scope = field_changes.FieldChanges(self.known, added=field_changes.groups_in(new))
        self.problems = reading.problems + log.problems + registers.too_long(self.results)
        self.account = summarise_import(
            log.knowing(repeated) if repeated.any() else log,
            new,
            self.problems,
            already_logged=int(repeated.sum()),
            names=names_in(log.results, self.results, reading.mapping),
            new_fields=self.scope.new,
        )


def _set_summary(source: Import, found: ImportSummary) -> None:
    source.account = found.model_dump_json()
    source.used, source.repeated, source.left_out, source.not_qc = found.counts


def _changes(source: Import) -> list[history.Change]:
    counts = (
        f"{source.used} used, {source.repeated} repeated, {source.left_out} left out, {source.not_qc} not QC"
    )
    return [
        *(("File", "", f"{file.name} (SHA-256 {file.sha256})") for file in source.files.all()),
        ("Rows", "", counts),
    ]
