"""What was read from a set of files, and what became of every row."""

from __future__ import annotations

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from uncalc.errors import InputError, Problem
from uncalc.readers.log import codes
from uncalc.readers.log.arrays import among, filled, groups
from uncalc.readers.log.headed_tables import HeadedTable
from uncalc.readers.log.keys import identity_keys
from uncalc.readers.log.mapping import FieldDuplicate, ImportQuestion, Surrogate
from uncalc.readers.log.materials import MaterialRow
from uncalc.readers.log.results import Results, Rows
from uncalc.readers.log.rules import likely_slips, settled
from uncalc.readers.table import Column, Flags

_PLACES_SHOWN = 5


class Counts(NamedTuple):
    """How many rows were used, repeated, left out and not QC.

    They add up to the rows below the files' headers, less empty ones.
    """

    used: int
    repeated: int
    left_out: int
    not_qc: int

    @property
    def rows(self) -> int:
        return sum(self)


class RowCount(NamedTuple):
    """The rows that share a reason, a note or a type code."""

    text: str
    rows: int
    places: list[str]
    """Of the first few."""


@dataclass
class Log:
    sources: list[HeadedTable]
    questions: list[ImportQuestion]
    problems: list[Problem]
    remarks: list[str]
    field_duplicates: list[FieldDuplicate]
    """Pairs that a person may confirm, by copying them to the mapping. So too `surrogates`."""
    surrogates: list[Surrogate]
    rows: Rows | None = field(repr=False)
    """None if no table could be read."""
    repeated: Flags = field(repr=False)
    """The rows that another stands for: its copy, or its correction."""
    materials: Sequence[MaterialRow] = field(default=(), repr=False)

    def check(self) -> None:
        """Raise InputError unless the results can be relied on: no problem, and no blocking question."""
        asked = [
            Problem(question.place, question.message) for question in self.questions if question.blocking
        ]
        if self.problems or asked:
            raise InputError(asked + self.problems)

    @cached_property
    def _kept(self) -> Flags:
        if self.rows is None:
            return self.repeated
        return among(self.rows.kind, *codes.QC) & filled(self.rows.analyte) & ~self.repeated

    @cached_property
    def as_read(self) -> Results:
        """Each QC measurement once, as it is stored: with only what its own file says of it."""
        if self.rows is None:
            return Results.from_records([])
        return self.rows if self._kept.all() else self.rows.take(self._kept)

    @cached_property
    def results(self) -> Results:
        """Each QC measurement once, in the files' order: those used, and those left out with a reason."""
        return settled(self.as_read.plain(), self.materials)

    @cached_property
    def keys(self) -> list[str]:
        return identity_keys(self.as_read)

    @cached_property
    def left_out(self) -> Column:
        """For each of `rows`, why it is left out, if it is."""
        if self.rows is None:
            return Column.filled("", 0)
        numbers = np.zeros(len(self.rows), np.int32)
        numbers[self._kept] = self.results.left_out.codes
        return self.rows.left_out.replaced(self._kept, Column(self.results.left_out.texts, numbers))

    def knowing(self, stored: Flags) -> Log:
        """Return this log, with those of its `results` that are already stored counted as repeats."""
        repeated = self.repeated.copy()
        repeated[self._kept] = stored
        return replace(self, repeated=repeated)

    @cached_property
    def counts(self) -> Counts:
        rows = sum(len(source.rows) for source in self.sources)
        if self.rows is None:
            return Counts(0, 0, 0, rows)
        reasoned = filled(self.left_out)
        used, left_out = int((self._kept & ~reasoned).sum()), int((reasoned & ~self.repeated).sum())
        repeated = int(self.repeated.sum())
        return Counts(used, repeated, left_out, rows - used - repeated - left_out)

    def reasons(self) -> list[RowCount]:
        """Return why rows were left out. The tallies add up to `counts.left_out`."""
        return [] if self.rows is None else self._tally(self.rows, self.left_out, ~self.repeated)

    def notes(self) -> list[RowCount]:
        """Return what is to be said of rows that were used."""
        return self._tally(self.results, self.results.note, ~filled(self.results.left_out))

    def warnings(self) -> list[RowCount]:
        """Return the likely slips, and the true values that disagree with their materials."""
        return [
            tally
            for text, where in likely_slips(self.results, dt.date.today()).items()
            for tally in self._tally(self.results, Column.filled(text, len(where)), where)
        ]

    def codes(self) -> list[tuple[RowCount, str | None]]:
        """Return each type code in the files with its kind, or None where that is in question."""
        if self.rows is None:
            return []
        kinds = {code: kind for source in self.sources for code, kind in source.kinds.items()}
        tallies = self._tally(self.rows, self.rows.code, among(self.rows.code, *kinds))
        return [(tally, kinds[tally.text] if kinds[tally.text] in codes.KINDS else None) for tally in tallies]

    @cached_property
    def _shares_rows(self) -> bool:
        """Whether a row of some table holds several results, so that a place needs its column."""
        return any(len(np.unique(each.rows)) < len(each.rows) for each in self.sources if not each.lacks)

    def _tally(self, rows: Results, column: Column, where: Flags) -> list[RowCount]:
        tallies = [
            RowCount(
                column[at[0]],
                len(at),
                [rows.place(p, with_column=self._shares_rows) for p in at[:_PLACES_SHOWN]],
            )
            for at in groups(column.codes, np.flatnonzero(where & filled(column)))
        ]
        return sorted(tallies, key=lambda tally: -tally.rows)
