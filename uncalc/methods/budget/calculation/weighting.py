"""The weights of a calibration's standards and readings, and the weighting that suits their scatter."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from uncalc.errors import InputError, Problem
from uncalc.methods.budget.calculation.curves import Curve, Floats, can_fit, fit_curve
from uncalc.methods.budget.calculation.documents import Calibration, Fit, Weighting
from uncalc.methods.budget.calculation.residuals import SUGGESTIVE, ResidualTests, check_residuals
from uncalc.metrology import statistics
from uncalc.metrology.qc_series import counted
from uncalc.metrology.rounding import plain

# The power of x that each takes the variance to be proportional to.
VARIANCE_POWERS: dict[Weighting, int] = {"none": 0, "1/x": 1, "1/x^2": 2}
MIN_REPLICATES = 3
# How many times likelier another weighting must make the responses, for a note and for a warning.
SUGGESTIVE_ODDS, CLEAR_ODDS = 5, 20
_MAX_ODDS = 1e9


class Suggestion(NamedTuple):
    weights: Weighting
    odds: float


def _level_scatter(data: Calibration, place: str) -> tuple[list[float], list[float]]:
    """Return the levels in order, and the standard deviation of each one's responses."""
    responses: dict[float, list[float]] = {}
    for x, y in sorted(zip(data.x, data.y, strict=True)):
        responses.setdefault(x, []).append(y)
    for level, own in responses.items():
        if len(own) < MIN_REPLICATES or not statistics.standard_deviation(own):
            found = counted(len(own), "response") if len(own) < MIN_REPLICATES else "equal responses"
            raise InputError.at(
                f"{place}.weights",
                f"cannot be 1/s², since the standard of {plain(float(level))} has {found}. Each needs "
                f"{MIN_REPLICATES} or more that differ. Choose 1/x² instead.",
            )
    return list(responses), [statistics.standard_deviation(own) for own in responses.values()]


def weights_at(data: Calibration, x: Floats, place: str) -> Floats:
    """Return a named weighting's weights at these levels. None is larger than at the lowest standard."""
    assert isinstance(data.weights, str)
    if data.weights == "1/s^2":
        return 1 / np.interp(x, *_level_scatter(data, place)) ** 2
    return 1 / np.maximum(x, min(data.x)) ** VARIANCE_POWERS[data.weights]


def standards_weights(data: Calibration, place: str) -> Floats:
    """Return each standard's weight. Raises InputError where the weighting does not suit them."""
    if isinstance(data.weights, list):
        if len(data.weights) != len(data.x):
            message = f"has {counted(len(data.weights), 'weight')} for {len(data.x)} standards."
            raise InputError.at(f"{place}.weights", message)
        if data.reading_weight is None:
            message = "is missing. With weights of your own, give that of one of the sample's readings too."
            raise InputError.at(f"{place}.reading_weight", message)
        return np.array(data.weights, dtype=float)
    if data.reading_weight is not None:
        raise InputError.at(f"{place}.reading_weight", "goes only with a list of weights. Leave it out.")
    if VARIANCE_POWERS.get(data.weights) and min(data.x) <= 0:
        advice = "Exclude it, or choose another weighting."
        raise InputError(
            Problem(
                f"{place}.x.{at}",
                f"is {plain(float(x))}, which can have no weight of {data.weights}. {advice}",
            )
            for at, x in enumerate(data.x)
            if x <= 0
        )
    return weights_at(data, np.array(data.x, dtype=float), place)


def _log_likelihood(curve: Curve) -> float:
    """Return the restricted log likelihood of a curve's weights, but for a constant."""
    determinant = float(np.log(curve.norms).sum())
    return (float(np.log(curve.weights).sum()) - determinant - curve.degrees * math.log(curve.squares)) / 2


def _scores(x: Floats, y: Floats, fit: Fit, *, is_settled: bool = False) -> dict[Weighting, float]:
    """Return each weighting's log likelihood, or nothing where the standards cannot tell them apart.

    Uneven scatter and a wrong shape pass for each other. So the shape is changed only if the residuals reject
    it under its own likeliest weights.
    """
    if not can_fit(x, fit):
        return {}
    fits = {name: fit_curve(x, y, (x.min() / x) ** power, fit) for name, power in VARIANCE_POWERS.items()}
    if not all(each.squares for each in fits.values()):
        return {}
    scores = {name: _log_likelihood(each) for name, each in fits.items()}
    shape = fit if is_settled else check_residuals(fits[max(scores, key=scores.__getitem__)]).shape
    return scores if shape == fit else _scores(x, y, shape, is_settled=True)


def suggest_weights(data: Calibration, curve: Curve, tests: ResidualTests) -> Suggestion | None:
    """Return the likeliest of no weights, 1/x and 1/x², if it is clearly better than the one used.

    It also returns a steeper one when the residuals' scatter grows. Standards of zero take no part, since
    they can have no such weight.
    """
    x, y = curve.x[curve.x > 0], curve.y[curve.x > 0]
    if isinstance(data.weights, list) or data.weights not in VARIANCE_POWERS or data.standard_additions:
        return None
    try:
        scores = _scores(x, y, curve.fit)
    except ArithmeticError:
        return None
    if not scores:
        return None
    used = data.weights
    best = max(scores, key=scores.__getitem__)
    if scores[best] - scores[used] < math.log(SUGGESTIVE_ODDS):
        steeper = [name for name in scores if VARIANCE_POWERS[name] > VARIANCE_POWERS[used]]
        if not steeper or tests.scatter_p is None or tests.scatter_p >= SUGGESTIVE:
            return None
        best = max(steeper, key=scores.__getitem__)
    return Suggestion(best, math.exp(min(scores[best] - scores[used], math.log(_MAX_ODDS))))
