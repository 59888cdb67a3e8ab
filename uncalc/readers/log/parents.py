"""Finding the ordinary sample that a spike or a duplicate was made from."""

from __future__ import annotations

import numpy as np

from uncalc.names import name_key
from uncalc.readers.log import codes
from uncalc.readers.log.arrays import Key, among, filled, group_numbers
from uncalc.readers.log.differences import both_stated_and_differ
from uncalc.readers.log.figures import converted, factors
from uncalc.readers.log.identifiers import DAY, seconds_of
from uncalc.readers.log.reanalyses import superseded_runs, without_suffix
from uncalc.readers.log.results import Rows
from uncalc.readers.table import Column, Flags, Indices

WEEK = 7 * DAY


def reportable_samples(rows: Rows) -> Flags:
    """Return the ordinary samples that can be parents: one run of each, and none that was withheld."""
    samples = among(rows.kind, "sample") & (~np.isnan(rows.result) | rows.non_detect) & ~filled(rows.left_out)
    return samples & ~superseded_runs(rows, samples) if samples.any() else samples


def find_parents(rows: Rows, samples: Flags) -> None:
    """Find the parent samples.

    For rows with no parent's result. A blank in a column of parents defers to a reported recovery.
    """
    wanted = among(rows.kind, *codes.OF_OWN_MATRIX) & ~rows.surrogate & _lacks_parent(rows)
    wanted &= rows.seeks_parent | np.isnan(rows.reported) | ~among(rows.kind, "MIS")
    if not wanted.any() or not samples.any():
        return
    named = filled(rows.parent_sample)
    for names in (rows.sample_id, rows.lab_id, rows.sample_name):
        match_parent_samples(rows, wanted & named, samples, rows.parent_sample, names, is_named=True)
    wanted &= ~named
    for names in (rows.sample_name, rows.sample_id, rows.lab_id):
        if (wanted & _lacks_parent(rows)).any():
            names = names.map(without_suffix) if rows.reanalysis.any() else names
            match_parent_samples(rows, wanted, samples, names, names)
            stems = names.map(lambda name: codes.QC_SUFFIX.sub("", name[:200]))
            match_parent_samples(rows, wanted, samples, stems, names)


def _lacks_parent(rows: Rows) -> Flags:
    return np.isnan(rows.parent) & ~rows.parent_non_detect


def match_parent_samples(
    rows: Rows, children: Flags, samples: Flags, sought: Column, names: Column, *, is_named: bool = False
) -> None:
    """Give each child the result of the ordinary sample that has the name it seeks, if there is just one.

    Sites keep their names from one visit to the next, so the parent must be of the same collection or
    batch, or analysed within a week. One that the file names as the parent may be older.
    """
    children = children & _lacks_parent(rows) & filled(sought)
    if not children.any() or not samples.any():
        return
    young, old = np.flatnonzero(children), np.flatnonzero(samples & ~children)
    name = Column.joined([sought.take(young), names.take(old)]).map(name_key)
    useful = np.isin(name.codes, name.codes[: len(young)])
    name, both = name.take(useful), np.concatenate([young, old])[useful]
    if len(both) == len(young):
        return
    found = _Search(rows.take(both), name, len(young), is_named).run()
    child, parent = young[found >= 0], both[found[found >= 0]]
    factor = factors(rows.units.take(parent), rows.units.take(child), in_water=True)
    rows.parent[child] = converted(rows.result[parent], factor)
    rows.parent_non_detect[child] = rows.non_detect[parent]
    rows.quantitation_limit[child] = np.fmax(
        rows.quantitation_limit[child], converted(rows.quantitation_limit[parent], factor)
    )


class _Search:
    """Matches the first `count` rows, the children, with the samples that follow them."""

    def __init__(self, rows: Rows, name: Column, count: int, is_named: bool) -> None:
        self.rows, self.count, self.is_named = rows, count, is_named
        self.same = group_numbers(name, rows.analyte.map(name_key), rows.technology.map(name_key))
        self.seconds, self.dated = seconds_of(rows), ~np.isnat(rows.analysed)
        self.values = group_numbers(rows.result, rows.units)
        self.found = np.full(count, -1)

    def run(self) -> Indices:
        rows, day = self.rows, self.seconds // DAY
        narrowings: list[list[Key]] = [
            [rows.source, rows.collected, rows.batch, day],
            [rows.source, rows.collected, rows.batch],
            [rows.source, rows.collected],
            [rows.collected, rows.batch],
            [rows.collected],
            [rows.source, day],
            [day],
            [rows.source],
            [],
        ]
        matrix = rows.matrix.map(name_key)
        for same in (group_numbers(self.same, matrix), self.same)[: 1 + (len(matrix.texts) > 1)]:
            for keys in narrowings:
                self._accept(self._only_one(group_numbers(same, *keys)))
                if (self.found >= 0).all():
                    return self.found
            self._accept(self._only_one_within_a_week(same))
        return self.found

    def _only_one(self, numbers: Indices) -> Indices:
        samples = np.arange(self.count, len(numbers))
        theirs = numbers[samples]
        candidate = np.full(len(numbers), -1)
        candidate[theirs] = samples
        candidate[theirs[self.values[samples] != self.values[candidate[theirs]]]] = -1
        return candidate[numbers[: self.count]]

    def _only_one_within_a_week(self, same: Indices) -> Indices:
        """Return the only sample of the week up to the child's day or, failing any, of the week after."""
        line = same * 2**36 + np.where(self.dated, self.seconds, -(2**34))
        samples = self.count + np.argsort(line[self.count :], kind="stable")
        mine, theirs = line[: self.count], line[samples]
        tomorrow = mine - self.seconds[: self.count] % DAY + DAY
        start, middle, end = (
            np.searchsorted(theirs, edge) for edge in (mine - WEEK + 1, tomorrow, mine + WEEK)
        )
        count = np.where(middle > start, middle, end) - start
        return np.where(
            (count == 1) & self.dated[: self.count], samples[np.minimum(start, len(samples) - 1)], -1
        )

    def _accept(self, match: Indices) -> None:
        child = np.flatnonzero((self.found < 0) & (match >= 0))
        rows, parent = self.rows, match[child]
        related = ~(self.dated[child] & self.dated[parent]) | self.is_named
        related |= np.abs(self.seconds[child] - self.seconds[parent]) < WEEK
        for column in (rows.collected, rows.batch):
            related |= filled(column)[child] & (column.codes[child] == column.codes[parent])
        related &= ~both_stated_and_differ(rows.collected, child, parent)
        factor = factors(rows.units.take(parent), rows.units.take(child), in_water=True)
        related &= ~np.isnan(factor)
        self.found[child[related]] = parent[related]
