"""A straight calibration line, a sample read back from it, and checks on its residuals.

Equation numbers are those of Rasul, Kajal and Khan, Quantifying Uncertainty in Analytical Measurements.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray
from scipy.special import fdtrc, ndtr

from uncalc.errors import InputError
from uncalc.methods.budget.calculation.documents import Calibration, CalibrationLine, SourceQuantity
from uncalc.metrology import statistics
from uncalc.metrology.documents import Notice, note, warning
from uncalc.metrology.rounding import percent, plain, significant, with_units

Floats = NDArray[np.float64]

_RESIDUE = 1e-13
_CLEAR, _SUGGESTIVE = 0.01, 0.05
_WEAKEST_SLOPE = 0.15


def fit(data: Calibration, place: str) -> CalibrationLine:
    """Fit the line by ordinary least squares (Equations 4, 5 and 7)."""
    n = len(data.x)
    if len(data.y) != n:
        raise InputError.at(f"{place}.y", f"has {len(data.y)} responses for {n} standards.")
    if not statistics.standard_deviation(data.x):
        raise InputError.at(f"{place}.x", "needs standards at two or more levels to draw a line through.")
    x, y = np.array(data.x), np.array(data.y)
    x_mean, y_mean = statistics.mean(data.x), statistics.mean(data.y)
    dx, dy = x - x_mean, y - y_mean
    sxx = math.fsum(dx * dx)
    slope = math.fsum(dx * dy) / sxx
    lowest, highest = min(data.x), max(data.x)
    residue = _RESIDUE * float(np.abs(y).max())
    if abs(slope) * (highest - lowest) <= residue:
        raise InputError.at(
            f"{place}.y",
            "does not change with the standards: the slope is zero, so nothing can be read back.",
        )
    residuals = dy - slope * dx
    if np.abs(residuals).max() <= residue:
        residuals[:] = 0
    squares = math.fsum(residuals * residuals)
    sd = math.sqrt(squares / (n - 2))
    curvature_p, scatter_p = _residual_tests(dx / math.sqrt(sxx), residuals / sd) if sd else (None, None)
    return CalibrationLine(
        n=n,
        slope=slope,
        slope_standard=sd / math.sqrt(sxx),
        intercept=y_mean - slope * x_mean,
        intercept_standard=sd * math.sqrt(1 / n + x_mean**2 / sxx),
        residual_sd=sd,
        r_squared=1 - squares / math.fsum(dy * dy),
        residuals=residuals.tolist(),
        lowest=lowest,
        highest=highest,
        response=statistics.mean(data.readings),
        read_back=[x_mean + (reading - y_mean) / slope for reading in data.readings],
        curvature_p=curvature_p,
        scatter_p=scatter_p,
    )


def read_back(data: Calibration, line: CalibrationLine) -> tuple[float, float]:
    """Return the sample's value and its standard uncertainty (Equation 6)."""
    offset = (line.response - statistics.mean(data.y)) / line.slope
    scatter = line.residual_sd * math.sqrt(1 / len(data.readings) + 1 / line.n)
    standard = math.hypot(scatter, offset * line.slope_standard) / abs(line.slope)
    return statistics.mean(data.x) + offset, standard


def _residual_tests(x: Floats, residuals: Floats) -> tuple[float | None, float | None]:
    """Return the p values of curvature and of growing scatter. `x` is centred and of unit length.

    Curvature is Mandel's test: F for a quadratic term. Where it is found, scatter is judged about the curve.
    """
    n = len(x)
    leverage = 1 / n + x * x
    bend = x * x - 1 / n - x * float(x @ (x * x))
    curvature_p = None
    if n > 3 and (length := math.sqrt(bend @ bend)) > 1e-9:
        bend /= length
        explained = float(bend @ residuals)
        about_curve = residuals - explained * bend
        left = float(about_curve @ about_curve)
        if left < 1e-18:
            return 0.0, None
        curvature_p = float(fdtrc(1, n - 3, explained**2 * (n - 3) / left))
        if curvature_p < _CLEAR:
            residuals, leverage = about_curve, leverage + bend * bend
    by_replicates = _replicates_test(x, residuals)
    return curvature_p, _trend_test(x, residuals, leverage) if by_replicates is None else by_replicates


def _replicates_test(x: Floats, residuals: Floats) -> float | None:
    """Return one-sided F for the replicates' pooled variance at the upper half of the levels over the lower
    half.
    """
    _, level, sizes = np.unique(x, return_inverse=True, return_counts=True)
    within = residuals - (np.bincount(level, residuals) / sizes)[level]
    squares, half = np.bincount(level, within * within), len(sizes) // 2
    low_degrees, high_degrees = int((sizes[:half] - 1).sum()), int((sizes[-half:] - 1).sum())
    low, high = float(squares[:half].sum()), float(squares[-half:].sum())
    if min(low_degrees, high_degrees) < 2 or low < 1e-18:
        return None
    return float(fdtrc(high_degrees, low_degrees, (high / high_degrees) / (low / low_degrees)))


def _trend_test(x: Floats, residuals: Floats, leverage: Floats) -> float | None:
    """Return one-sided score test (Breusch and Pagan) for squared residuals that rise with the standards'
    rank.
    """
    free = leverage < 1 - 1e-9
    if free.sum() < 6:
        return None
    squares = residuals[free] ** 2 / (1 - leverage[free])
    rank = np.unique(x[free], return_inverse=True)[1].astype(float)
    rank -= rank.mean()
    if not rank.any():
        return None
    return float(ndtr(-(rank @ squares) / squares.mean() / math.sqrt(2 * (rank @ rank))))


def notices(source: SourceQuantity, line: CalibrationLine) -> list[Notice]:
    raised = []
    name, slack = f"“{source.name}”", 1e-9 * (line.highest - line.lowest)
    span = with_units(f"{plain(line.lowest)} to {plain(line.highest)}", source.units)

    def outside(value: float) -> bool:
        return not line.lowest - slack <= value <= line.highest + slack

    if outside(source.value):
        message = (
            f"{name} reads back as {significant(source.value, 4)}, outside the calibrated range of {span}. "
            "The line is not known to hold there. Dilute the sample or extend the calibration."
        )
        raised.append(warning("outside_calibration", message))
    elif count := sum(map(outside, line.read_back)):
        message = f"The calibrated range of {name}, {span}, holds the mean reading but not {count} of them."
        raised.append(note("outside_calibration", message))
    if line.curvature_p is not None and line.curvature_p < _CLEAR:
        message = (
            f"The residuals of {name} show curvature ({_p(line.curvature_p)}). A straight line then reads "
            "high in one part of the range and low in another. Narrow the range, or show that this is small "
            "enough for the purpose."
        )
        raised.append(warning("curvature", message))
    if line.scatter_p is not None and line.scatter_p < _SUGGESTIVE:
        message = (
            f"The scatter of {name} grows with the standards' level ({_p(line.scatter_p)}). An unweighted "
            "line then overstates the uncertainty of low results and understates that of high ones."
        )
        raised.append((warning if line.scatter_p < _CLEAR else note)("growing_scatter", message))
    if (relative := line.slope_standard / abs(line.slope)) > _WEAKEST_SLOPE:
        message = (
            f"The slope of {name} is itself uncertain by {percent(100 * relative)} %, too much for the "
            "uncertainty read back to be trusted. Check the standards, or add more."
        )
        raised.append(warning("weak_calibration", message))
    return raised


def _p(probability: float) -> str:
    return "p < 0.001" if probability < 0.001 else f"p = {significant(probability)}"
