"""Spikes whose figures are not what they seem: recoveries in %, expected results and serial dilutions."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from uncalc.quantities import units
from uncalc.readers.log import codes
from uncalc.readers.log.arrays import among, any_in_group, filled, group_numbers, groups
from uncalc.readers.log.headed_tables import HeadedTable
from uncalc.readers.log.mapping import ImportQuestion
from uncalc.readers.log.recoveries import parents_to_subtract
from uncalc.readers.log.results import Rows
from uncalc.readers.names import squeezed
from uncalc.readers.table import Flags, Floats, Indices, quoted

PERCENT_AS_RECOVERY = "its result in % was taken as its recovery"
PARENT_TAKEN_OFF = "its true value includes the parent, which was taken off to give the amount spiked"
MAY_HOLD_PARENT = "its true value may include the parent"
SERIAL_DILUTION = "it has no amount spiked, and seems to be a serial dilution rather than a spike duplicate"

_HIGH_CONTENT = 35
"""Where samples hold more than this, in percent, a standard near 100 % may well be a content too."""


def _series(rows: Rows, where: Flags, *more: Indices) -> Iterator[Indices]:
    if where.any():
        yield from groups(group_numbers(rows.analyte, rows.technology, *more), np.flatnonzero(where))


def mark_percent_recoveries(rows: Rows, has_value_in_percent: Flags) -> None:
    """Give `% recovery` as the units of results in % that are recoveries, and not contents."""
    percent = among(rows.units, "%")
    known = among(rows.kind, *codes.KNOWN_CONTENT)
    if not (percent & known).any():
        return
    test = group_numbers(rows.analyte, rows.technology, rows.matrix)
    unspiked = among(rows.kind, "sample", "blank", *codes.DUPLICATES) & ~rows.surrogate
    high_contents = unspiked & percent & (rows.result > _HIGH_CONTENT)
    contents = (
        any_in_group(group_numbers(rows.analyte, rows.technology), high_contents) | has_value_in_percent
    )
    concentrations = any_in_group(test, unspiked & rows.units.each(units.per))
    with np.errstate(all="ignore"):
        from_100 = np.abs(np.log(rows.result / 100))
        as_content = (rows.result - np.nan_to_num(parents_to_subtract(rows))) / rows.reference
        from_reference = np.where(as_content > 0, np.abs(np.log(as_content)), np.inf)
    recovery = np.zeros(len(rows), bool)
    for at in _series(rows, percent & known & ~contents, test, rows.kind.codes):
        if not len(found := at[rows.result[at] > 0]):
            continue
        distance = np.median(from_100[found])
        if (rows.reference[found] == 100).all():
            recovery[at] = True
        elif len(stated := found[rows.reference[found] > 0]):
            # A content within half as much again of its true value is one, however near to 100 it lies.
            fits = np.median(from_reference[stated]) < max(distance, np.log(1.5))
            recovery[at] = not fits and (distance < np.log(2) or concentrations[at[0]])
        elif concentrations[at[0]] or rows.kind[at[0]] in codes.RECOVERY_SERIES:
            recovery[at] = distance < np.log(1.5) or concentrations[at[0]]
    rows.units = rows.units.replaced(recovery, units.RECOVERY)
    rows.add_note(
        recovery & ~concentrations & np.isnan(rows.reported) & (rows.reference != 100), PERCENT_AS_RECOVERY
    )


def take_off_parents(rows: Rows, sources: list[HeadedTable], answer: str | None) -> list[ImportQuestion]:
    """Turn a spike's expected result into the amount spiked, and ask where it is unclear which it is."""
    spikes = rows.may_hold_parent & (rows.parent > 0) & (rows.reference > 0) & among(rows.kind, "MIS")
    spikes &= ~among(rows.units, units.RECOVERY)
    holding, doubtful = spikes & (answer == "total"), np.zeros(len(rows), bool)
    for at in _series(rows, spikes & (answer is None), rows.source):
        heading = squeezed(sources[rows.source[at[0]]].roles.get("reference", ""))
        verdict = _holds_parent(rows, at, heading)
        holding[at], doubtful[at] = verdict is True, verdict is None
    rows.leave_out(holding & (rows.reference <= rows.parent), "its expected result is not above its parent")
    holding &= rows.reference > rows.parent
    rows.reference[holding] = _rounded(rows.reference[holding] - rows.parent[holding], 10)
    rows.add_note(holding, PARENT_TAKEN_OFF)
    doubtful &= ~filled(rows.left_out) & np.isnan(rows.reported)
    if not doubtful.any():
        return []
    rows.leave_out(doubtful, MAY_HOLD_PARENT)
    first = int(np.argmax(doubtful))
    heading = quoted(sources[rows.source[first]].roles.get("reference", ""))
    return [
        ImportQuestion(
            "spike_reference",
            rows.place(first),
            f"For a matrix spike, {heading} could be the amount spiked, or the parent plus the spike.",
            choices={"added": "The amount spiked", "total": "The parent plus the spike"},
            optional=True,
            flags='a --layout with "spike_reference": "added" or "total"',
        )
    ]


def _holds_parent(rows: Rows, at: Indices, heading: str) -> bool | None:
    """Return whether these true values include their parents, or None if they may.

    An amount spiked is a round figure, or one of a few. An expected result is so only without its parent.
    """
    reference, parent = rows.reference[at], rows.parent[at]
    if (reference <= parent).mean() > 0.1:
        return False
    at, reference, parent = at[reference > parent], reference[reference > parent], parent[reference > parent]
    added = reference - parent
    with np.errstate(all="ignore"):
        recoveries = [100 * (rows.result[at] - parent) / amount for amount in (reference, added)]
    if (checked := ~np.isnan(rows.reported[at] + rows.result[at])).any():
        as_given, without = (np.median(np.abs(each - rows.reported[at])[checked]) for each in recoveries)
        if min(as_given, without) < 1 < max(as_given, without):
            return bool(without < as_given)
    rounder = _digits(reference) - _digits(added)
    levels, levels_without = len(np.unique(reference)), len(np.unique(_rounded(added, 2)))
    varies_with_parent = levels >= 3 and (
        np.ptp(added) < min(np.ptp(reference), added.min()) / 10
        or (levels >= 8 and 3 * levels_without <= len(np.unique(_rounded(reference, 2))))
    )
    if varies_with_parent or (np.median(rounder) >= 2 and (levels > 1 or heading != "reference")):
        return True
    if heading == "reference" or not (found := ~np.isnan(rows.result[at])).any():
        return False
    as_given, without = (abs(np.median(each[found]) - 100) for each in recoveries)
    is_amount = np.median(rounder) < 0 and (levels == 1 or np.median(_digits(reference)) <= 2)
    suspect = np.median(rounder) > 0 or heading.startswith(("expected", "target", "theoretical"))
    return None if suspect and not is_amount and without + 2 < as_given else False


def _rounded(values: Floats, digits: int) -> Floats:
    return np.array([float(f"{value:.{digits}g}") for value in values.tolist()])


def _digits(values: Floats) -> Indices:
    """Return the number of significant digits that each figure needs."""
    return np.array([len(f"{value:.8e}".partition("e")[0].rstrip("0")) - 1 for value in values.tolist()])


def leave_out_serial_dilutions(rows: Rows) -> None:
    """Leave out the `SD` rows that are an ICP's serial dilutions, whose "recovery" is often a difference."""
    spikes = among(rows.kind, "MIS")
    unspiked = spikes & rows.code.each(lambda code: codes.code_key(code) == "sd") & ~(rows.reference > 0)
    if not unspiked.any():
        return
    with np.errstate(all="ignore"):
        like_parent = np.abs(rows.result / rows.parent - 1) < 0.25
    recovery = np.where(among(rows.units, units.RECOVERY), rows.result, rows.reported)
    others_have_amounts = any_in_group(rows.source, spikes & (rows.reference > 0))
    dilutions = np.zeros(len(rows), bool)
    for at in groups(rows.source, np.flatnonzero(unspiked)):
        stated = recovery[at][~np.isnan(recovery[at])]
        is_difference = len(stated) >= 3 and np.median(stated) < 30
        lacks_amount = others_have_amounts[at[0]] and not (len(stated) and np.median(stated) >= 30)
        dilutions[at] = like_parent[at].mean() > 0.5 or is_difference or lacks_amount
    rows.leave_out(dilutions, SERIAL_DILUTION)
