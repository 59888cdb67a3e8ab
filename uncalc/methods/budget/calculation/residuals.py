"""Tests of a calibration's residuals, each taken times the root of its weight."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from scipy.special import fdtrc, ndtr

from uncalc.methods.budget.calculation.curves import Curve, Floats, can_fit, fit_curve
from uncalc.methods.budget.calculation.documents import Fit

CLEAR, SUGGESTIVE = 0.01, 0.05


class ResidualTests(NamedTuple):
    """Each test's p value, or None where the standards do not allow it."""

    intercept_p: float | None
    curvature_p: float | None
    scatter_p: float | None
    shape: Fit
    """The curve about which scatter was judged: the one fitted, unless the tests reject it."""


def check_residuals(curve: Curve) -> ResidualTests:
    """Test for an intercept, for curvature (Mandel's F for a quadratic term) and for growing scatter."""
    best, intercept_p, curvature_p = curve, None, None
    if curve.sd and curve.fit != "quadratic" and can_fit(curve.x, "line"):
        line = curve
        if curve.fit == "through_zero":
            line = fit_curve(curve.x, curve.y, curve.weights, "line")
            if (intercept_p := _added_term_p(line, curve)) < CLEAR:
                best = line
        if line.sd and can_fit(curve.x, "quadratic"):
            bent = fit_curve(curve.x, curve.y, curve.weights, "quadratic")
            if (curvature_p := _added_term_p(bent, line)) < CLEAR:
                best = bent
    return ResidualTests(intercept_p, curvature_p, _scatter_p(best, curve), best.fit)


def _added_term_p(larger: Curve, smaller: Curve) -> float:
    """Return the p of F for the one term that `larger` has and `smaller` lacks."""
    if _is_exact(larger, smaller):
        return 0.0
    explained = math.fsum((smaller.weighted_residuals - larger.weighted_residuals) ** 2)
    return float(fdtrc(1, larger.degrees, explained / larger.sd**2))


def _is_exact(curve: Curve, beside: Curve) -> bool:
    return curve.sd <= 1e-9 * beside.sd


def _scatter_p(curve: Curve, fitted: Curve) -> float | None:
    if _is_exact(curve, fitted):
        return None
    residuals = curve.weighted_residuals / fitted.sd
    by_replicates = _replicates_test(curve.x, residuals)
    return _trend_test(curve.x, residuals, curve.leverage) if by_replicates is None else by_replicates


def _replicates_test(x: Floats, residuals: Floats) -> float | None:
    """Return the p of one-sided F for the replicates' variance, the upper levels' over the lower."""
    _, level, sizes = np.unique(x, return_inverse=True, return_counts=True)
    within = residuals - (np.bincount(level, residuals) / sizes)[level]
    squares, half = np.bincount(level, within * within), len(sizes) // 2
    low_degrees, high_degrees = int((sizes[:half] - 1).sum()), int((sizes[-half:] - 1).sum())
    low, high = float(squares[:half].sum()), float(squares[-half:].sum())
    if min(low_degrees, high_degrees) < 2 or low < 1e-18:
        return None
    return float(fdtrc(high_degrees, low_degrees, (high / high_degrees) / (low / low_degrees)))


def _trend_test(x: Floats, residuals: Floats, leverage: Floats) -> float | None:
    """Return the p of Breusch and Pagan's score test, for squared residuals that rise with rank."""
    free = leverage < 1 - 1e-9
    if free.sum() < 6:
        return None
    squares = residuals[free] ** 2 / (1 - leverage[free])
    rank = np.unique(x[free], return_inverse=True)[1].astype(float)
    rank -= rank.mean()
    if not rank.any():
        return None
    return float(ndtr(-(rank @ squares) / squares.mean() / math.sqrt(2 * (rank @ rank))))
