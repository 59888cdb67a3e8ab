"""Surrogates, which are added to every sample and are not analytes."""

from __future__ import annotations

import numpy as np

from uncalc.names import name_key
from uncalc.readers.log.arrays import among, group_numbers
from uncalc.readers.log.mapping import Surrogate
from uncalc.readers.log.results import Rows

SURROGATE = "it is a surrogate"


def mark_surrogates(rows: Rows) -> None:
    """Mark the surrogates.

    One that nothing flags is known by being recovered from nearly all samples and blanks.
    """
    unspiked = among(rows.kind, "sample", "blank")
    recovered = unspiked & (rows.reported > 10)
    if recovered.any():
        field = group_numbers(rows.analyte, rows.technology)
        times, chances = (np.bincount(field, weights=each) for each in (recovered, unspiked))
        rows.surrogate |= ((times > 0.8 * chances) & (times > 1))[field]


def sort_surrogates(rows: Rows, chosen: list[Surrogate]) -> list[Surrogate]:
    """Make MIS of the chosen ones in ordinary samples, leave out the rest, and list all that were seen."""
    positions = np.flatnonzero(rows.surrogate)
    pairs = group_numbers(rows.analyte.take(positions), rows.technology.take(positions))
    firsts = positions[np.unique(pairs, return_index=True)[1]]
    seen = [Surrogate(analyte=rows.analyte[row], technology=rows.technology[row]) for row in firsts]
    keys = {(name_key(each.analyte), name_key(each.technology)) for each in chosen}
    mapped = np.zeros(len(rows), bool)
    mapped[positions] = np.array([(name_key(s.analyte), name_key(s.technology)) in keys for s in seen], bool)[
        pairs
    ]
    mapped &= among(rows.kind, "sample")
    rows.parent[mapped] = 0
    rows.leave_out(rows.surrogate & ~mapped, SURROGATE)
    rows.kind = rows.kind.replaced(rows.surrogate, "ignore").replaced(mapped, "MIS")
    return seen
