"""Typed QC results, held by column."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, fields
from typing import Any, NamedTuple, Self

import numpy as np

from uncalc.readers.dates import Moments
from uncalc.readers.table import Column, Flags, Floats, Indices, place

ARRAY_TYPES = {"Moments": "datetime64[s]", "Floats": "float64", "Flags": "bool", "Indices": "int64"}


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
    column: int = -1
    """The position of the result's cell in its row, from 0, if that is known."""
    material: str = ""
    lot: str = ""
    batch: str = ""
    instrument: str = ""
    qualifier: str = ""
    dilution: float | None = None
    """The result already includes it."""
    recovery_low: float | None = None
    """The acceptance limits, as recoveries: the row's own, or else its material's."""
    recovery_high: float | None = None
    reported: float | None = None
    """The file's own recovery, in percent."""
    sample_name: str = ""
    lab_id: str = ""
    reanalysis: bool = False
    """Marked as a re-analysis or a dilution of its sample."""
    reportable: bool = False
    """Marked as the run to report."""
    material_id: int = 0
    """`MaterialRow.pk` of its material. This and what follows are worked out on loading, and not stored."""
    assigned_value: float | None = None
    """Its material's value, which is also `reference` unless the row has its own."""
    reference_is_assigned: bool = False
    reference_standard: float | None = None
    """The standard uncertainty of `reference`, from its material."""
    conflict: bool = False
    """Whether the log holds another version of it, and nobody has said which is right."""


@dataclass
class Results:
    """The fields of `ResultRow`, each for all results. A missing figure is NaN, and a missing date NaT."""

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
    column: Indices
    material: Column
    lot: Column
    batch: Column
    instrument: Column
    qualifier: Column
    dilution: Floats
    recovery_low: Floats
    recovery_high: Floats
    reported: Floats
    sample_name: Column
    lab_id: Column
    reanalysis: Flags
    reportable: Flags
    material_id: Indices
    assigned_value: Floats
    reference_is_assigned: Flags
    reference_standard: Floats
    conflict: Flags

    @classmethod
    def of(cls, height: int, **columns: Any) -> Self:
        """Return results with these columns, and with `ResultRow`'s default in the others."""
        for field in fields(cls):
            if field.name not in columns:
                default = ResultRow._field_defaults.get(field.name)
                if field.type == "Column":
                    columns[field.name] = Column.filled(default or "", height)
                elif default == 0:  # Zeros take no memory until they are written to.
                    columns[field.name] = np.zeros(height, ARRAY_TYPES[str(field.type)])
                else:
                    columns[field.name] = np.full(height, np.array(default, ARRAY_TYPES[str(field.type)]))
        return cls(**columns)

    def __len__(self) -> int:
        return len(self.row)

    def place(self, position: int, *, with_column: bool = False) -> str:
        column = int(self.column[position]) if with_column and self.column[position] >= 0 else None
        return place(self.file[position], self.sheet[position], int(self.row[position]), column)

    def leave_out(self, where: Flags, reason: str) -> None:
        """Leave rows out. A row keeps the first reason that it is given."""
        if where.any():
            self.left_out = self.left_out.replaced(where & ~self.left_out.each(bool), reason)

    def add_note(self, where: Flags, note: str) -> None:
        if where.any():
            noted = self.note.map(
                lambda text: f"{text}; {note}" if text and note not in text else text or note
            )
            self.note = self.note.replaced(where, noted)

    def take(self, positions: Indices | Flags | slice) -> Self:
        return type(self)(*(_taken(getattr(self, field.name), positions) for field in fields(self)))

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        if len(parts) == 1:
            return parts[0]
        columns = ([getattr(part, field.name) for part in parts] for field in fields(cls))
        return cls(*(Column.joined(c) if isinstance(c[0], Column) else np.concatenate(c) for c in columns))  # type: ignore[arg-type]

    def plain(self) -> Results:
        """Return these columns, less any that a subclass adds."""
        return Results(*(getattr(self, name) for name in ResultRow._fields))

    def at(self, position: int) -> ResultRow:
        return ResultRow._make(_cell(getattr(self, name), position) for name in ResultRow._fields)

    def records(self) -> Iterator[ResultRow]:
        for start in range(0, len(self), 20_000):
            batch = slice(start, start + 20_000)
            columns = (_listed(getattr(self, name), batch) for name in ResultRow._fields)
            yield from map(ResultRow._make, zip(*columns, strict=True))

    @staticmethod
    def from_records(records: Iterable[Sequence[Any]]) -> Results:
        """Return results from `ResultRow`s, or from any tuples in the order of their fields."""
        columns = list(zip(*records, strict=True)) or [()] * len(ResultRow._fields)
        arrays: list[Any] = [
            Column.of(cells) if field.type == "Column" else np.array(cells, ARRAY_TYPES[str(field.type)])
            for field, cells in zip(fields(Results), columns, strict=True)
        ]
        return Results(*arrays)


@dataclass
class Rows(Results):
    """Every row of the files while the rules are applied, with what only the rules need."""

    source: Indices
    """The number of its table."""
    delivery: Indices
    """The number of its file, in the order given."""
    analyte_as_read: Column
    technology_as_read: Column
    parent_sample: Column
    collected: Column
    parent_as_read: Floats
    seeks_parent: Flags
    """Whether the file has no column for parents."""
    may_hold_parent: Flags
    """Whether a spike's reference is from a column of true values, rather than of amounts spiked."""
    unknown_qualifier: Column
    states_qualifier: Flags
    """Whether the file has a column for it, so that a blank says something."""
    states_reportable: Flags


def _taken(column: Any, positions: Indices | Flags | slice) -> Any:
    return column.take(positions) if isinstance(column, Column) else column[positions]


def _cell(column: Any, position: int) -> Any:
    value = column[position] if isinstance(column, Column) else column[position].item()
    return None if value != value else value


def _listed(column: Any, batch: slice) -> list[Any]:
    if isinstance(column, Column):
        return Column(column.texts, column.codes[batch]).cells()
    values = column[batch]
    listed: Any = np.where(np.isnan(values), np.array(None), values) if values.dtype == float else values
    return list(listed.tolist())
