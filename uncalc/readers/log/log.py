"""What was read from a set of files, and what became of every row."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import compress
from typing import NamedTuple

import numpy as np

from uncalc.errors import InputError, Problem
from uncalc.readers.log import codes
from uncalc.readers.log.arrays import among, filled, groups
from uncalc.readers.log.headed_tables import HeadedTable
from uncalc.readers.log.mapping import FieldDuplicate, ImportQuestion, Surrogate
from uncalc.readers.log.repeats import identity_keys
from uncalc.readers.log.results import Results, Rows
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


@dataclass(frozen=True)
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
    def results(self) -> Results:
        """Each QC measurement once, in the files' order: those used, and those left out with a reason."""
        return self.rows.results(self._kept) if self.rows is not None else Results.from_records([])

    @cached_property
    def keys(self) -> list[str]:
        """For each of `results`, a key that is the same whenever that measurement is read."""
        if self.rows is None:
            return []
        qc = among(self.rows.kind, *codes.QC)
        keys = identity_keys(self.rows if qc.all() else self.rows.take(qc))
        return list(compress(keys, self._kept[qc].tolist()))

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
        reasoned = filled(self.rows.left_out)
        used, left_out = int((self._kept & ~reasoned).sum()), int((reasoned & ~self.repeated).sum())
        repeated = int(self.repeated.sum())
        return Counts(used, repeated, left_out, rows - used - repeated - left_out)

    def reasons(self) -> list[RowCount]:
        """Return why rows were left out. The tallies add up to `counts.left_out`."""
        return [] if self.rows is None else _tally(self.rows, self.rows.left_out, ~self.repeated)

    def notes(self) -> list[RowCount]:
        """Return what is to be said of rows that were used."""
        if self.rows is None:
            return []
        return _tally(self.rows, self.rows.note, self._kept & ~filled(self.rows.left_out))

    def codes(self) -> list[tuple[RowCount, str | None]]:
        """Return each type code in the files with its kind, or None where that is in question."""
        if self.rows is None:
            return []
        kinds = {code: kind for source in self.sources for code, kind in source.kinds.items()}
        tallies = _tally(self.rows, self.rows.code, among(self.rows.code, *kinds))
        return [(tally, kinds[tally.text] if kinds[tally.text] in codes.KINDS else None) for tally in tallies]


def _tally(rows: Rows, column: Column, where: Flags) -> list[RowCount]:
    tallies = [
        RowCount(column[positions[0]], len(positions), [rows.place(p) for p in positions[:_PLACES_SHOWN]])
        for positions in groups(column.codes, np.flatnonzero(where & filled(column)))
    ]
    return sorted(tallies, key=lambda tally: -tally.rows)
