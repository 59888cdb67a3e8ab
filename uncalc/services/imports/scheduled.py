"""Importing with nobody watching. Whatever a person should decide waits on the import page."""

import hashlib
import io
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from uncalc.errors import InputError
from uncalc.models.accounts import Permission, User
from uncalc.models.log import Import, ImportFile
from uncalc.readers.files import read_tables
from uncalc.readers.log.headed_tables import find_headed_tables
from uncalc.readers.log.mapping import Mapping
from uncalc.services.imports import importing
from uncalc.services.permissions import require

File = tuple[str, bytes]
COMMAND = "uncalc import"


@dataclass
class Receipt:
    imported: Import | None = None
    waiting: list[Import] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)
    """A sentence on each file that the log has had before."""


def import_unattended(user: User, given: Iterable[File], adjust: Callable[[Mapping], Mapping]) -> Receipt:
    """Import the files that are new and raise no question. `adjust` changes the saved mapping.

    The same files can be given night after night: nothing is stored twice.
    """
    require(user, Permission.PREPARE)
    receipt = Receipt()
    files = _new_files(given, receipt)
    held: list[File] = []
    while files:
        source = _previewed(user, files, adjust)
        if not (doubts := doubts_about(source)):
            receipt.imported = importing.commit_import(user, source.pk, source.version, remember=False)
            break
        names = list(source.files.values_list("name", flat=True))
        at_fault = [any(doubt.startswith((f"{name},", f"{name}:")) for doubt in doubts) for name in names]
        if not held and (all(at_fault) or not any(at_fault)):
            receipt.waiting.append(source)
            break
        importing.discard(user, source.pk, source.version)
        at_fault = at_fault if any(at_fault) else [True] * len(files)
        held += [file for file, fault in zip(files, at_fault, strict=True) if fault]
        files = [file for file, fault in zip(files, at_fault, strict=True) if not fault]
    if held:
        receipt.waiting.append(_previewed(user, held, adjust))
    return receipt


def doubts_about(source: Import) -> list[str]:
    """Return an import's problems and questions, each starting with its place."""
    account = importing.summary_of(source)
    return [*account.problems, *(f"{q.place}: {q.message}" for q in account.questions)] if account else []


def _new_files(given: Iterable[File], receipt: Receipt) -> list[File]:
    files, companions = [], []
    for name, data in given:
        copies = ImportFile.objects.filter(sha256=hashlib.sha256(data).hexdigest()).select_related("source")
        by_state = {file.source.state: file for file in copies.defer("source__account").order_by("-pk")}
        if not (
            earlier := next((by_state[s] for s in ("imported", "preview", "undone") if s in by_state), None)
        ):
            files.append((name, data))
        elif earlier.source.state == Import.State.PREVIEW:
            receipt.waiting += [earlier.source] * (earlier.source not in receipt.waiting)
        elif earlier.source.state == Import.State.UNDONE:
            receipt.skipped.append(
                f"{name} was undone, as {str(earlier.source).lower()}. Upload it to add it again."
            )
        else:
            receipt.skipped.append(f"{name} is in the log already, as {str(earlier.source).lower()}.")
            # A delivery's file of samples gives no results, and a new file of results may need it.
            if not earlier.results.exists() and earlier.source.files.count() > 1:
                companions.append((name, data))
    return files + companions if any(_needs_company(*file) for file in files if companions) else files


def _needs_company(name: str, data: bytes) -> bool:
    try:
        return any(source.lacks or source.problems for source in find_headed_tables(read_tables(data, name)))
    except InputError:
        return False


def _previewed(user: User, files: list[File], adjust: Callable[[Mapping], Mapping]) -> Import:
    source = importing.create_import(user, [(name, io.BytesIO(data)) for name, data in files], via=COMMAND)
    importing.preview(user, source.pk, source.version)
    source.refresh_from_db()
    if (mapping := adjust(Mapping.of(source.mapping))) != Mapping.of(source.mapping):
        source = importing.change_mapping(user, source.pk, source.version, mapping)
        importing.preview(user, source.pk, source.version)
        source.refresh_from_db()
    return source
