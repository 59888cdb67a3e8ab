"""A nested estimate's intervals, tried on spikes that it did not use.

Results and true values are in percent of the spike's nominal value.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np
from scipy.special import stdtrit

from uncalc.errors import InputError
from uncalc.methods.nested.calculation import bias_inclusive
from uncalc.methods.nested.calculation.back_out import SAME
from uncalc.methods.nested.calculation.documents import (
    CheckOutput,
    NestedInput,
    NestedOutput,
    SeriesFigures,
    SeriesInput,
)
from uncalc.methods.nested.calculation.series import summarise
from uncalc.methods.nested.calculation.terms import MIN_RESULTS
from uncalc.metrology.checks.coverage import BackTest, Floats, count_coverage
from uncalc.metrology.documents import Notice, warning
from uncalc.metrology.rounding import fixed, percent, plain
from uncalc.metrology.statistics import student_t

Ends = dict[str, tuple[Floats, Floats]]


def later_spikes(output: NestedOutput, deviations: Sequence[float]) -> BackTest:
    """Test a finished estimate on the percent deviations of matrix spikes that are not in it.

    NaN stands for a spike that was not detected, which is a miss.
    """
    measured = 100 + np.array(deviations, dtype=float)
    if np.isinf(measured).any():
        raise InputError.at("deviations", "must all be finite numbers.")
    return _tally(output, measured, interval_ends(output, measured))


def interval_ends(output: NestedOutput, measured: Floats) -> Ends:
    """Return the ends of the intervals that `intervals.apply` gives, for many results at once."""
    ends = bounds(measured, output.expanded, output.recovery, output.prediction.h)
    if figure := output.bias_inclusive:
        expanded, arm = figure.expanded or math.nan, figure.t * figure.prediction_sd
        ends["bias_inclusive"] = bias_inclusive.ends(
            measured, expanded / 100, figure.recovery / 100, arm / 100
        )
    return ends


def tested_series(output: NestedOutput) -> str:
    """Return the series that the reported figure rests on."""
    return (output.reported_bias_inclusive or output.prediction).series


def leave_one_out(given: NestedInput, output: NestedOutput, undetected: int = 0) -> BackTest | None:
    """Test each result of `tested_series` against the estimate made without it.

    Each of its `undetected` spikes is a miss. None where that series is summary figures, or would not serve
    with one result fewer.
    """
    name = tested_series(output)
    deviations = np.array(summarise(name, given.series[name]).deviations)
    if len(deviations) <= MIN_RESULTS:
        return None
    means, variances = _without_each(deviations)
    measured = 100 + deviations
    ends = _sop_without_each(output, measured, means, variances)
    if output.bias_inclusive and output.bias_inclusive.series == name:
        days = _days_without_each(given.series[name], output.series[name])
        ends["bias_inclusive"] = _bias_inclusive_without_each(output, measured, means, variances, days)
    missed = np.full(undetected, np.nan)
    ends = {kind: (np.append(low, missed), np.append(high, missed)) for kind, (low, high) in ends.items()}
    return _tally(output, np.append(measured, missed), ends)


def _sop_without_each(output: NestedOutput, measured: Floats, means: Floats, variances: Floats) -> Ends:
    n, other = len(measured) - 1, output.other_standard
    # Only the highest component changes, so each back-out is one subtraction (Equation A.12).
    top = next(part for part in output.components.values() if part.series == output.prediction.series)
    lower = [output.components[component] for component in top.subtracted]
    below = math.fsum((part.standard or 0) ** 2 for part in lower)
    routine_below = math.fsum((part.standard or 0) ** 2 for part in lower if part.routine)
    standards = np.sqrt(routine_below + np.maximum(variances - below, 0) + other**2)

    t = student_t(output.confidence, n - 1)
    k = np.full(len(measured), t)
    if lower:
        series = [output.series[part.series] for part in lower]
        rival = min(one.n for one in series if (one.sd or 0) ** 2 >= below * (1 - 4 * SAME))
        k[variances <= below * (1 + 2 * SAME)] = student_t(output.confidence, min(n, rival) - 1)
        k[variances < below * (1 - 2 * SAME)] = student_t(output.confidence, rival - 1)

    # With a mean recovery of zero or less there is no estimate, and so no interval.
    recoveries = np.where(means > -100, 100 + means, np.nan)
    expanded = np.where(means > -100, k * standards, np.nan)
    h = t * np.hypot(np.sqrt(variances) / recoveries * math.sqrt(1 + 1 / n), other / 100)
    return bounds(measured, expanded, 100 * recoveries / true_value(output), h)


def _days_without_each(series: SeriesInput, figures: SeriesFigures) -> Floats:
    if not series.dates:
        return np.full(figures.n, float(min(figures.days, figures.n - 1)))
    on_each = Counter(series.dates)
    return np.array([figures.days - (day is None or on_each[day] == 1) for day in series.dates], dtype=float)


def _bias_inclusive_without_each(
    output: NestedOutput, measured: Floats, means: Floats, variances: Floats, days: Floats
) -> tuple[Floats, Floats]:
    control = output.series["LCS"]
    floor = control.sd if control.in_use and output.prediction.series == "MIS" else None
    recoveries = np.where(means > -100, 100 + means, np.nan)
    sds = np.maximum(np.sqrt(variances), floor or 0)
    spreads = bias_inclusive.prediction_sd(sds, days, recoveries, output.other_standard) / 100
    expanded = bias_inclusive.half_width(recoveries / 100, spreads, days - 1, output.confidence)
    arms = stdtrit(days - 1, 0.5 + output.confidence / 200) * spreads
    return bias_inclusive.ends(measured, expanded, recoveries / 100, arms)


def true_value(output: NestedOutput) -> float:
    """Return 100, times SPE's recovery where the method puts that bias on the spike."""
    spike = output.components["SPE"]
    return 100.0 if spike.recovery is None or spike.routine else spike.recovery


def bounds(measured: Floats, expanded: Floats | float, recovery: Floats | float, h: Floats | float) -> Ends:
    """Return the ends of the SOP's intervals and the predicted one, for many results at once."""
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
    if (inclusive := test.intervals.get("bias_inclusive")) and inclusive.verdict != "undercovers":
        advice = (
            f"The bias-inclusive interval, which allows for the known bias of {percent(output.bias)} %, held "
            f"for {fixed(inclusive.percent or 0)} %. Report that one, or find and remove the cause."
        )
    message = (
        f"The {test.reported.label} held the true value for only {test.reported.held:,} of the {test.n:,} "
        f"matrix spikes checked ({fixed(test.reported.percent or 0)} %), too few for the stated "
        f"{plain(output.confidence)} %. {advice}"
    )
    return found, [warning("undercovers", message)]


def _tally(output: NestedOutput, measured: Floats, ends: Ends) -> BackTest:
    """Count the intervals that held. The bias-inclusive one is judged against the nominal value."""
    return count_coverage(
        measured,
        np.full(len(measured), true_value(output)),
        ends,
        output.confidence,
        reported="bias_inclusive" if output.reported_bias_inclusive else "result",
        true_of={"bias_inclusive": np.full(len(measured), 100.0)},
    )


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
