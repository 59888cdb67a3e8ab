"""What is learnt of a worksheet before its values are read."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import IO
from xml.parsers import expat

from uncalc.errors import InputError
from uncalc.readers.table import check_extent, place

BUILT_IN_PERCENT_FORMATS = (9, 10)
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
    percentages: defaultdict[int, list[int]] = field(default_factory=lambda: defaultdict(list))
    """For each column, the rows that are formatted as percentages. Both count from 0."""
    errors: dict[tuple[int, int], str] = field(default_factory=dict)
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


def is_percent_format(code: str) -> bool:
    """Return whether a number format shows a percentage.

    A percent sign multiplies by 100, unless it is quoted, escaped or only padding.
    """
    return "%" in re.sub(r'"[^"]*"|[\\_*].|\[[^\]]*\]', "", code).split(";")[0]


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
