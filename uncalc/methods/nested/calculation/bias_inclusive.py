"""The bias-inclusive figure: one ± for a result that is not corrected for recovery. It is not in the SOP.

One more sample's recovery is taken to be R + p·T, where T has Student's distribution. C ± U·C holds the true
value just when that recovery lies between 1/(1 + U) and 1/(1 - U). `docs/methods/nested.md` derives it.
Recoveries and uncertainties are fractions here, and percentages in the documents.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import poch, stdtr, stdtrit

from uncalc.methods.nested.calculation.documents import (
    BiasInclusive,
    NestedInput,
    NestedOutput,
    SeriesFigures,
)
from uncalc.methods.nested.calculation.terms import MIN_DAYS
from uncalc.metrology.documents import Interval, Limit
from uncalc.metrology.intervals import asymmetric_interval, relative_interval
from uncalc.metrology.registry import DecisionModel
from uncalc.metrology.rounding import beside, fixed, span, with_units
from uncalc.metrology.statistics import student_t

Figures = NDArray[Any] | float
_MAX_STEPS = 100


def base_series(series: Mapping[str, SeriesFigures]) -> str | None:
    """Return the series that the figure rests on, or None if neither was analysed on enough days."""
    if series["MIS"].days >= MIN_DAYS:
        return "MIS"
    return "LCS" if not series["MIS"].in_use and series["LCS"].days >= MIN_DAYS else None


def bias_inclusive(
    series: Mapping[str, SeriesFigures], name: str | None, other: float, confidence: float, sop: float
) -> BiasInclusive | None:
    """Return the figure from the named series, or None without scatter or a recovery above zero.

    `other` is the standard uncertainty that no series sees, and `sop` the SOP's expanded uncertainty.
    """
    if name is None:
        return None
    base, control = series[name], series["LCS"]
    sd_from = "LCS" if control.in_use and (control.sd or 0) > (base.sd or 0) else name
    sd, recovery = series[sd_from].sd, base.recovery or 0
    if not sd or recovery <= 0:
        return None
    spread = float(prediction_sd(sd, base.days, recovery, other))
    model = recovery / 100, spread / 100, base.days - 1
    expanded = float(half_width(*model, confidence))
    return BiasInclusive(
        series=name,
        days=base.days,
        recovery=recovery,
        sd=sd,
        sd_from=sd_from,
        prediction_sd=spread,
        t=student_t(confidence, base.days - 1),
        expanded=None if math.isnan(expanded) else 100 * expanded,
        sop_holds=100 * float(holds(sop / 100, *model)),
    )


def nordtest_expanded(output: NestedOutput) -> float:
    """Return 2·√(sd² + bias²) of the same series, with the `other` terms: the usual way to include bias."""
    assert output.bias_inclusive
    series = output.series[output.bias_inclusive.series]
    return 2 * math.hypot(series.sd or 0, series.bias or 0, output.other_standard)


def prediction_sd(sd: Figures, days: Figures, recovery: Figures, other: float) -> Figures:
    """Return p = √(s²·(1 + 1/m) + (R·v)²), the standard deviation of one more recovery. All in percent."""
    found: Figures = np.hypot(sd * np.sqrt(1 + 1 / days), recovery * other / 100)
    return found


def holds(expanded: Figures, recovery: Figures, spread: Figures, degrees: Figures) -> Any:
    """Return the chance that C ± U·C holds the true value."""
    with np.errstate(all="ignore"):
        return _between(*_deviates(expanded, recovery, spread), degrees)


def half_width(recovery: Figures, spread: Figures, degrees: Figures, confidence: float) -> Any:
    """Return the U at which `holds` equals the confidence, or NaN where that is 1 or more.

    Newton's method within a shrinking bracket. A back-test solves for every result left out at once, which
    scipy's solvers do ten times more slowly.
    """
    wanted = confidence / 100
    with np.errstate(all="ignore"):
        possible = holds(1.0, recovery, spread, degrees) > wanted
        # The answer if all the misses fell on one side, which is a little too small.
        arm = stdtrit(degrees, wanted) * spread
        found = _where(possible, np.maximum(1 / (recovery - arm) - 1, 1 - 1 / (recovery + arm)), np.nan)
        low, high = 0.0, 1.0
        scale = poch(degrees / 2, 0.5) / np.sqrt(np.pi * degrees) / spread
        for _ in range(_MAX_STEPS):
            below, above = _deviates(found, recovery, spread)
            lack = wanted - _between(below, above, degrees)
            low, high = _where(lack > 0, found, low), _where(lack > 0, high, found)
            slope = _density(below, degrees) / (1 + found) ** 2 + _density(above, degrees) / (1 - found) ** 2
            step = found + lack / (scale * slope)
            before, found = found, _where((low <= step) & (step <= high), step, (low + high) / 2)
            # Each step doubles the digits that are right, so one this small leaves only rounding.
            if not (abs(found - before) > 1e-8 * found + 1e-16).any():
                break
        return _where(found < 1, found, np.nan)


def _where(condition: Any, chosen: Figures, otherwise: Figures) -> Any:
    """Return `np.where`, but a scalar for scalars, on which arithmetic is ten times quicker."""
    if condition.ndim:
        return np.where(condition, chosen, otherwise)
    return np.float64(chosen if condition else otherwise)


def _deviates(expanded: Figures, recovery: Figures, spread: Figures) -> tuple[Figures, Figures]:
    """Return the lowest and highest recovery at which the interval holds, as values of t."""
    highest = 1 / np.maximum(1 - expanded, 0)
    return (1 / (1 + expanded) - recovery) / spread, (highest - recovery) / spread


def _between(low: Figures, high: Figures, degrees: Figures) -> Any:
    """Return the chance that Student's t lies between two values."""
    return stdtr(degrees, high) - stdtr(degrees, low)


def _density(t: Figures, degrees: Figures) -> Any:
    """Return the density of Student's t, as a share of that at 0."""
    return np.exp(-(degrees + 1) / 2 * np.log1p(t * t / degrees))


def ends(
    measured: Figures, expanded: Figures, recovery: Figures, arm: Figures
) -> tuple[NDArray[Any], NDArray[Any]]:
    """Return the ends of results' intervals: NaN where there is none, and infinity where it is open.

    Where U is NaN they are C/(R + t·p) and C/(R - t·p), and `arm` is t·p.
    """
    with np.errstate(all="ignore"):
        positive, width = np.where(measured > 0, measured, np.nan), np.abs(measured) * expanded
        lopsided = np.isnan(expanded)
        return (
            np.where(lopsided, positive / (recovery + arm), measured - width),
            np.where(lopsided, positive / np.maximum(recovery - arm, 0), measured + width),
        )


def interval(figure: BiasInclusive, value: float, units: str | None) -> Interval | None:
    """Return a result's interval. One that is not symmetric need not hold the result itself."""
    if figure.expanded is not None:
        return relative_interval(value, figure.expanded, units)
    if value <= 0:
        return None
    recovery, arm = figure.recovery / 100, figure.t * figure.prediction_sd / 100
    low, high = value / (recovery + arm), value / (recovery - arm) if recovery > arm else None
    step = min(value / recovery - low, low)
    text = f"{beside(value, min(step, value))} ({span(low, high, step)})"
    return Interval(value=value, expanded=None, low=low, high=high, text=with_units(text, units))


def decision_model(given: NestedInput, output: NestedOutput, reported: Interval) -> DecisionModel | None:
    """Return how to judge a result where the bias-inclusive figure is reported."""
    if not (figure := output.reported_bias_inclusive):
        return None
    value = reported.value

    def probability_outside(limit: Limit) -> float | None:
        over = 0 if limit.upper is None else _probability_above(figure, value, limit.upper)
        under = 0 if limit.lower is None else 1 - _probability_above(figure, value, limit.lower)
        return min(100.0, 100 * (over + under)) if value else None

    if figure.expanded is not None:
        return DecisionModel(probability_outside)
    corrected = asymmetric_interval(100 * value / figure.recovery, reported.low, reported.high, output.units)
    remark = (
        "The interval need not hold the result as measured, so what was judged is the result divided by the "
        f"recovery of {fixed(figure.recovery)} %."
    )
    return DecisionModel(probability_outside, corrected, remark)


def _probability_above(figure: BiasInclusive, value: float, limit: float) -> float:
    """Return the chance that a result's true value is above a limit: F((C/L - R)/p) when both are positive.

    The true value has the result's sign, and a recovery of zero or less counts as one close to zero.
    """
    if limit == 0 or (value > 0) != (limit > 0):
        return float(value > limit)
    further = float(stdtr(figure.days - 1, (100 * value / limit - figure.recovery) / figure.prediction_sd))
    return further if value > 0 else 1 - further
