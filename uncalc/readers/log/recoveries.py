"""The recovery of each spike and standard."""

from __future__ import annotations

import numpy as np

from uncalc.readers.log import codes
from uncalc.readers.log.arrays import among, group_numbers, groups
from uncalc.readers.log.results import Rows
from uncalc.readers.table import Flags

MAX_DIFFERENCE = 5
MAX_PARENT = 4
SWAMPED = f"its parent is more than {MAX_PARENT} times the spike"
WITH_PARENT = "its true value seems to include the parent, and the amount spiked is not given"
REPORTED_ALONE = "the reported recovery was used, since the figures to calculate it are missing"
REPORTED_INSTEAD = (
    "the reported recovery was used, "
    f"since it differs from the calculated one by more than {MAX_DIFFERENCE} points"
)
_ROUNDING = 1e-9


def calculate_recoveries(rows: Rows) -> None:
    """100 (result - parent) / reference, with a parent for matrix spikes only, 0 if not detected."""
    known, spikes = among(rows.kind, *codes.KNOWN_CONTENT), among(rows.kind, "MIS")
    parent = np.where(spikes & ~rows.parent_non_detect, rows.parent, 0)
    with np.errstate(all="ignore"):
        calculated = np.where(rows.reference > 0, 100 * (rows.result - parent) / rows.reference, np.nan)
    calculated[np.abs(calculated) > 1e50] = np.nan
    itself = rows.is_recovery | _percent_is_recovery(rows, known)
    calculated = np.where(itself, rows.result, calculated)
    alone = known & np.isnan(calculated) & ~np.isnan(rows.reported)
    instead = known & (np.abs(calculated - rows.reported) > MAX_DIFFERENCE + _ROUNDING)
    rows.recovery = np.where(alone | instead, rows.reported, np.where(known, calculated, np.nan))
    rows.note = rows.note.replaced(alone, REPORTED_ALONE).replaced(instead, REPORTED_INSTEAD)

    swamped = (rows.reference > 0) & (parent > MAX_PARENT * rows.reference * (1 + _ROUNDING))
    rows.leave_out(spikes & swamped & ~itself, SWAMPED)
    unchecked = spikes & ~itself & np.isnan(rows.reported) & (parent > 0) & (rows.reference > parent)
    rows.leave_out(_hold_their_parents(rows, unchecked), WITH_PARENT)
    lacking = among(rows.kind, *codes.RECOVERY_SERIES) & np.isnan(rows.recovery)
    rows.leave_out(lacking & rows.non_detect, "it is a non-detect with no reported recovery")
    no_result = np.isnan(rows.result) & np.isnan(rows.recovery) & ~rows.non_detect
    rows.leave_out((known | among(rows.kind, "blank")) & no_result, "it has no result")
    rows.leave_out(lacking & ~(rows.reference > 0), "it has no true value or amount spiked, and no recovery")
    rows.leave_out(lacking & np.isnan(parent), "its parent's result was not found, and it has no recovery")
    rows.leave_out(lacking, "its figures are too large or too small to calculate with")


def _hold_their_parents(rows: Rows, spikes: Flags) -> Flags:
    """Return the spikes whose true value includes their parent.

    Some exports give a spike's expected result. That varies with the parent, by a constant difference.
    """
    holding = np.zeros(len(rows), bool)
    for at in groups(group_numbers(rows.analyte, rows.technology), np.flatnonzero(spikes)):
        if len(set((reference := rows.reference[at]).tolist())) >= 3:
            added = reference - rows.parent[at]
            holding[at] = np.ptp(added) < min(np.ptp(reference), added.min()) / 10
    return holding


def _percent_is_recovery(rows: Rows, known: Flags) -> Flags:
    """Return the rows whose result in % is a recovery.

    Results in % may be contents, as of fat. They are recoveries if nearer 100 than their references.
    """
    percent = known & among(rows.units, "%") & (rows.result > 0)
    is_recovery = np.zeros(len(rows), bool)
    if percent.any():
        for positions in groups(group_numbers(rows.analyte, rows.technology), np.flatnonzero(percent)):
            results, references = np.log(rows.result[positions]), rows.reference[positions]
            from_100 = np.median(np.abs(results - np.log(100)))
            stated = references > 0
            from_reference = np.abs(results[stated] - np.log(references[stated]))
            is_recovery[positions] = from_100 < min(
                np.log(2), np.median(from_reference) if stated.any() else 1
            )
    return is_recovery
