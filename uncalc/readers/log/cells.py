"""A source's numbers and dates, with a problem for each unreadable cell that matters."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from uncalc.errors import Problem
from uncalc.names import name_key
from uncalc.quantities.cells import CellParts, split_cell
from uncalc.readers.dates import DateOrder, Moments, decide_date_order, read_dates, read_time, split_time
from uncalc.readers.log.codes import NOT_CALCULATED
from uncalc.readers.log.headed_tables import HeadedTable
from uncalc.readers.log.headings import NUMERIC
from uncalc.readers.log.mapping import ImportQuestion, Mapping
from uncalc.readers.names import squeezed
from uncalc.readers.number_arrays import NumberArrays
from uncalc.readers.numbers import DecimalMark, ambiguity, is_missing, not_a_number, read_cell
from uncalc.readers.table import Column, Flags, Floats, quoted

MAX_PROBLEMS_OF_A_COLUMN = 1_000


class QuantityCells(NamedTuple):
    """A column's numbers, with the units and qualifiers that its own cells hold."""

    values: Floats
    non_detect: Flags
    units: Column
    qualifier: Column


class CellReader:
    """Reads a table's numbers and dates.

    What a column leaves open is settled by its file, then the mapping, then files of the same layout.
    """

    def __init__(self, source: HeadedTable, mapping: Mapping, all_cells: Sequence[CellReader]) -> None:
        self.source, self.mapping, self.all_cells = source, mapping, all_cells
        self.arrays = {
            role: NumberArrays(source.column(role).texts) for role in NUMERIC if role in source.roles
        }
        self.marks = {mark for arrays in self.arrays.values() for mark in arrays.marks}
        self.unreadable: Flags = np.zeros(len(source.rows), bool)
        self.problems: list[Problem] = []
        self.questions: list[ImportQuestion] = []

    def _alike(self) -> list[CellReader]:
        return [other for other in self.all_cells if other.source.signature == self.source.signature]

    def report(self, where: Flags, role: str | None, message: Callable[[int], str]) -> None:
        self.unreadable |= where
        rows = np.flatnonzero(where)
        self.problems += [
            Problem(self.source.place(row, role), message(row))
            for row in rows[:MAX_PROBLEMS_OF_A_COLUMN].tolist()
        ]
        if (more := len(rows) - MAX_PROBLEMS_OF_A_COLUMN) > 0:
            place = self.source.place(int(rows[MAX_PROBLEMS_OF_A_COLUMN]), role)
            self.problems.append(
                Problem(place, f"From here on, {more:,} more rows are unreadable in this way.")
            )

    def check_shape(self) -> None:
        """Report rows whose cells have slipped sideways, and headers further down that are in another
        order.
        """
        source, table = self.source, self.source.table
        if table.lengths is not None and len(source.rows):
            lengths = table.lengths[source.rows]
            width = len(table.columns) if source.header is None else int(table.lengths[source.header])
            slipped = lengths > max(width, int(np.bincount(lengths).argmax()))
            for column in source.columns[width : len(table.columns)]:
                slipped |= column.each(bool)
            self.report(
                slipped,
                None,
                lambda row: (
                    f"There are {lengths[row]} cells under {width} headings. Look for a "
                    f"{quoted(table.separator)} inside a cell, and put that cell in quotation marks."
                ),
            )
        headings = [] if source.header is None else table.row(source.header)
        known, moved = set(headings) - {""}, np.zeros(len(source.rows), np.int32)
        for heading, column in zip(headings, source.columns, strict=False):
            if not known.isdisjoint(column.texts):
                moved += column.each((known - {heading}).__contains__)
        if (moved >= 2).any():
            message = "The headings come again here in another order. Give each table its own file."
            source.problems.append(Problem(source.place(int(np.argmax(moved >= 2))), message))

    def numbers(self, role: str, needed: Flags) -> tuple[Floats, Flags]:
        """Return the values, and which are non-detects. A cell is a problem only in the rows that need it."""
        if role not in self.arrays:
            return np.full(len(needed), np.nan), np.zeros(len(needed), bool)
        return self._numbers(role, self.arrays[role], needed)

    def quantities(self, role: str, needed: Flags) -> QuantityCells:
        """Read a column whose cells may also be like `12 mg/L`, `0.5 J`, `95 %` or `TNTC`."""
        blank, column = Column.filled("", len(needed)), self.source.column(role)
        if role not in self.arrays:
            return QuantityCells(*self.numbers(role, needed), blank, blank)
        arrays = self.arrays[role]
        worded = np.flatnonzero(arrays.bad | np.array([t[-1:] == "%" for t in column.texts], bool)).tolist()
        found = {code: parts for code in worded if (parts := split_cell(column.texts[code]))}
        if not found:
            return QuantityCells(*self._numbers(role, arrays, needed), blank, blank)
        cells = [found.get(code) or CellParts(text) for code, text in enumerate(column.texts)]
        numbers, units, qualifiers = map(list, zip(*cells, strict=True))
        return QuantityCells(
            *self._numbers(role, NumberArrays(numbers), needed),
            Column(units, column.codes).map(str),
            Column(qualifiers, column.codes).map(str),
        )

    def _numbers(self, role: str, arrays: NumberArrays, needed: Flags) -> tuple[Floats, Flags]:
        column = self.source.column(role)
        bad = arrays.bad.copy()
        for code in np.flatnonzero(bad).tolist():
            text = column.texts[code]
            unstated = role.endswith("recovery") and squeezed(text) in NOT_CALCULATED
            bad[code] = not (unstated or text.startswith((">", "≥")))
        self.report(bad[column.codes] & needed, role, lambda row: not_a_number(column[row]))
        mark = self._mark(arrays, column.texts)
        doubtful = arrays.depends_on_mark[column.codes] & needed
        if mark is None and doubtful.any():
            row = int(np.argmax(doubtful))
            message = ambiguity(column[row], read_cell(column[row]))
            choices = {".": "Point: 1,234.5", ",": "Comma: 1.234,5"}
            self.questions.append(
                ImportQuestion("decimal_mark", self.source.place(row, role), message, choices=choices)
            )
        values = arrays.values(mark or ".")
        if mark is None:
            values[arrays.depends_on_mark] = np.nan
        return values[column.codes], arrays.non_detect[column.codes]

    def _mark(self, arrays: NumberArrays, texts: list[str]) -> DecimalMark | None:
        if len(arrays.marks) > 1:
            return self.mapping.decimal_mark
        if len(marks := arrays.marks or self.marks) == 1:
            return next(iter(marks))
        if self.mapping.decimal_mark or marks:
            return self.mapping.decimal_mark
        if not any("," in texts[code] for code in np.flatnonzero(arrays.depends_on_mark).tolist()):
            return "."
        marks = {mark for other in self._alike() for mark in other.marks}
        return marks.pop() if len(marks) == 1 else None

    @cached_property
    def own_date_order(self) -> DateOrder | None:
        """The order of day and month, from the dates of analysis or, failing that, from the file's other
        dates.
        """
        source = self.source
        others = (
            text
            for heading, column in zip(source.headings, source.columns, strict=True)
            if "date" in name_key(heading) or heading == source.roles.get("collected")
            for text in column.texts
        )
        return decide_date_order(source.column("date").texts) or decide_date_order(others)

    def _date_order(self) -> DateOrder | None:
        if order := self.own_date_order or self.mapping.date_order:
            return order
        orders = {other.own_date_order for other in self._alike()} - {None}
        return orders.pop() if len(orders) == 1 else None

    def dates(self, needed: Flags) -> Moments:
        column = self.source.column("date")
        dates = read_dates(column.texts)
        self.source.date_order = dates.order
        if dates.undecided and (order := self._date_order()):
            dates = read_dates(column.texts, order)
        bad = np.isin(column.codes, list(dates.problems)) & needed
        self.report(bad, "date", lambda row: dates.problems[int(column.codes[row])])
        if (doubtful := np.isin(column.codes, dates.undecided) & needed).any():
            row = int(np.argmax(doubtful))
            message = f"{quoted(column[row])} could have the month or the day first, and no date settles it."
            choices = {"month-first": "Month first: 12/31/2024", "day-first": "Day first: 31/12/2024"}
            self.questions.append(
                ImportQuestion("date_order", self.source.place(row, "date"), message, choices=choices)
            )
        return self._with_times(dates.values[column.codes], needed)

    def _with_times(self, moments: Moments, needed: Flags) -> Moments:
        if "time" not in self.source.roles:
            return moments
        column = self.source.column("time")
        seconds = column.each(_seconds_of_day, np.int64)
        needed = needed & (moments == moments.astype("datetime64[D]"))
        self.report(
            (seconds < 0) & needed, "time", lambda row: f"{quoted(column[row])} is not a time, such as 14:05."
        )
        return moments + np.where(needed & (seconds > 0), seconds, 0).astype("timedelta64[s]")


def _seconds_of_day(text: str) -> int:
    """Return the seconds from midnight, or -1 for a text that is no time.

    A workbook may put a date before it.
    """
    seconds = 0 if is_missing(text) else read_time(split_time(text)[1] or text)
    return -1 if seconds is None else seconds
