"""A sample read back from its calibration curve, or found by standard additions.

For an unweighted line, the uncertainty is Equation 6 of Rasul, Kajal and Khan, Quantifying Uncertainty in
Analytical Measurements.
"""

from __future__ import annotations

import math
from itertools import combinations
from typing import NamedTuple

import numpy as np

from uncalc.errors import InputError
from uncalc.methods.budget.calculation import weighting
from uncalc.methods.budget.calculation.curves import POWERS, RESIDUE, Curve, count_levels, fit_curve
from uncalc.methods.budget.calculation.documents import (
    BudgetSource,
    Calibration,
    CalibrationLine,
    Correlation,
    SourceQuantity,
)
from uncalc.methods.budget.calculation.residuals import check_residuals
from uncalc.metrology import statistics
from uncalc.metrology.qc_series import counted
from uncalc.metrology.rounding import significant

_CURVES = {"line": "a line", "through_zero": "a line through zero", "quadratic": "a quadratic"}
_LEVELS = {1: "a level other than zero", 2: "two or more levels", 3: "three or more levels"}
# An overflow must be an error, which the evaluation explains, and never a figure.
_checked = np.errstate(over="raise", divide="raise", invalid="raise", under="ignore")


class ReadBack(NamedTuple):
    value: float
    standard: float
    curve: Curve
    x0: float
    response: float
    """Where on the curve it was read."""
    reading_weight: float | None


def _check(data: Calibration, place: str) -> None:
    n, terms = len(data.x), len(POWERS[data.fit])
    if n <= terms:
        message = f"has {counted(n, 'standard')}, and needs at least {terms + 1} for {_CURVES[data.fit]}."
        raise InputError.at(f"{place}.x", message)
    if len(data.y) != n:
        raise InputError.at(f"{place}.y", f"has {len(data.y)} responses for {n} standards.")
    if count_levels(np.array(data.x), data.fit) < terms:
        raise InputError.at(f"{place}.x", f"needs standards at {_LEVELS[terms]} for {_CURVES[data.fit]}.")
    if not data.standard_additions:
        if data.readings is None:
            raise InputError.at(f"{place}.readings", "is missing.")
    elif data.readings is not None:
        message = "does not go with standard additions. The sample's own response is that with 0 added."
        raise InputError.at(f"{place}.readings", message)
    elif data.fit != "line" or data.weights != "none":
        key = "weights" if data.fit == "line" else "fit"
        raise InputError.at(
            f"{place}.{key}", "does not go with standard additions, which take an unweighted line."
        )


def _curve(data: Calibration, place: str) -> Curve:
    """Return the fitted curve. Raises InputError unless each response has one reading on it."""
    _check(data, place)
    x, y = np.array(data.x, dtype=float), np.array(data.y, dtype=float)
    curve = fit_curve(x, y, weighting.standards_weights(data, place), data.fit)
    slopes = [curve.at(end, 1) for end in (min(data.x), max(data.x))]
    if max(map(abs, slopes)) * curve.scale <= RESIDUE * np.abs(y).max():
        message = "does not change with the standards: the slope is zero, so nothing can be read back."
        raise InputError.at(f"{place}.y", message)
    if min(slopes) <= 0 <= max(slopes):
        turn = significant(min(data.x) - slopes[0] / curve.at(0, 2), 3)
        raise InputError.at(
            f"{place}.y",
            f"gives a curve that turns at {turn}, within the standards, so one response has two readings. "
            "Leave out the standards beyond that.",
        )
    return curve


@_checked
def read_back(data: Calibration, place: str) -> ReadBack:
    """Return the sample's value, whose standard uncertainty is √(s²/(m·w0) + gᵀCg) / |f′(x0)|.

    Standard additions read the line back at a response of zero, which is exact, and change the sign.
    """
    curve = _curve(data, place)
    response = statistics.mean(data.readings) if data.readings else 0.0
    if (x0 := curve.solve(response)) is None:
        raise InputError.at(
            f"{place}.readings",
            f"has a mean of {significant(response, 4)}, which the curve never reaches. Dilute the sample, or "
            "extend the calibration.",
        )
    weight, scatter = None, 0.0
    if data.readings:
        weight = data.reading_weight or float(weighting.weights_at(data, np.array([x0]), place)[0])
        scatter = curve.sd / math.sqrt(len(data.readings) * weight)
    standard = math.hypot(scatter, curve.standard(x0)) / abs(curve.at(x0, 1))
    return ReadBack(-x0 + 0.0 if data.standard_additions else x0, standard, curve, x0, response, weight)


@_checked
def describe(data: Calibration, found: ReadBack) -> CalibrationLine:
    """Return the curve's coefficients, and the checks on it."""
    _, _, curve, x0, response, weight = found
    tests = check_residuals(curve)
    suggestion = weighting.suggest_weights(data, curve, tests)
    errors, standard_error = _relative_errors(data, curve)
    has_intercept, is_quadratic = data.fit != "through_zero", data.fit == "quadratic"
    return CalibrationLine(
        n=len(data.x),
        fit=data.fit,
        weights=data.weights if isinstance(data.weights, str) else "given",
        standard_additions=data.standard_additions,
        slope=curve.at(0, 1),
        slope_standard=curve.standard(0, 1),
        intercept=curve.at(0) if has_intercept else None,
        intercept_standard=curve.standard(0) if has_intercept else None,
        quadratic=curve.at(0, 2) / 2 if is_quadratic else None,
        quadratic_standard=curve.standard(0, 2) / 2 if is_quadratic else None,
        residual_sd=curve.sd,
        r_squared=curve.r_squared,
        residuals=curve.residuals.tolist(),
        weighted_residuals=None if data.weights == "none" else curve.weighted_residuals.tolist(),
        relative_errors=errors,
        relative_standard_error=standard_error,
        lowest=min(data.x),
        highest=max(data.x),
        response=response,
        read_back=[curve.solve(reading) for reading in data.readings or []],
        reading_weight=weight,
        local_slope=curve.at(x0, 1),
        slope_relative=100 * curve.standard(x0, 1) / abs(curve.at(x0, 1)),
        curvature_p=tests.curvature_p,
        scatter_p=tests.scatter_p,
        intercept_p=tests.intercept_p,
        suggested_weights=suggestion.weights if suggestion else None,
        suggested_odds=suggestion.odds if suggestion else None,
    )


def _relative_errors(data: Calibration, curve: Curve) -> tuple[list[float | None], float | None]:
    """Return how far off each standard reads back, in percent, and their relative standard error."""
    errors = [
        100 * (found - x) / x if x and (found := curve.solve(y)) is not None else None
        for x, y in zip(data.x, data.y, strict=True)
    ]
    known = [error for error in errors if error is not None]
    degrees = len(known) - len(POWERS[data.fit])
    is_complete = len(known) == sum(x != 0 for x in data.x)
    return errors, math.hypot(*known) / math.sqrt(degrees) if is_complete and degrees > 0 else None


def curve_identity(data: Calibration) -> object:
    """Return what is equal for calibrations that are one curve, in whatever order its standards are."""
    weights = data.weights if isinstance(data.weights, list) else [data.weights] * len(data.x)
    return data.fit, tuple(sorted(zip(data.x, data.y, weights, strict=True)))


@_checked
def shared_curves(sources: list[BudgetSource], found: list[SourceQuantity]) -> list[Correlation]:
    """Return the correlation of each pair read from one curve.

    Their covariance is g₁ᵀCg₂ / (f′(x₁) f′(x₂)).
    """
    families: dict[object, list[tuple[Calibration, SourceQuantity]]] = {}
    for source, quantity in zip(sources, found, strict=True):
        if source.calibration and quantity.standard:
            families.setdefault(curve_identity(source.calibration), []).append((source.calibration, quantity))
    correlations = []
    for family in (each for each in families.values() if len(each) > 1):
        curve, parts = _curve(family[0][0], ""), {}
        for data, quantity in family:
            sign = -1 if data.standard_additions else 1
            x0 = sign * quantity.value
            parts[quantity.name] = sign * curve.errors(x0) / curve.at(x0, 1) / quantity.standard
        correlations += [
            Correlation(between=(one, other), r=float(np.clip(parts[one] @ parts[other], -1, 1)))
            for one, other in combinations(parts, 2)
        ]
    return correlations
