"""Any estimate against results whose true value is known. `nested.back_test` has the tests on spikes."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from uncalc.errors import InputError
from uncalc.metrology.checks.coverage import BackTest, Floats, count_coverage
from uncalc.metrology.documents import AppliedResult, Interval
from uncalc.metrology.evaluation import Evaluation, applier
from uncalc.metrology.reporting import intervals_at


def back_test(evaluation: Evaluation[Any, Any], pairs: Iterable[tuple[float, float]]) -> BackTest:
    """Count how often the interval around each (measured, true value) pair's result holds its true value.

    Both are in the estimate's units. Results that the estimate refuses, as outside its ranges, are skipped.
    """
    applier(evaluation)
    return back_test_each(((evaluation, *pair) for pair in pairs), stated_confidence(evaluation))


def stated_confidence(evaluation: Evaluation[Any, Any]) -> float:
    """Return the confidence that a back-test holds an estimate to.

    A coverage factor of one's own choosing is held to what it covers of a normal distribution.
    """
    chosen = getattr(evaluation.input, "coverage_factor", None)
    if isinstance(chosen, float | int):
        return min(max(round(100 * math.erf(chosen / math.sqrt(2)), 1), 0.1), 99.99)
    return float(evaluation.output.confidence)


def back_test_each(
    cases: Iterable[tuple[Evaluation[Any, Any] | None, float, float]], confidence: float
) -> BackTest:
    """As `back_test`, with an estimate for each pair. A pair that has none is skipped."""
    kept: list[tuple[float, float]] = []
    applied: list[AppliedResult] = []
    skipped: list[int] = []
    for position, (evaluation, measured, true) in enumerate(cases):
        if not (math.isfinite(measured) and math.isfinite(true)):
            raise InputError.at(f"pairs.{position}", "must be two finite numbers.")
        if evaluation is None:
            skipped.append(position)
            continue
        try:
            applied.append(intervals_at(evaluation.method, evaluation.input, evaluation.output, measured))
        except InputError:
            skipped.append(position)
        else:
            kept.append((measured, true))
    columns = {
        "result": [one.reported.result for one in applied],
        "corrected": [one.corrected for one in applied],
        "predicted": [one.predicted for one in applied],
    }
    bounds = {name: _ends(column) for name, column in columns.items() if name == "result" or any(column)}
    results, trues = np.array(kept, dtype=float).reshape(-1, 2).T
    return count_coverage(results, trues, bounds, confidence).model_copy(update={"skipped": skipped})


def _ends(intervals: list[Interval | None]) -> tuple[Floats, Floats]:
    lows = [math.nan if one is None else one.low for one in intervals]
    highs = [math.inf if one is None or one.high is None else one.high for one in intervals]
    return np.array(lows, dtype=float), np.array(highs, dtype=float)
