"""Any estimate against results whose true value is known, and against duplicates.

A measured value of NaN is a spike that was not detected, which is a miss.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from uncalc.errors import InputError
from uncalc.metrology.checks.comparison import SeriesStatistics
from uncalc.metrology.checks.coverage import BackTest, Floats, count_coverage
from uncalc.metrology.documents import Interval
from uncalc.metrology.evaluation import Evaluation, applier
from uncalc.metrology.reporting import intervals_at
from uncalc.metrology.statistics import student_t

Flags = NDArray[np.bool_]
_NO_INTERVAL = (math.nan, math.nan)


def back_test(evaluation: Evaluation[Any, Any], pairs: Iterable[tuple[float, float]]) -> BackTest:
    """Count how often the interval around each (measured, true value) pair's result holds its true value.

    Both are in the estimate's units. Results that the estimate refuses, as outside its ranges, are skipped.
    """
    applier(evaluation)
    measured, true = _columns(list(pairs))
    return _tally(measured, true, *_reported_ends(evaluation, measured), stated_confidence(evaluation))


def back_test_each(
    cases: Iterable[tuple[Evaluation[Any, Any] | None, float, float]], confidence: float
) -> BackTest:
    """As `back_test`, with an estimate for each pair. A pair that has none is skipped."""
    cases = list(cases)
    measured, true = _columns([(value, known) for _, value, known in cases])
    found = [_ends_at(evaluation, value) if evaluation else None for evaluation, value, _ in cases]
    return _tally(measured, true, *_as_arrays(found), confidence)


def back_test_duplicates(evaluation: Evaluation[Any, Any], pairs: Iterable[tuple[float, float]]) -> BackTest:
    """Count how often two results of one sample agree within the expanded uncertainty of their difference.

    A lopsided interval is taken on logarithms, where its bias cancels.
    """
    first, second = _columns(list(pairs))
    (low, high, covered), (other_low, other_high, other_covered) = (
        _reported_ends(evaluation, values) for values in (first, second)
    )
    with np.errstate(all="ignore"):
        arm = np.hypot(high - low, other_high - other_low) / 2
        factor = np.exp(np.hypot(np.log(high / low), np.log(other_high / other_low)) / 2)
        symmetric = np.isclose(low + high, 2 * first, rtol=1e-9, atol=0)
        low = np.where(symmetric, first - arm, first / factor)
        high = np.where(symmetric, first + arm, first * factor)
    confidence = stated_confidence(evaluation)
    return _tally(first, second, low, high, covered & other_covered, confidence, "difference")


def back_test_drift(
    own: SeriesStatistics, routine: SeriesStatistics, deviations: Floats, confidence: float
) -> BackTest:
    """Count how often a lower series, such as the control samples, stays near its mean in the estimate.

    Near is within the routine series' prediction limits, so a drift too small to matter to a sample holds.
    """
    widest = max(own, routine, key=lambda series: series.sd)
    reach = student_t(confidence, widest.n - 1) * widest.sd * math.sqrt(1 + 1 / own.n)
    corrected = 100 + deviations - own.mean
    bounds = {"predicted": (corrected - reach, corrected + reach)}
    true = np.full(len(deviations), 100.0)
    return count_coverage(100 + deviations, true, bounds, confidence, reported="predicted")


def stated_confidence(evaluation: Evaluation[Any, Any]) -> float:
    """Return the confidence that a back-test holds an estimate to.

    A coverage factor of one's own choosing is held to what it covers of a normal distribution.
    """
    chosen = getattr(evaluation.input, "coverage_factor", None)
    if isinstance(chosen, float | int):
        return min(max(round(100 * math.erf(chosen / math.sqrt(2)), 1), 0.1), 99.99)
    return float(evaluation.output.confidence)


def _columns(pairs: list[tuple[float, float]]) -> tuple[Floats, Floats]:
    measured, true = np.array(pairs, dtype=float).reshape(-1, 2).T
    if (bad := np.isinf(measured) | ~np.isfinite(true)).any():
        raise InputError.at(f"pairs.{bad.argmax()}", "must be two finite numbers.")
    return measured, true


def _tally(
    measured: Floats,
    true: Floats,
    low: Floats,
    high: Floats,
    covered: Flags,
    confidence: float,
    name: str = "result",
) -> BackTest:
    bounds = {name: (low[covered], high[covered])}
    test = count_coverage(measured[covered], true[covered], bounds, confidence, reported=name)
    test.skipped = np.flatnonzero(~covered).tolist()
    return test


def _reported_ends(evaluation: Evaluation[Any, Any], measured: Floats) -> tuple[Floats, Floats, Flags]:
    """Return the ends of each result's reported interval, and whether the estimate covers that result."""
    unit = _ends_at(evaluation, 1.0) if evaluation.is_proportional else None
    singly = ~(measured > 0) if unit else np.ones(len(measured), bool)
    low, high = (measured * end for end in unit or _NO_INTERVAL)
    covered = np.ones(len(measured), bool)
    known = {value: _ends_at(evaluation, value) for value in np.unique(measured[singly]).tolist()}
    found = [known.get(value, _NO_INTERVAL) for value in measured[singly].tolist()]
    low[singly], high[singly], covered[singly] = _as_arrays(found)
    return low, high, covered


def _ends_at(evaluation: Evaluation[Any, Any], value: float) -> tuple[float, float] | None:
    """Return the reported interval's ends, or None for a result that the estimate refuses."""
    if math.isnan(value):
        return _NO_INTERVAL
    try:
        applied = intervals_at(evaluation.method, evaluation.input, evaluation.output, value)
    except InputError:
        return None
    interval: Interval | None = applied.reported.result
    return (interval.low, math.inf if interval.high is None else interval.high) if interval else _NO_INTERVAL


def _as_arrays(found: list[tuple[float, float] | None]) -> tuple[Floats, Floats, Flags]:
    low, high = np.array([ends or _NO_INTERVAL for ends in found], dtype=float).reshape(-1, 2).T
    return low, high, np.array([ends is not None for ends in found], dtype=bool)
