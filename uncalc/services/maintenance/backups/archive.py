"""The backup file. It is a ZIP archive, so its contents can be read without uncalc:

- `manifest.json`: the format, the database's migrations, and each table's columns and checksum;
- `tables/NAME.jsonl`: a table's rows, each a JSON list on a line of its own;
- `files/SHA256`: each binary value, such as a report, which its row names by that checksum.
"""

import hashlib
import json
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from zipfile import BadZipFile, ZipFile

from pydantic import BaseModel

from uncalc import __version__
from uncalc.errors import InputError
from uncalc.services.maintenance import schema

FORMAT = 1
MANIFEST = "manifest.json"


class BackupTable(BaseModel):
    columns: list[str]
    rows: int
    sha256: str
    last_id: int | None = None
    """The highest key ever given out, so that a deleted draft's number is not used again."""


class Manifest(BaseModel):
    format: int
    version: str
    made_at: str
    migrations: list[schema.Migration]
    tables: dict[str, BackupTable]
    files: list[str]

    @property
    def records(self) -> int:
        return sum(table.rows for name, table in self.tables.items() if name.startswith("uncalc_"))


def table_member(name: str) -> str:
    return f"tables/{name}.jsonl"


def file_member(sha256: str) -> str:
    return f"files/{sha256}"


class Backup:
    """A backup that has been read through and found whole, and that this version understands."""

    def __init__(self, archive: ZipFile, name: str) -> None:
        self.archive, self.name = archive, name
        given = json.loads(archive.read(MANIFEST))
        if given["format"] > FORMAT or schema.unknown(map(tuple, given["migrations"])):
            raise InputError.at(
                name,
                f"was made by a newer version of uncalc ({given['version']}) than this one ({__version__}). "
                "Upgrade first. Nothing was changed.",
            )
        self.manifest = Manifest.model_validate(given)
        checksums = {table_member(name): table.sha256 for name, table in self.manifest.tables.items()}
        checksums |= {file_member(sha256): sha256 for sha256 in self.manifest.files}
        for member, sha256 in checksums.items():
            with archive.open(member) as file:
                if hashlib.file_digest(file, "sha256").hexdigest() != sha256:  # type: ignore[call-overload]
                    raise BadZipFile(f"{member} does not match its checksum")

    def rows(self, table: str) -> Iterator[list[Any]]:
        with self.archive.open(table_member(table)) as file:
            yield from map(json.loads, file)

    def file(self, sha256: str) -> bytes:
        return self.archive.read(file_member(sha256))


@contextmanager
def opened(path: Path) -> Iterator[Backup]:
    with path.open("rb") as file:
        try:
            backup = Backup(ZipFile(file), str(path))
        except InputError:
            raise
        # What zipfile, json and pydantic raise between them, depending on where the damage lies.
        except (BadZipFile, zlib.error, EOFError, OSError, RuntimeError, LookupError, TypeError, ValueError):
            raise InputError.at(
                str(path), "is damaged, or is not an uncalc backup. Nothing was changed."
            ) from None
        yield backup
