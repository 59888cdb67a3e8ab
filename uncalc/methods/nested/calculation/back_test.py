"""A nested estimate's three intervals, tried on spikes that it did not use.

Results and true values are in percent of the spike's nominal value.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from uncalc.errors import InputError
from uncalc.methods.nested.calculation.back_out import SAME
from uncalc.methods.nested.calculation.documents import CheckOutput, NestedInput, NestedOutput
from uncalc.methods.nested.calculation.series import summarise
from uncalc.methods.nested.calculation.terms import MIN_RESULTS
from uncalc.metrology.checks.coverage import BackTest, Floats, count_coverage
from uncalc.metrology.documents import Notice, warning
from uncalc.metrology.rounding import fixed, percent, plain
from uncalc.metrology.statistics import student_t


def later_spikes(output: NestedOutput, deviations: Sequence[float]) -> BackTest:
    """Test a finished estimate on the percent deviations of matrix spikes that are not in it."""
    measured = 100 + np.array(deviations, dtype=float)
    if not np.isfinite(measured).all():
        raise InputError.at("deviations", "must all be finite numbers.")
    return _tally(output, measured, bounds(measured, output.expanded, output.recovery, output.prediction.h))


def leave_one_out(given: NestedInput, output: NestedOutput) -> BackTest | None:
    """Test each result of `output.prediction.series` against the estimate made without it.

    None where that series is summary figures, or would fall out of use with one result fewer.
    """
    name = output.prediction.series
    deviations = np.array(summarise(name, given.series[name]).deviations)
    if len(deviations) <= MIN_RESULTS:
        return None
    means, variances = _without_each(deviations)
    n = len(deviations) - 1

    # Only the highest component changes, so each back-out is one subtraction (Equation A.12).
    top = next(part for part in output.components.values() if part.series == name)
    lower = [output.components[component] for component in top.subtracted]
    below = math.fsum((part.standard or 0) ** 2 for part in lower)
    routine_below = math.fsum((part.standard or 0) ** 2 for part in lower if part.routine)
    standards = np.sqrt(routine_below + np.maximum(variances - below, 0))

    t = student_t(output.confidence, n - 1)
    k = np.full(len(deviations), t)
    if lower:
        series = [output.series[part.series] for part in lower]
        rival = min(one.n for one in series if (one.sd or 0) ** 2 >= below * (1 - 4 * SAME))
        k[variances <= below * (1 + 2 * SAME)] = student_t(output.confidence, min(n, rival) - 1)
        k[variances < below * (1 - 2 * SAME)] = student_t(output.confidence, rival - 1)

    # With a mean recovery of zero or less there is no estimate, and so no interval.
    recoveries = np.where(means > -100, 100 + means, np.nan)
    expanded = np.where(means > -100, k * standards, np.nan)
    h = t * np.sqrt(variances) / recoveries * math.sqrt(1 + 1 / n)
    measured = 100 + deviations
    return _tally(output, measured, bounds(measured, expanded, 100 * recoveries / true_value(output), h))


def true_value(output: NestedOutput) -> float:
    """Return 100, times SPE's recovery where the method puts that bias on the spike."""
    spike = output.components["SPE"]
    return 100.0 if spike.recovery is None or spike.routine else spike.recovery


def bounds(
    measured: Floats, expanded: Floats | float, recovery: Floats | float, h: Floats | float
) -> dict[str, tuple[Floats, Floats]]:
    """Return the ends of the intervals that `intervals.apply` gives, for many results at once."""
    with np.errstate(all="ignore"):
        corrected = measured / (recovery / 100)
        arm, corrected_arm = np.abs(measured) * expanded / 100, np.abs(corrected) * expanded / 100
        positive = np.where(measured > 0, corrected, np.nan)
        return {
            "result": (measured - arm, measured + arm),
            "corrected": (corrected - corrected_arm, corrected + corrected_arm),
            "predicted": (positive / (1 + h), positive / np.maximum(1 - h, 0)),
        }


def check(output: NestedOutput, deviations: Sequence[float]) -> tuple[CheckOutput, list[Notice]]:
    """Return the output document's `check`, and the notice `undercovers`."""
    test = later_spikes(output, deviations)
    shares = {name: coverage.percent for name, coverage in test.intervals.items()}
    found = CheckOutput(n=test.n, **shares)
    if test.verdict != "undercovers":
        return found, []
    advice = (
        "Precision or bias may have changed: look at the control chart, and estimate again from recent data."
    )
    if test.intervals["predicted"].verdict != "undercovers":
        advice = (
            f"The predicted interval, which allows for the known bias of {percent(output.bias)} % and all "
            f"the spikes' scatter, held for {fixed(found.predicted or 0)} %. Report that interval too, or "
            "find and remove the cause."
        )
    message = (
        f"The uncertainty interval held the true value for only {test.intervals['result'].held:,} of the "
        f"{test.n:,} matrix spikes checked ({fixed(found.result or 0)} %), too few for the stated "
        f"{plain(output.confidence)} %. {advice}"
    )
    return found, [warning("undercovers", message)]


def _tally(output: NestedOutput, measured: Floats, ends: dict[str, tuple[Floats, Floats]]) -> BackTest:
    return count_coverage(measured, np.full(len(measured), true_value(output)), ends, output.confidence)


def _without_each(values: Floats) -> tuple[Floats, Floats]:
    """Return the mean and variance of the rest, for each value left out."""
    n, residuals = len(values), values - values.mean()
    means = values.mean() - residuals / (n - 1)
    variances = np.maximum(residuals @ residuals - residuals**2 * n / (n - 1), 0) / (n - 2)
    # The furthest value may hold nearly all the variance, and subtracting it would leave only residue.
    furthest = int(np.abs(residuals).argmax())
    rest = np.delete(values, furthest)
    means[furthest], variances[furthest] = rest.mean(), rest.var(ddof=1)
    return means, variances
