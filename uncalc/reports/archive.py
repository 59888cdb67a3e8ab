"""Reports in one ZIP file with an index, written a report at a time."""

import hashlib
import io
import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from django.template.loader import render_to_string
from django.utils import timezone

from uncalc.reports.tabular import Cell, as_csv

_HEADINGS = (
    *("Analyte", "Matrix", "Technology", "Report", "Method", "Uncertainty"),
    *("Prepared by", "Approved by", "Approved on", "File", "Fingerprint", "SHA-256 of the file"),
)


@dataclass(frozen=True)
class ArchiveEntry:
    number: str
    names: tuple[str, str, str]
    method: str
    headline: str
    prepared_by: str
    approved_by: str
    approved_on: date
    fingerprint: str

    @property
    def path(self) -> str:
        """The report's name in the archive.

        Short and in ASCII, so that every system can unpack it. The number keeps it unique.
        """
        letters = unicodedata.normalize("NFKD", " ".join(self.names)).encode("ascii", "ignore").decode()
        words = re.findall("[A-Za-z0-9]+", letters[:80])
        return f"reports/{'-'.join([*words, self.number])}.pdf"

    def row(self, sha256: str) -> list[Cell]:
        people: list[Cell] = [self.prepared_by, self.approved_by, self.approved_on]
        file = [self.path, self.fingerprint, sha256]
        return [*self.names, self.number, self.method, self.headline, *people, *file]


def archive(laboratory: str, listed: Sequence[ArchiveEntry], pdfs: Iterable[bytes]) -> Iterator[bytes]:
    """Yield the ZIP file in pieces. The digests come last, since a report may be made when reached."""
    now = timezone.localtime()

    def files() -> Iterator[tuple[str, bytes]]:
        context = {"laboratory": laboratory, "listed": listed, "now": now}
        yield "index.html", render_to_string("review/index.html", context).encode()
        rows = []
        for one, pdf in zip(listed, pdfs, strict=True):
            rows.append(one.row(hashlib.sha256(pdf).hexdigest()))
            yield one.path, pdf
        yield "index.csv", as_csv(_HEADINGS, rows)

    return _zipped(files(), now)


class _Pipe(io.RawIOBase):
    """A file whose bytes are taken as they are written.

    It cannot seek, so `zipfile` never goes back to what was already sent.
    """

    def __init__(self) -> None:
        self.pieces: list[bytes] = []

    def write(self, piece: Any) -> int:
        self.pieces.append(bytes(piece))
        return len(piece)

    def drain(self) -> bytes:
        pieces, self.pieces = self.pieces, []
        return b"".join(pieces)


def _zipped(files: Iterable[tuple[str, bytes]], now: datetime) -> Iterator[bytes]:
    pipe = _Pipe()
    with ZipFile(pipe, "w") as zipped:
        for path, content in files:
            member = ZipInfo(path, now.timetuple()[:6])
            member.external_attr = 0o100644 << 16
            # Some unpackers cannot read a member of unknown length unless it is deflated.
            zipped.writestr(member, content, ZIP_DEFLATED, compresslevel=1)
            yield pipe.drain()
    yield pipe.drain()
