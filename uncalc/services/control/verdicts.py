"""Whether results are out of control, and why. Stored results and those being typed are judged alike."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from uncalc.metrology.checks.control_chart import Limits, beyond
from uncalc.metrology.rounding import at_place, fixed, last_place, plain, significant, with_units
from uncalc.models.control import ControlLimits
from uncalc.names import name_key
from uncalc.quantities import units
from uncalc.readers.log.results import Results
from uncalc.readers.log.rules import HIGHEST_LIKELY, LOWEST_LIKELY
from uncalc.readers.table import Flags, Floats, Indices
from uncalc.services.control.series import SeriesKey
from uncalc.services.materials.lookup import MaterialIndex


class AppliedLimits(NamedTuple):
    """The limits that each result is judged by. They are NaN where there are none."""

    centre: Floats
    sd: Floats
    provisional: Flags
    low: Floats
    high: Floats
    """The acceptance limits."""


class Verdict(NamedTuple):
    """Why a result is out of control."""

    cause: str
    provisional: bool = False
    """Only provisional limits put it out."""


def limits_of(stored: ControlLimits, key: SeriesKey) -> Limits:
    """Return limits that were set, in their series' units."""
    factor = (units.factor(stored.units, key.units) or 1) if key.measure == "result" else 1
    return Limits(stored.centre * factor, stored.sd * factor, key.measure == "difference")


def apply_limits(
    results: Results,
    at: Indices,
    key: SeriesKey,
    stored: Sequence[ControlLimits],
    provisional: Limits | None,
    materials: MaterialIndex,
) -> AppliedLimits:
    """Return the limits of these results, which are of one series."""
    days, lots = results.analysed[at].astype("datetime64[D]"), results.material_id[at]
    centre, sd = (np.full(len(at), figure, float) for figure in (provisional or (np.nan, np.nan))[:2])
    is_provisional = np.ones(len(at), bool)
    for limits in sorted(stored, key=lambda each: each.precedence):
        fits = of_lot_and_instrument(results, at, limits.lot_id, limits.instrument)
        if limits.first_day:
            fits &= days >= np.datetime64(limits.first_day)
        centre[fits], sd[fits] = limits_of(limits, key)[:2]
        is_provisional[fits] = False
    if key.measure == "recovery":
        return AppliedLimits(centre, sd, is_provisional, results.recovery_low[at], results.recovery_high[at])
    present, inverse = np.unique(lots, return_inverse=True)
    accepted = [materials.acceptance_limits(lot, key.analyte, key.units) for lot in present.tolist()]
    return AppliedLimits(centre, sd, is_provisional, *np.array(accepted)[inverse].T)


def of_lot_and_instrument(results: Results, at: Indices, lot: int | None, instrument: str) -> Flags:
    """Return which of these results are of a lot and an instrument. Either may be empty, for any."""
    chosen = results.material_id[at] == lot if lot else np.ones(len(at), bool)
    if wanted := name_key(instrument):
        chosen &= results.instrument.take(at).each(lambda name: name_key(name) == wanted)
    return chosen


def judge(key: SeriesKey, values: Floats, undetected: Flags, limits: AppliedLimits) -> dict[int, Verdict]:
    """Return a verdict, by position, on each result that is out of control. NaN passes no limit."""
    control = beyond(values, limits.centre, 3 * limits.sd, upper_only=key.measure == "difference")
    slack = 1e-9 * np.abs(values)
    acceptance = (values > limits.high + slack).astype(int) - (values < limits.low - slack)
    slip = ((values < LOWEST_LIKELY) | (values > HIGHEST_LIKELY)) & (key.measure == "recovery")
    found = dict.fromkeys(np.flatnonzero(undetected).tolist(), Verdict("It was not detected."))
    for at in np.flatnonzero((control != 0) | (acceptance != 0) | slip).tolist():
        passed = []
        if side := int(acceptance[at]):
            limit = float(limits.high[at] if side > 0 else limits.low[at])
            passed.append((side, f"the acceptance limit of {_in_units(key, plain(float(f'{limit:.6g}')))}"))
        if side := int(control[at]):
            which = "provisional control" if limits.provisional[at] else "control"
            sd = float(limits.sd[at])
            limit = float(limits.centre[at]) + 3 * side * sd
            passed.append((side, f"the {which} limit of {_in_units(key, limit_text(limit, sd))}"))
        words = " and ".join(f"{'above' if side > 0 else 'below'} {limit}" for side, limit in passed)
        sentences = [f"{words[0].upper()}{words[1:]}."] if words else []
        sentences += ["A recovery so far out is likely a slip."] * bool(slip[at])
        only_provisional = bool(limits.provisional[at] and not (acceptance[at] or slip[at]))
        found[at] = Verdict(" ".join(sentences), only_provisional)
    return found


def limit_text(limit: float, sd: float) -> str:
    """Return a limit or a centre, to the second digit of the standard deviation."""
    return at_place(limit, last_place(sd), scale=max(abs(limit), sd)) if sd else plain(float(f"{limit:.6g}"))


def value_text(measure: str, value: float) -> str:
    """Return a charted value, without units."""
    if measure == "result":
        return plain(float(f"{value:.5g}"))
    return fixed(value) if abs(value) < 1e6 else significant(value, 3)


def figure_text(key: SeriesKey, value: float) -> str:
    """Return such as `Recovery 98.0 %`."""
    name = {"recovery": "Recovery", "difference": "RPD", "result": "Result"}[key.measure]
    return f"{name} {_in_units(key, value_text(key.measure, value))}"


def _in_units(key: SeriesKey, figure: str) -> str:
    return with_units(figure, key.units if key.measure == "result" else "%")
