"""Finding the ordinary sample that a spike or a duplicate was made from."""

from __future__ import annotations

import numpy as np

from uncalc.names import name_key
from uncalc.readers.log import codes
from uncalc.readers.log.arrays import Key, among, filled, group_numbers
from uncalc.readers.log.results import Rows
from uncalc.readers.log.rows import factors
from uncalc.readers.table import Column, Flags


def find_parents(rows: Rows) -> None:
    """Find the parent samples.

    For rows with no parent's result. A blank in a column of parents defers to a reported recovery.
    """
    wanted = among(rows.kind, *codes.OF_OWN_MATRIX) & ~rows.surrogate & _lacks_parent(rows)
    wanted &= rows.seeks_parent | np.isnan(rows.reported) | ~among(rows.kind, "MIS")
    if not wanted.any() or not among(rows.kind, "sample").any():
        return
    named = filled(rows.parent_sample)
    for names in (rows.sample_id, rows.lab_id, rows.sample_name):
        match_parent_samples(rows, wanted & named, rows.parent_sample, names)
    wanted &= ~named
    for names in (rows.sample_name, rows.sample_id, rows.lab_id):
        match_parent_samples(rows, wanted, names, names)
        match_parent_samples(rows, wanted, names.map(lambda name: codes.QC_SUFFIX.sub("", name[:200])), names)


def _lacks_parent(rows: Rows) -> Flags:
    return np.isnan(rows.parent) & ~rows.parent_non_detect


def match_parent_samples(rows: Rows, children: Flags, sought: Column, names: Column) -> None:
    """Give each child the result of the ordinary sample that has the name it seeks, if there is just one.

    Sites keep their names from one visit to the next, so the same file and the same days are tried first.
    """
    children = children & _lacks_parent(rows) & filled(sought)
    samples = among(rows.kind, "sample") & (~np.isnan(rows.result) | rows.non_detect)
    if not children.any() or not samples.any():
        return
    young, old = np.flatnonzero(children), np.flatnonzero(samples)
    name = Column.joined([sought.take(young), names.take(old)]).map(name_key)
    useful = np.isin(name.codes, name.codes[: len(young)])
    name, both = name.take(useful), np.concatenate([young, old])[useful]
    old = both[len(young) :]
    if not len(old):
        return
    same = group_numbers(name, *(c.take(both).map(name_key) for c in (rows.analyte, rows.technology)))
    file, collected = rows.source[both], rows.collected.take(both)
    day, dated = rows.analysed[both].astype("datetime64[D]"), filled(collected)
    values = group_numbers(rows.result[old], rows.units.take(old))
    found = np.full(len(young), -1)
    narrowings: list[list[Key]] = [
        [file, collected, day],
        [file, collected],
        [file, day],
        [file],
        [collected],
        [],
    ]
    for keys in narrowings:
        numbers = group_numbers(same, *keys)
        mine, theirs = numbers[: len(young)], numbers[len(young) :]
        candidate = np.full(len(numbers), -1)
        candidate[theirs] = np.arange(len(old))
        candidate[theirs[values != values[candidate[theirs]]]] = -1
        match = candidate[mine]
        other = match + len(young)
        other_visit = (
            dated[: len(young)] & dated[other] & (collected.codes[: len(young)] != collected.codes[other])
        )
        found = np.where((found < 0) & ~other_visit, match, found)
        if (found >= 0).all():
            break
    child, parent = young[found >= 0], old[found[found >= 0]]
    factor = factors(rows.units.take(parent), rows.units.take(child))
    rows.parent[child] = rows.result[parent] * factor
    rows.parent_non_detect[child] = rows.non_detect[parent]
    rows.quantitation_limit[child] = np.fmax(
        rows.quantitation_limit[child], rows.quantitation_limit[parent] * factor
    )
