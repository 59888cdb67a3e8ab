"""A line or a parabola by weighted least squares, with the covariance of its coefficients.

It is fitted in polynomials that are orthogonal under the weights: a QR factorisation, by modified
Gram-Schmidt. Their coefficients are uncorrelated, so every variance is a plain sum of squares.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from uncalc.methods.budget.calculation.documents import Fit

Floats = NDArray[np.float64]

POWERS: dict[Fit, tuple[int, ...]] = {"through_zero": (1,), "line": (0, 1), "quadratic": (0, 1, 2)}
# Differences below this share of the values' size are what binary fractions leave behind.
RESIDUE = 1e-13


@dataclass(frozen=True, eq=False)
class Curve:
    """A fitted curve. Its polynomials are in t = (x - centre) / scale, with the constant term first."""

    fit: Fit
    x: Floats
    y: Floats
    weights: Floats
    centre: float
    scale: float
    basis: Floats
    """A row for each of the orthogonal polynomials."""
    norms: Floats
    """Each one's weighted sum of squares over the standards."""
    polynomial: Floats
    residuals: Floats

    @property
    def degrees(self) -> int:
        return len(self.x) - len(self.basis)

    @cached_property
    def weighted_residuals(self) -> Floats:
        return self.residuals * np.sqrt(self.weights)

    @cached_property
    def squares(self) -> float:
        return math.fsum(self.weighted_residuals**2)

    @property
    def sd(self) -> float:
        """The residual standard deviation for a weight of 1."""
        return math.sqrt(self.squares / self.degrees)

    @property
    def r_squared(self) -> float:
        """About the weighted mean, or through zero about zero, as R's `lm` has it."""
        mean = 0 if self.fit == "through_zero" else _weighted_mean(self.y, self.weights)
        return 1 - self.squares / math.fsum(self.weights * (self.y - mean) ** 2)

    @property
    def leverage(self) -> Floats:
        t = (self.x - self.centre) / self.scale
        values = self.basis @ np.array([np.ones_like(t), t, t * t])
        leverage: Floats = self.weights * (values**2 / self.norms[:, np.newaxis]).sum(axis=0)
        return leverage

    def _powers(self, x: float, derivative: int) -> Floats:
        t = (x - self.centre) / self.scale
        return np.array([(1, t, t * t), (0, 1, 2 * t), (0, 0, 2)][derivative]) / self.scale**derivative

    def at(self, x: float, derivative: int = 0) -> float:
        """Return the curve's height at x, or a derivative of it."""
        return math.fsum(self.polynomial * self._powers(x, derivative))

    def errors(self, x: float, derivative: int = 0) -> Floats:
        """Return the independent parts of the standard uncertainty of `at`.

        The dot product of those at two places is their covariance, g₁ᵀCg₂.
        """
        parts: Floats = self.sd * (self.basis @ self._powers(x, derivative)) / np.sqrt(self.norms)
        return parts

    def standard(self, x: float, derivative: int = 0) -> float:
        return math.hypot(*self.errors(x, derivative))

    def solve(self, response: float) -> float | None:
        """Return the x that gives a response, on the standards' branch. None if it is never reached."""
        constant, slope, bend = map(float, self.polynomial)
        step = (response - constant) / slope
        discriminant = 1 + 4 * bend / slope * step
        if discriminant <= 0:
            return None
        return self.centre + self.scale * (2 * step / (1 + math.sqrt(discriminant)))


def count_levels(x: Floats, fit: Fit) -> int:
    """Return the number of different standards. A line through zero learns nothing from a zero."""
    levels = np.unique(x[x != 0] if fit == "through_zero" else x)
    if not levels.size:
        return 0
    return 1 + int((np.diff(levels) > 10 * RESIDUE * np.abs(levels[1:])).sum())


def can_fit(x: Floats, fit: Fit) -> bool:
    return len(x) > len(POWERS[fit]) and count_levels(x, fit) >= len(POWERS[fit])


def _weighted_mean(values: Floats, weights: Floats) -> float:
    return math.fsum(weights * values) / math.fsum(weights)


def fit_curve(x: Floats, y: Floats, weights: Floats, fit: Fit) -> Curve:
    """Return the curve that minimises Σ w (y - f(x))². The standards must pass `can_fit`."""
    centre = 0.0 if fit == "through_zero" else _weighted_mean(x, weights)
    # A power of two, so that scaling rounds nothing.
    scale = math.ldexp(1, math.frexp(float(np.abs(x).max() if fit == "through_zero" else np.ptp(x)))[1])
    t = (x - centre) / scale
    basis: list[Floats] = []
    columns: list[Floats] = []
    norms: list[float] = []
    polynomial, residuals = np.zeros(3), y
    for power in POWERS[fit]:
        own, column = np.identity(3)[power], t**power
        if power == 2:  # Centring has already made t orthogonal to the constant.
            for lower, lower_column, norm in zip(basis, columns, norms, strict=True):
                overlap = math.fsum(weights * column * lower_column) / norm
                own, column = own - overlap * lower, column - overlap * lower_column
        norm = math.fsum(weights * column * column)
        coefficient = math.fsum(weights * column * residuals) / norm
        polynomial, residuals = polynomial + coefficient * own, residuals - coefficient * column
        basis.append(own)
        columns.append(column)
        norms.append(norm)
    if np.abs(residuals).max() <= RESIDUE * np.abs(y).max():
        residuals = np.zeros_like(y)
    return Curve(fit, x, y, weights, centre, scale, np.array(basis), np.array(norms), polynomial, residuals)
