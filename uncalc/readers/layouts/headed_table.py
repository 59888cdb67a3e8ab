"""A table's results, one to a row, with the way back to their cells."""

from __future__ import annotations

import hashlib
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from uncalc.errors import Problem
from uncalc.names import name_key
from uncalc.readers.dates import DateOrder
from uncalc.readers.layouts.layout import Layout
from uncalc.readers.log import equis, template
from uncalc.readers.log.codes import Kind
from uncalc.readers.log.headings import ROLES
from uncalc.readers.log.mapping import ImportQuestion
from uncalc.readers.names import squeezed
from uncalc.readers.table import Column, Flags, Indices, Table, column_letters

OWN_LAYOUT = "uncalc's own layout"
_NEEDED = (("analyte", "cas"), ("qc_type",), ("result", "recovery", "spike_measured"))


class Origin(NamedTuple):
    """Where a column's cells stand in the table: one position for all of them, or one for each."""

    row: int | Indices | None = None
    """None for each result's own row."""
    column: int | Indices = -1
    """-1 for what is in no column of this table."""


class FileColumn(NamedTuple):
    heading: str
    """The heading that its cells are under, once the table is reshaped."""
    name: str = ""
    """The analyte or sample that is named over it."""
    turned: bool = False
    """Whether its cells became rows."""
    file_heading: str = ""
    """The heading that it would have if they did not."""


@dataclass(eq=False)
class HeadedTable:
    """Rows of one result each, under their headings."""

    table: Table = field(repr=False)
    header: int | None
    """The header's position in the table. None if it has none, or if the columns are not the table's own."""
    headings: list[str]
    """One for each column, and all different."""
    rows: Indices = field(repr=False)
    """The position in the table of each result's row."""
    columns: list[Column] = field(repr=False)
    part: equis.Part | None = None
    roles: dict[str, str] = field(default_factory=dict)
    """The heading in use for each role."""
    kinds: dict[str, str] = field(default_factory=dict)
    """What each type code was read as."""
    date_order: DateOrder | None = None
    """The order that the file's own dates prove."""
    problems: list[Problem] = field(default_factory=list)
    questions: list[ImportQuestion] = field(default_factory=list)
    signature: str = ""
    """The same for the next export of this kind, and whatever the mapping."""
    shape: Layout = field(default_factory=Layout, repr=False)
    """The layout that was used, with what was worked out from the file filled in."""
    origins: dict[str, Origin] = field(default_factory=dict, repr=False)
    """For the headings whose cells are not in the table's column of the same position."""
    steps: list[str] = field(default_factory=list)
    """How it was reshaped, in sentences."""
    skipped: str = ""
    """Why it is not read, if it is passed over on purpose."""
    plain: bool = False
    """Whether one row of headings names the analyte, the type and the result, as in a LIMS export."""
    usual_kinds: dict[str, Kind] = field(default_factory=dict)
    """What vague codes, such as QC, mean in a table of this sort."""
    usual_type: tuple[str, Flags] | None = field(default=None, repr=False)
    """The type that its columns imply, as a parent beside a recovery does, and for which rows."""
    instrument_run: bool = False
    """Whether it is an instrument's own report, with such things as vials or retention times."""
    heading_units: dict[str, Column] = field(default_factory=dict, repr=False)
    """The units that a stack of headings gives the figures under each heading."""
    derived: set[str] = field(default_factory=set)
    """The headings of columns that were worked out from others, once roles were given."""
    consulted: dict[str, str] = field(default_factory=dict)
    """For a role whose column was worked out, the heading of the file's own column that went into it."""
    also_read: set[str] = field(default_factory=set)
    """The headings of any further columns that went into one."""
    file_columns: list[FileColumn] = field(default_factory=list, repr=False)
    """What became of each of the table's own columns."""
    dropped: list[str] = field(default_factory=list)
    """The headings of the table's columns that reshaping passed over."""

    @property
    def layout(self) -> str:
        keys = set(map(squeezed, self.headings))
        if self.skipped:
            return "not read"
        if self.part and "syssamplecode" in keys:
            return f"EQuIS delivery: {self.part}"
        if self.part:
            return f"delivery: {self.part}"
        if self.lacks:
            return "not recognised"
        if "syssamplecode" in keys:
            return "EQuIS"
        if {"analyte", "technology", "qctype"} <= keys and len(keys & _OWN_HEADINGS) > 5:
            return OWN_LAYOUT
        if self.shape.across in ("analytes", "samples"):
            return f"{self.shape.across} across the columns"
        return "recognised by its headings" if self.header is not None else "recognised by its cells"

    @property
    def lacks(self) -> list[str]:
        """The roles without which there are no results to read. All of them, for a table that is skipped."""
        return [r[0] for r in _NEEDED if self.skipped or not any(role in self.roles for role in r)]

    @property
    def column_roles(self) -> dict[str, str]:
        """The heading of the file's own column for each role that has one."""
        return {role: h for role, h in self.roles.items() if h not in self.derived} | self.consulted

    @property
    def unread(self) -> list[str]:
        """The headings of the columns that hold something and were not read."""
        return self.spare + self.dropped

    @property
    def spare(self) -> list[str]:
        """Those of `unread` that reshaping kept, and that a later step can still read."""
        used = {*self.roles.values(), *self.derived, *self.consulted.values(), *self.also_read}
        pairs = zip(self.headings, self.columns, strict=True)
        return [heading for heading, column in pairs if heading not in used and any(column.texts)]

    def column(self, role: str) -> Column:
        if role not in self.roles:
            return Column.filled("", len(self.rows))
        return self.under(self.roles[role])

    def under(self, heading: str) -> Column:
        return self.columns[self.headings.index(heading)]

    @cached_property
    def _heading_keys(self) -> set[str]:
        return set(map(name_key, self.headings))

    def append(self, heading: str, column: Column, origin: Origin | None = None) -> str:
        """Add a column, and return its heading, which is made different from the others."""
        taken, given, number = self._heading_keys, heading, 1
        while name_key(heading) in taken:
            number += 1
            heading = f"{given} ({number})"
        taken.add(name_key(heading))
        self.headings.append(heading)
        self.columns.append(column)
        self.origins[heading] = origin or Origin()
        return heading

    def derive(
        self, role: str, cells: Column | str, where: Flags | None = None, origin: Origin | None = None
    ) -> None:
        """Give a role these cells: in the rows marked, or else wherever it has none."""
        before = self.column(role)
        column = before.replaced(~before.each(bool) if where is None else where, cells)
        if column is before:
            return
        if (heading := self.roles.get(role, "")) in self.derived:
            self.columns[self.headings.index(heading)] = column
            return
        if heading:
            self.consulted[role] = heading
        origin = self.origin(heading) if heading else origin
        self.roles[role] = self.append(f"{heading or ROLES[role].label}, as read", column, origin)
        self.derived.add(self.roles[role])

    def consult(self, role: str, heading: str) -> None:
        """Record that one of the file's columns was read for a role."""
        if self.consulted.setdefault(role, heading) != heading:
            self.also_read.add(heading)

    def origin(self, heading: str) -> Origin:
        if heading in self.origins or not heading:
            return self.origins.get(heading, Origin())
        return Origin(column=self.headings.index(heading))

    def cells_of(self, role: str) -> tuple[Indices, Indices]:
        """Return where this role's cells stand in the file: row numbers, and columns from 0 or else -1."""
        row, column = self.origin(self.roles.get(role, ""))
        everywhere = np.zeros(len(self.rows), np.int32)
        return self.table.row_numbers[self.rows if row is None else everywhere + row], everywhere + column

    def place(self, row: int, role: str | None = None) -> str:
        """Return where the cell for this role is, in the `row`th of the rows."""
        heading = self.roles.get(role or "", "")
        rows, columns = self.origin(heading)
        at, column = (
            int(each if isinstance(each, int) else each[row])
            for each in (self.rows if rows is None else rows, columns)
        )
        return self.table.place(at, column if column >= 0 else None, heading.removesuffix(", as read"))

    def cells_at(self, row_number: int, column: int | None = None) -> list[tuple[str, str]]:
        """Return each heading and cell of the result that stands at this place in the file, if any does."""
        found = self.table.row_numbers[self.rows] == row_number
        if column is not None and column >= 0 and found.sum() > 1:
            found &= np.any([self.cells_of(role)[1] == column for role in _NEEDED[2]], axis=0)
        cells = zip(self.headings, self.columns, strict=True)
        return [(h, text) for h, each in cells if (text := each[found.argmax()])] if found.any() else []


_OWN_HEADINGS = set(map(squeezed, template.HEADINGS))


def signature_of(headings: Iterable[str]) -> str:
    """Return a hash of headings, in whatever order, case or spacing. Mappings are stored under it."""
    keys = sorted(map(name_key, headings))
    return hashlib.sha256("\n".join(keys).encode(errors="replace")).hexdigest()[:16]


def distinct_headings(cells: Sequence[str], width: int) -> list[str]:
    """Return a heading for each column. One that is blank or has come before gets its column's letters."""
    seen: Counter[str] = Counter()
    headings = []
    for position in range(width):
        heading = " ".join(cells[position].split()) if position < len(cells) else ""
        seen[name_key(heading)] += 1
        plain = heading and seen[name_key(heading)] == 1
        headings.append(heading if plain else f"{heading} [column {column_letters(position)}]".strip())
    return headings
