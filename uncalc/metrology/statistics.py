"""Statistics that the methods share."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import accumulate
from typing import Literal, NamedTuple

from scipy.special import chdtri, ndtri, stdtrit

# Scatter below this share of the values' size is what binary fractions leave behind.
_RESIDUE = 1e-13
MIN_FOR_ESD_TEST = 10


def mean(values: Sequence[float]) -> float:
    return math.fsum(values) / len(values)


def standard_deviation(values: Sequence[float]) -> float:
    """Return the sample standard deviation, with divisor n - 1 (SOP Equation A.8). Equal values give 0."""
    centre = mean(values)
    sd = math.dist(values, [centre] * len(values)) / math.sqrt(len(values) - 1)
    return sd if sd > _RESIDUE * abs(centre) else 0.0


def relative_standard_deviation(values: Sequence[float]) -> float:
    """Return the RSD, in percent of the mean's magnitude, which must not be zero."""
    return 100 * standard_deviation(values) / abs(mean(values))


def relative_percent_difference(first: float, second: float) -> float:
    """Return the RPD of a duplicate pair, whose sum must not be zero (SOP Equation A.5.2)."""
    return abs(200 * (first - second) / (first + second))


def pooled_from_differences(differences: Sequence[float]) -> float:
    """Return the standard deviation of one result, √(Σd²/2n), from pairs' differences (guidance E.13)."""
    return math.hypot(*differences) / math.sqrt(2 * len(differences))


@lru_cache(maxsize=4096)
def student_t(confidence: float, degrees_of_freedom: float) -> float:
    """Return the two-sided Student's t for a confidence in percent (SOP Table A.1)."""
    return float(stdtrit(degrees_of_freedom, 0.5 + confidence / 200))


def normal_quantile(confidence: float) -> float:
    """Return the two-sided normal quantile for a confidence in percent."""
    return float(ndtri(0.5 + confidence / 200))


def welch_satterthwaite(terms: Iterable[tuple[float, float | None]]) -> float | None:
    """Return effective degrees of freedom of (standard uncertainty, its degrees of freedom) terms (GUM G.2b).

    None stands for infinity, in the terms and in the answer.
    """
    listed = list(terms)
    combined = math.hypot(*(standard for standard, _ in listed))
    if not combined:
        return None
    weight = math.fsum((standard / combined) ** 4 / degrees for standard, degrees in listed if degrees)
    return 1 / weight if weight > 1e-15 else None


def whole_degrees(degrees_of_freedom: float) -> int:
    """Return effective degrees of freedom rounded down, for looking up t (GUM G.4.1)."""
    return max(1, math.floor(degrees_of_freedom + 1e-9))


def coverage_factor(
    chosen: float | Literal["student"] | None, confidence: float, degrees_of_freedom: float | None
) -> float:
    """Return the number chosen; or t, with degrees of freedom rounded down (GUM G.4.1); or 2 at 95 %."""
    if chosen == "student":
        if degrees_of_freedom is None:
            return normal_quantile(confidence)
        return student_t(confidence, whole_degrees(degrees_of_freedom))
    if chosen is not None:
        return chosen
    return 2.0 if confidence == 95 else normal_quantile(confidence)


@lru_cache(maxsize=4096)
def grubbs_critical(n: int, risk: float = 5) -> float:
    """Return Grubbs's one-sided critical value for n of 3 or more, at a risk in percent (CCIL Table 1)."""
    t = float(stdtrit(n - 2, risk / 100 / n))
    return (n - 1) / math.sqrt(n) / math.sqrt(1 + (n - 2) / (t * t))


def grubbs_outliers(values: Sequence[float], risk: float = 5) -> list[int]:
    """Return zero-based positions of the values that one pass of Grubbs's test flags."""
    if len(values) < 3 or not (sd := standard_deviation(values)):
        return []
    centre, furthest = mean(values), grubbs_critical(len(values), risk) * sd
    if max(max(values) - centre, centre - min(values)) <= furthest:
        return []
    return [position for position, value in enumerate(values) if abs(value - centre) > furthest]


def masked_outliers(values: Sequence[float], risk: float = 5) -> list[int]:
    """Return the positions that Rosner's generalised ESD test flags and one pass of Grubbs's does not.

    The test is two-sided, starts from 10 values, and looks for up to a fifth of them.
    """
    return list(_masked_outliers(tuple(values), risk)) if len(values) >= MIN_FOR_ESD_TEST else []


@lru_cache(maxsize=16)  # An analyte's standards serve one matrix after another.
def _masked_outliers(values: tuple[float, ...], risk: float) -> list[int]:
    n = len(values)
    ordered = sorted(values)
    centre = ordered[n // 2]
    steps = _extremes([value - centre for value in ordered], n // 5)
    floor = _RESIDUE * abs(centre)
    for left, (distance, sd, low, high) in zip(range(n - len(steps) + 1, n + 1), steps[::-1], strict=True):
        if sd > floor and distance > grubbs_critical(left, risk / 2) * sd:
            positions = sorted(range(n), key=values.__getitem__)
            return sorted({*positions[:low], *positions[high:]} - set(grubbs_outliers(values, risk)))
    return []


def _extremes(ordered: list[float], count: int) -> list[tuple[float, float, int, int]]:
    """Return, for each removal of the furthest value: its distance, the sd before, and the slice left."""
    n = len(ordered)
    core = ordered[count : n - count]
    # Sums run outwards from the core, so that a huge value is never subtracted from them.
    below, above = ordered[count - 1 :: -1], ordered[n - count :]
    sums = [list(accumulate(side, initial=0.0)) for side in (below, above)]
    squares = [list(accumulate((v * v for v in side), initial=0.0)) for side in (below, above)]
    core_sum, core_squares = sum(core), math.hypot(*core) ** 2
    low = high = count
    steps = []
    for left in range(n, n - count, -1):
        middle = (core_sum + sums[0][low] + sums[1][high]) / left
        variance = (core_squares + squares[0][low] + squares[1][high] - left * middle * middle) / (left - 1)
        down, up = middle - below[low - 1], above[high - 1] - middle
        low, high = (low - 1, high) if down > up else (low, high - 1)
        steps.append((max(down, up), math.sqrt(max(variance, 0)), count - low, n - count + high))
    return steps


class VarianceRange(NamedTuple):
    low: float
    high: float
    complete: bool = True
    """False where a figure that was given without its number of results was taken as exact."""


def variance_range(terms: Iterable[tuple[float, float]], confidence: float) -> VarianceRange:
    """Return the range of a sum of signed (variance, degrees of freedom) terms.

    Each term has its chi-squared range, and the distances to their ends add in quadrature.
    """
    tail = (1 - confidence / 100) / 2
    total, down, up = 0.0, 0.0, 0.0
    for variance, degrees in terms:
        low, high = sorted(variance * degrees / float(chdtri(degrees, p)) for p in (tail, 1 - tail))
        total, down, up = total + variance, math.hypot(down, variance - low), math.hypot(up, high - variance)
    return VarianceRange(max(total - down, 0), max(total + up, 0))
