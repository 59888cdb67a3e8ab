"""Typed QC results, held by column."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, fields
from typing import Any, NamedTuple, Self

import numpy as np

from uncalc.readers.dates import Moments
from uncalc.readers.table import Column, Flags, Floats, Indices, place


class ResultRow(NamedTuple):
    """One result, to store or to show. Reference, parent and limit are in the result's units."""

    analyte: str
    matrix: str
    technology: str
    kind: str
    """One of `codes.QC`."""
    code: str = ""
    """The type code as the file has it."""
    analysed: dt.datetime | None = None
    """By the laboratory's clock, with no time zone. Midnight means no time of day."""
    result: float | None = None
    """None for a non-detect."""
    reference: float | None = None
    parent: float | None = None
    recovery: float | None = None
    """In percent."""
    quantitation_limit: float | None = None
    units: str = ""
    non_detect: bool = False
    parent_non_detect: bool = False
    surrogate: bool = False
    """A surrogate that stands as MIS for the analytes of its technology."""
    sample_id: str = ""
    left_out: str = ""
    """Why it is not used. Clearing this puts it back, if it has the figures that its kind needs."""
    note: str = ""
    file: str = ""
    sheet: str = ""
    row: int = 0


@dataclass
class Results:
    """The fields of `Record`, each for all results. A missing figure is NaN, and a missing date NaT."""

    analyte: Column
    matrix: Column
    technology: Column
    kind: Column
    code: Column
    analysed: Moments
    result: Floats
    reference: Floats
    parent: Floats
    recovery: Floats
    quantitation_limit: Floats
    units: Column
    non_detect: Flags
    parent_non_detect: Flags
    surrogate: Flags
    sample_id: Column
    left_out: Column
    note: Column
    file: Column
    sheet: Column
    row: Indices

    def __len__(self) -> int:
        return len(self.row)

    def place(self, position: int) -> str:
        return place(self.file[position], self.sheet[position], int(self.row[position]))

    def take(self, positions: Indices | Flags | slice) -> Self:
        return type(self)(*(_taken(getattr(self, field.name), positions) for field in fields(self)))

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        if len(parts) == 1:
            return parts[0]
        columns = ([getattr(part, field.name) for part in parts] for field in fields(cls))
        return cls(*(Column.joined(c) if isinstance(c[0], Column) else np.concatenate(c) for c in columns))  # type: ignore[arg-type]

    def records(self) -> Iterator[ResultRow]:
        for start in range(0, len(self), 20_000):
            batch = slice(start, start + 20_000)
            columns = (_listed(getattr(self, name), batch) for name in ResultRow._fields)
            yield from map(ResultRow._make, zip(*columns, strict=True))

    @staticmethod
    def from_records(records: Iterable[Sequence[Any]]) -> Results:
        """From `Record`s, or from any tuples in the order of `Record._fields`, as a database gives them."""
        columns = list(zip(*records, strict=True)) or [()] * len(ResultRow._fields)
        types = {"Moments": "datetime64[s]", "Floats": "float64", "Flags": "bool", "Indices": "int64"}
        arrays: list[Any] = [
            Column.of(cells) if field.type == "Column" else np.array(cells, types[str(field.type)])
            for field, cells in zip(fields(Results), columns, strict=True)
        ]
        return Results(*arrays)


@dataclass
class Rows(Results):
    """Every row of the files while the rules are applied, with what only the rules need."""

    source: Indices
    analyte_as_read: Column
    technology_as_read: Column
    sample_name: Column
    lab_id: Column
    parent_sample: Column
    collected: Column
    reported: Floats
    """The file's own recovery, in percent."""
    parent_as_read: Floats
    seeks_parent: Flags
    """Whether the file has no column for parents."""
    is_recovery: Flags
    """Whether the result is known to be a recovery, from its units."""

    def leave_out(self, where: Flags, reason: str) -> None:
        """Leave rows out. A row keeps the first reason that it is given."""
        if where.any():
            self.left_out = self.left_out.replaced(where & ~self.left_out.each(bool), reason)

    def results(self, where: Indices | Flags) -> Results:
        if where.dtype == bool and where.all():
            return Results(*(getattr(self, name) for name in ResultRow._fields))
        return Results(*(_taken(getattr(self, name), where) for name in ResultRow._fields))


def _taken(column: Any, positions: Indices | Flags | slice) -> Any:
    return column.take(positions) if isinstance(column, Column) else column[positions]


def _listed(column: Any, batch: slice) -> list[Any]:
    if isinstance(column, Column):
        return Column(column.texts, column.codes[batch]).cells()
    values = column[batch]
    listed: Any = np.where(np.isnan(values), np.array(None), values) if values.dtype == float else values
    return list(listed.tolist())
