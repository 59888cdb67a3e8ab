"""The original files of an import, kept in the database so that backups hold them."""

import hashlib
import zlib
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from typing import IO

from uncalc.errors import InputError, Problem
from uncalc.models.log import FilePart, Import, ImportFile
from uncalc.names import clean_text
from uncalc.readers.files import check_size, read_tables
from uncalc.readers.layouts.trial import top_of
from uncalc.readers.table import Table

_PART_BYTES = 4 * 1024**2
_MAX_BYTES_BESIDE = 1_000_000


def store_file(source: Import, name: str, stream: IO[bytes]) -> None:
    """Store an uploaded file.

    Files that share a name are told apart by a number, since results are traced by the name.
    """
    given = name = clean_text(name)[-200:] or "file"
    taken, number = set(source.files.values_list("name", flat=True)), 1
    while name in taken:
        number += 1
        stem, dot, suffix = given.rpartition(".")
        name = f"{stem} ({number}).{suffix}" if dot else f"{given} ({number})"
    file = ImportFile.objects.create(source=source, name=name)
    digest = hashlib.sha256()
    while part := stream.read(_PART_BYTES):
        file.size += len(part)
        check_size(file.size, name)
        digest.update(part)
        FilePart.objects.create(file=file, content=zlib.compress(part, 1))
    file.sha256 = digest.hexdigest()
    file.save()


def parts_of(file: ImportFile) -> Iterator[bytes]:
    for pk in list(file.parts.order_by("pk").values_list("pk", flat=True)):
        yield zlib.decompress(FilePart.objects.get(pk=pk).content)


def tables_of(source: Import) -> tuple[list[Table], list[Problem]]:
    """Return every table that can be read, and what is wrong with the other files."""
    tables, problems = [], []
    for file in source.files.all():
        try:
            tables += read_tables(b"".join(parts_of(file)), file.name)
        except InputError as error:
            problems += error.problems
    return tables, problems


def tops_of(file: ImportFile) -> list[tuple[Table, int]]:
    """Return the top of each of a file's tables, with its whole height. Raises InputError."""
    return _tops(file.pk, file.sha256, file.name)


@lru_cache(maxsize=4)
def _tops(pk: int, sha256: str, name: str) -> list[tuple[Table, int]]:
    """The guided page asks again at every choice. The hash keeps the cache true after a restore."""
    data = b"".join(parts_of(ImportFile.objects.get(pk=pk)))
    return [(top_of(table), table.height) for table in read_tables(data, name)]


def tables_beside(file: ImportFile) -> list[Table]:
    """Return the tables of the import's other small files, which may hold this one's samples."""
    tables, left = [], _MAX_BYTES_BESIDE
    for other in file.source.files.exclude(pk=file.pk).order_by("size")[:4]:
        if (left := left - other.size) > 0:
            with suppress(InputError):
                tables += read_tables(b"".join(parts_of(other)), other.name)
    return tables
