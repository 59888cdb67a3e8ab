"""What is learnt of a worksheet before its values are read."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import IO
from xml.parsers import expat

from uncalc.errors import InputError
from uncalc.readers.table import check_extent, place
from uncalc.readers.workbooks.formats import changes_meaning

ERROR_CODES = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
LONG_TEXT = 500
MAX_COPIED = 200_000_000
_CHUNK_BYTES = 1 << 20
_MAX_ELEMENT_CHUNKS = 4


class DamagedWorkbookError(Exception):
    """The workbook does not keep to its format."""


@dataclass
class Survey:
    """What is known of a worksheet before its values are read. calamine holds a full rectangle, gives errors
    as empty cells, and does not tell number formats.
    """

    file: str
    sheet: str
    height: int = 0
    width: int = 0
    cell_count: int = 0
    formats: defaultdict[tuple[int, str], list[int]] = field(default_factory=lambda: defaultdict(list))
    """For each column and number format that changes a meaning, the rows. Both count from 0."""
    errors: dict[tuple[int, int], str] = field(default_factory=dict)
    """Texts that replace calamine's, by row and column."""
    copied: int = 0
    """Characters of long texts that the file holds once, and calamine copies into each cell."""

    def add(self, row: int, column: int, cells: int = 1) -> None:
        self.cell_count += cells
        if row >= self.height:
            self.height = row + 1
        if column >= self.width:
            self.width = column + 1

    def check(self) -> None:
        check_extent(place(self.file, self.sheet), self.height, self.width, self.cell_count)
        if self.copied > MAX_COPIED:
            message = f"Its long texts pass the limit of {MAX_COPIED:,} characters. Delete the longest."
            raise InputError.at(place(self.file, self.sheet), message)


def meaningful_styles(formats: list[int], codes: dict[int, str]) -> dict[int, str]:
    """Return the formats that change a cell's meaning, by style. `formats` has each style's number."""
    kept = {number: code for number, code in codes.items() if changes_meaning(code)}
    return {style: kept[number] for style, number in enumerate(formats) if number in kept}


def encrypted(name: str) -> InputError:
    return InputError.at(name, "The workbook is protected by a password. Save a copy without one.")


def walk_xml(
    stream: IO[bytes],
    start: Callable[[str, dict[str, str]], None],
    text: Callable[[str], None] | None = None,
) -> None:
    """Stream through XML in little memory, refusing entities and megabytes of filling between elements."""

    def refuse(*_: object) -> None:
        raise DamagedWorkbookError

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.EntityDeclHandler = refuse
    parser.StartElementHandler, parser.CharacterDataHandler = start, text
    barren = 0
    while chunk := stream.read(_CHUNK_BYTES):
        barren = 0 if b"<" in chunk else barren + 1
        if barren > _MAX_ELEMENT_CHUNKS:
            raise DamagedWorkbookError
        parser.Parse(chunk)
    parser.Parse(b"", True)


def local(name: str) -> str:
    """Return an XML name without its prefix."""
    return name.rpartition(":")[2]
