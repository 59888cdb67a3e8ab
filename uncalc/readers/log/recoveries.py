"""The recovery of each spike and standard."""

from __future__ import annotations

import numpy as np

from uncalc.quantities import units
from uncalc.readers.log import codes, reasons
from uncalc.readers.log.arrays import among, each_combination
from uncalc.readers.log.matrices import NATURAL_MATERIALS
from uncalc.readers.log.results import Results
from uncalc.readers.table import Flags, Floats, Indices

MAX_DIFFERENCE = 5
REPORTED_ALONE = "the reported recovery was used, since the figures to calculate it are missing"
REPORTED_INSTEAD = (
    "the reported recovery was used, "
    f"since it differs from the calculated one by more than {MAX_DIFFERENCE} points"
)
_ROUNDING = 1e-9


def calculate_recoveries(rows: Results, where: Flags | None = None) -> None:
    """100 (result - parent) / reference, with a parent for matrix spikes only, 0 if not detected."""
    where = np.ones(len(rows), bool) if where is None else where
    known, spikes = where & among(rows.kind, *codes.KNOWN_CONTENT), where & among(rows.kind, "MIS")
    parent = parents_to_subtract(rows)
    has_true_value = (rows.reference > 0) | ((rows.reference < 0) & on_interval_scale(rows))
    with np.errstate(all="ignore"):
        calculated = np.where(has_true_value, 100 * (rows.result - parent) / rows.reference, np.nan)
    too_large = np.abs(calculated) > 1e50
    itself = among(rows.units, units.RECOVERY)
    calculated = np.where(itself, rows.result, np.where(too_large, np.nan, calculated))
    alone = known & np.isnan(calculated) & ~np.isnan(rows.reported)
    instead = known & (np.abs(calculated - rows.reported) > MAX_DIFFERENCE + _ROUNDING)
    rows.recovery = np.where(alone | instead, rows.reported, np.where(known, calculated, rows.recovery))
    rows.add_note(alone, REPORTED_ALONE)
    rows.add_note(instead, REPORTED_INSTEAD)

    swamped = (rows.reference > 0) & (parent > reasons.MAX_PARENT * rows.reference * (1 + _ROUNDING))
    rows.leave_out(spikes & swamped & ~(itself & np.isnan(rows.parent)), reasons.SWAMPED)
    lacking = np.isnan(rows.recovery) & ~rows.non_detect
    rows.leave_out(
        (known | (where & among(rows.kind, "blank"))) & lacking & np.isnan(rows.result), "it has no result"
    )
    rows.leave_out(
        known & lacking & has_true_value & np.isnan(parent),
        "its parent's result was not found, and it has no recovery",
    )
    rows.leave_out(known & lacking & too_large, "its figures are too large or too small to calculate with")


def parents_to_subtract(rows: Results, at: Indices | slice = slice(None)) -> Floats:
    return np.where(among(rows.kind.take(at), "MIS") & ~rows.parent_non_detect[at], rows.parent[at], 0)


def on_interval_scale(rows: Results) -> Flags:
    """Return the results whose scale has no true zero, such as °C. Their true value may be 0 or less."""
    return ~each_combination(units.has_true_zero, [rows.units, rows.analyte], bool)


def has_figures(results: Results) -> Flags:
    """Return whether each result has what its kind needs, so that it can be used or put back."""
    no_recovery = among(results.kind, *codes.KNOWN_CONTENT) & np.isnan(results.recovery)
    no_pair = among(results.kind, *codes.DUPLICATES) & ~(np.minimum(results.result, results.parent) > 0)
    no_blank = among(results.kind, "blank") & np.isnan(results.result) & ~results.non_detect
    return np.asarray(~(no_recovery | no_pair | no_blank | is_undetected(results)))


def is_undetected(results: Results) -> Flags:
    """Return the failed spikes: not detected, or reported as 0 with no figures behind that."""
    nothing_found = results.non_detect & ~(results.recovery > 0)
    no_figures = np.isnan(results.result) | (among(results.units, units.RECOVERY) & (results.result == 0))
    # An amount of 0 says that this analyte was not spiked.
    spiked = among(results.kind, *codes.KNOWN_CONTENT) & (results.reference != 0)
    # Nor need a material hold an analyte for which it has no value.
    of_material = among(results.kind, *NATURAL_MATERIALS) | (results.material_id != 0)
    spiked &= ~(of_material & np.isnan(results.reference) & np.isnan(results.recovery))
    return np.asarray(spiked & (nothing_found | (no_figures & (results.recovery == 0))))
