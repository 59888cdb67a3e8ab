"""The rules that depend on the materials and on other results, and so apply whenever results are loaded."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from uncalc.quantities import units
from uncalc.readers.log import codes, reasons
from uncalc.readers.log.arrays import among, filled
from uncalc.readers.log.duplicates import check_pairs
from uncalc.readers.log.figures import converted, factors
from uncalc.readers.log.matching import match_materials
from uncalc.readers.log.materials import MaterialRow
from uncalc.readers.log.reanalyses import superseded_runs
from uncalc.readers.log.recoveries import (
    REPORTED_ALONE,
    calculate_recoveries,
    has_figures,
    is_undetected,
    on_interval_scale,
)
from uncalc.readers.log.results import ResultRow, Results
from uncalc.readers.table import Column, Flags, Floats

LOWEST_LIKELY, HIGHEST_LIKELY = 10, 300
_SAME_VALUE = 0.005
"""A true value within this share of its material's is the same one, rounded."""


def settled(results: Results, materials: Sequence[MaterialRow] = ()) -> Results:
    """Return the results with their materials' values, and with a reason for each that cannot be used."""
    results = replace(results)
    unconverted = _assign_values(results, materials) if materials else np.zeros(len(results), bool)
    undetected = is_undetected(results)
    # A run with a recovery is never displaced by one that has none for want of a figure.
    usable = ~filled(results.left_out)
    with_figures = has_figures(results) | undetected
    for runs in (usable & with_figures, usable & ~with_figures):
        results.leave_out(superseded_runs(results, runs), reasons.REANALYSED)
    results.leave_out(undetected, reasons.NOT_DETECTED)
    if (lacking := among(results.kind, *codes.KNOWN_CONTENT) & np.isnan(results.recovery)).any():
        results.leave_out(lacking & unconverted, reasons.MATERIAL_UNITS)
        results.leave_out(
            lacking & (results.reference == 0) & on_interval_scale(results), reasons.TRUE_VALUE_ZERO
        )
        results.leave_out(lacking, reasons.NO_TRUE_VALUE)
    return results


def with_recoveries(rows: Iterable[ResultRow]) -> Results:
    """Return rows that came from no file, as an import would store them.

    A recovery that is given is taken as a reported one.
    """
    results = Results.from_records(
        row._replace(reported=row.recovery if row.reported is None else row.reported, recovery=None)
        for row in rows
    )
    results.units = results.units.map(units.spelling)
    calculate_recoveries(results)
    check_pairs(results)
    return results


def calculated(rows: Iterable[ResultRow], materials: Sequence[MaterialRow] = ()) -> Results:
    """Return rows that came from no file, as they would be once stored and loaded."""
    return settled(with_recoveries(rows), materials)


def likely_slips(results: Results, today: dt.date) -> dict[str, Flags]:
    """Return the results in use that a person should look at again, under what is odd about them."""
    used = ~filled(results.left_out)
    return {
        f"its recovery is under {LOWEST_LIKELY} %": used & (results.recovery < LOWEST_LIKELY),
        f"its recovery is over {HIGHEST_LIKELY} %": used & (results.recovery > HIGHEST_LIKELY),
        # The laboratory's clock may be a day ahead of the server's.
        "its date is in the future": results.analysed >= np.datetime64(today + dt.timedelta(days=2)),
        "its own true value was used, and differs from its material's": disagrees(results),
    }


def disagrees(results: Results) -> Flags:
    """Return the results whose own true value is not their material's."""
    return np.abs(results.reference - results.assigned_value) > _SAME_VALUE * np.abs(results.assigned_value)


def with_value_in_percent(results: Results, materials: Sequence[MaterialRow]) -> Flags:
    """Return the results whose material has a value in %, which shows that their own % is a content."""
    if "%" not in results.units.texts or not any(each.units == "%" for each in materials):
        return np.zeros(len(results), bool)
    in_percent = [each.units == "%" for each in materials]
    return np.array([*in_percent, False])[match_materials(results, materials)[1]]


def _assign_values(results: Results, materials: Sequence[MaterialRow]) -> Flags:
    """Fill in what the materials give, and return the results whose material is in other units."""
    lots, values = match_materials(results, materials)
    if not (found := lots >= 0).any():
        return found

    def figures(name: str) -> Floats:
        return np.array([*(getattr(each, name) for each in materials), None], float)[values]

    def texts(name: str, positions: np.ndarray) -> Column:
        return Column(["", *(getattr(each, name) for each in materials)], positions + 1).map(str)

    results.material_id = np.array([*(each.pk for each in materials), 0])[lots]
    results.material = results.material.replaced(found, texts("material", lots))
    results.lot = results.lot.replaced(found & ~filled(results.lot), texts("lot", lots))
    value, factor = figures("value"), factors(texts("units", values), results.units, in_water=True)
    factor[among(results.units, units.RECOVERY)] = np.nan
    results.assigned_value = converted(value, factor)
    assigned = ~np.isnan(results.assigned_value) & np.isnan(results.reference)
    assigned &= among(results.kind, *codes.KNOWN_CONTENT)
    results.reference_is_assigned = assigned
    results.reference = np.where(assigned, results.assigned_value, results.reference)
    results.reference_standard = np.where(disagrees(results), np.nan, converted(figures("standard"), factor))

    with np.errstate(all="ignore"):
        to_percent = np.where(
            figures("limits_are_recoveries") == 1, 1, 100 / np.where(value > 0, value, np.nan)
        )
    own_limits = ~np.isnan(results.recovery_low) | ~np.isnan(results.recovery_high)
    results.recovery_low = np.where(own_limits, results.recovery_low, figures("low") * to_percent)
    results.recovery_high = np.where(own_limits, results.recovery_high, figures("high") * to_percent)
    if assigned.any():
        results.reported = np.where(assigned & np.isnan(results.reported), results.recovery, results.reported)
        results.note = results.note.replaced(assigned & among(results.note, REPORTED_ALONE), "")
        calculate_recoveries(results, assigned)
    return np.isnan(factor) & ~np.isnan(value)
