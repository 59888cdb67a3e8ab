"""A worksheet or a text file as columns of text, with each distinct text held once."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import count, zip_longest
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from uncalc import limits
from uncalc.errors import InputError

Indices = NDArray[np.integer[Any]]
Flags = NDArray[np.bool_]
Floats = NDArray[np.float64]

# A table is held as a full rectangle. Past this area, it must be at least a twentieth full.
SPARSE_AREA = 1_000_000
SPARSENESS = 20


@dataclass(frozen=True, eq=False)
class Column:
    """A column of text. Cell i is `texts[codes[i]]`. Texts may repeat, and some may be in no cell."""

    texts: list[str]
    codes: Indices

    @classmethod
    def of(cls, cells: Iterable[str]) -> Column:
        numbering = _numbering()
        codes = np.fromiter(map(numbering.__getitem__, cells), np.int32)
        return cls(list(numbering), codes)

    @classmethod
    def filled(cls, text: str, height: int) -> Column:
        return cls([text], np.zeros(height, np.int32))

    @classmethod
    def joined(cls, columns: Sequence[Column]) -> Column:
        """Return one column below another."""
        if len(columns) == 1:
            return columns[0]
        numbering = _numbering()
        parts = [column.each(numbering.__getitem__, np.int32) for column in columns]
        return cls(list(numbering), np.concatenate(parts) if parts else np.zeros(0, np.int32))

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, position: int | np.integer[Any]) -> str:
        return self.texts[int(self.codes[position])]

    def cells(self) -> list[str]:
        return list(map(self.texts.__getitem__, self.codes.tolist()))

    def take(self, positions: Indices | Flags | slice) -> Column:
        """Return these cells, with only the texts that they hold."""
        codes = self.codes[positions]
        present = np.zeros(len(self.texts), bool)
        present[codes] = True
        if present.all():
            return Column(self.texts, codes)
        texts = list(map(self.texts.__getitem__, np.flatnonzero(present).tolist()))
        return Column(texts, (np.cumsum(present, dtype=np.int32) - 1)[codes])

    def each(self, function: Callable[[str], Any], dtype: DTypeLike = bool) -> NDArray[Any]:
        """Return the function's value for every cell, from one call for each distinct text."""
        return np.fromiter(map(function, self.texts), dtype, len(self.texts))[self.codes]

    def map(self, function: Callable[[str], str]) -> Column:
        """Return every text rewritten. In the outcome, equal texts have equal codes."""
        rewritten = Column.of(map(function, self.texts))
        return Column(rewritten.texts, rewritten.codes[self.codes])

    def replaced(self, where: Flags, other: Column | str) -> Column:
        """Return this column, with the other's cell in the rows marked."""
        if not where.any():
            return self
        if isinstance(other, str):
            other = Column.filled(other, len(self))
        codes = np.where(where, other.codes + len(self.texts), self.codes)
        return Column(self.texts + other.texts, codes).map(str)


@dataclass(frozen=True, eq=False)
class Table:
    file: str
    sheet: str
    """Empty for a text file."""
    columns: list[Column]
    row_numbers: Indices
    """As a spreadsheet program shows them, from 1."""
    lengths: Indices | None = None
    """How many cells each row of a text file had. None for a workbook, whose cells cannot slip sideways."""
    separator: str = ""
    fault: str = ""
    """Why a worksheet could not be read. It then has no columns."""

    @classmethod
    def of(cls, rows: Iterable[Sequence[str]], file: str = "", sheet: str = "") -> Table:
        builder = TableBuilder(file, sheet)
        builder.add_rows(list(rows))
        return builder.table()

    @property
    def height(self) -> int:
        return len(self.row_numbers)

    def row(self, position: int) -> list[str]:
        return [column[position] for column in self.columns]

    def rows(self) -> list[list[str]]:
        """Return every row, empty ones too, each as wide as the table."""
        return [list(row) for row in zip(*(column.cells() for column in self.columns), strict=True)]

    def filled_cells(self) -> Indices:
        """For each row, how many of its cells hold something."""
        filled = np.zeros(self.height, np.int32)
        for column in self.columns:
            filled += column.codes != column.texts.index("") if "" in column.texts else 1
        return filled

    def place(self, row: int | None = None, column: int | None = None, heading: str = "") -> str:
        """Return where a cell is, from its zero-based position, in a person's words."""
        return place(
            self.file, self.sheet, None if row is None else int(self.row_numbers[row]), column, heading
        )


class TableBuilder:
    """Gathers a table a batch of rows at a time, tidying its cells' spaces and keeping to the limits."""

    def __init__(self, file: str, sheet: str = "") -> None:
        self.file, self.sheet = file, sheet
        self.height = self.cell_count = 0
        self.numberings: list[defaultdict[str, int]] = []
        self.batches: list[list[Indices]] = []
        self.lengths: list[Indices] = []

    def add_rows(self, rows: Sequence[Sequence[str]]) -> None:
        lengths = np.fromiter(map(len, rows), np.int32, len(rows))
        self._make_room(lengths)
        columns = zip_longest(*rows, fillvalue="")
        for numbering, batches, cells in zip_longest(self.numberings, self.batches, columns):
            batches.append(
                np.fromiter(map(numbering.__getitem__, cells or [""] * len(rows)), np.int32, len(rows))
            )

    def _make_room(self, lengths: Indices) -> None:
        width = max(len(self.numberings), int(lengths.max(initial=0)))
        self.cell_count += int(lengths.sum())
        check_extent(place(self.file, self.sheet), self.height + len(lengths), width, self.cell_count)
        while len(self.numberings) < width:
            self.numberings.append(numbering := _numbering())
            self.batches.append([np.full(self.height, numbering[""], np.int32)] if self.height else [])
        self.height += len(lengths)
        self.lengths.append(lengths)

    def table(self, separator: str = "") -> Table:
        columns = []
        while self.numberings:
            column = Column(list(self.numberings.pop(0)), np.concatenate(self.batches.pop(0)))
            trimmed = [text.strip(_PADDING).replace("\xa0", " ") for text in column.texts]
            columns.append(column if trimmed == column.texts else Column(trimmed, column.codes).map(str))
        height = self.height if columns else 0
        lengths = np.concatenate(self.lengths) if separator and columns else None
        return Table(
            self.file, self.sheet, columns, np.arange(1, height + 1, dtype=np.int32), lengths, separator
        )


# Spaces of every kind, zero-width marks, and the end-of-file mark of DOS.
_PADDING = " \t\r\n\f\v\x1a\xa0\u2002\u2003\u2007\u2009\u200b\u200e\u200f\u202f\u2060\u3000\ufeff"


def _numbering() -> defaultdict[str, int]:
    return defaultdict(count().__next__)


def check_extent(where: str, height: int, width: int, cell_count: int) -> None:
    if height > limits.ROWS:
        raise InputError.at(where, f"There are more rows than the limit of {limits.ROWS:,}. Split the file.")
    if width > limits.COLUMNS:
        raise InputError.at(
            where,
            f"It reaches column {column_letters(width - 1)}, past the limit of {limits.COLUMNS:,} columns.",
        )
    if height * width > max(SPARSE_AREA, SPARSENESS * cell_count):
        raise InputError.at(
            where,
            f"It reaches column {column_letters(width - 1)} and row {height:,} but is almost empty. "
            f"The limit for such a table is {SPARSE_AREA:,} cells. "
            "Delete stray cells far from the data.",
        )


def column_letters(position: int) -> str:
    """Return a column's letters: A for 0, Z for 25, AA for 26."""
    before, last = divmod(position, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)


def column_position(letters: str) -> int:
    """Return a column's position from its letters: 0 for A, 26 for AA."""
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(letters.upper()))) - 1


def place(
    file: str, sheet: str = "", row: int | None = None, column: int | None = None, heading: str = ""
) -> str:
    parts = [file, sheet and f"sheet {quoted(sheet)}", "" if row is None else f"row {row}"]
    if column is not None:
        parts.append(f"column {column_letters(column)}" + (f" ({shortened(heading)})" if heading else ""))
    return ", ".join(filter(None, parts))


def shortened(text: str, length: int = 60) -> str:
    """Return text from a file, fit for one line of a message."""
    shown = "".join(letter if letter.isprintable() else " " for letter in text[:length])
    return shown + "…" if len(text) > length else shown


def quoted(text: str) -> str:
    return f'"{shortened(text)}"'
