"""The likelihood of a pattern of positive tubes, when organisms are spread at random.

A tube given an amount v of a sample of density λ stays negative with probability exp(-λv).
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple


class Tubes(NamedTuple):
    amount: float
    tubes: int
    positive: int


def log_likelihood(pattern: Sequence[Tubes], density: float) -> float:
    """Return the pattern's log-likelihood at a density, but for a constant."""
    return math.fsum(x * _log_positive(density * v) - (n - x) * density * v for v, n, x in pattern)


def most_probable(pattern: Sequence[Tubes]) -> float:
    """Return the root of Σ x·v/(exp(λv) - 1) = Σ (n - x)·v. It needs a positive and a negative tube."""
    positives = sum(row.positive for row in pattern)
    negative_amount = math.fsum((row.tubes - row.positive) * row.amount for row in pattern)

    def too_low(density: float) -> bool:
        return math.fsum(x * v * _odds_negative(density * v) for v, _, x in pattern) > negative_amount

    return _bisect(too_low, positives / _total_amount(pattern), positives / negative_amount)


def log10_sd(pattern: Sequence[Tubes], density: float) -> float:
    """Return the standard deviation of log10 MPN, from the curvature of the log-likelihood at its maximum."""
    information = 0.0
    for amount, _, positive in pattern:
        dose = density * amount
        if odds := _odds_negative(dose):
            information += positive * (dose * odds) * (dose * (1 + odds))
    return 1 / (math.log(10) * math.sqrt(information))


def upper_bound(pattern: Sequence[Tubes], risk: float) -> float:
    """Return the density at which all tubes stay negative with probability `risk`."""
    return -math.log(risk) / _total_amount(pattern)


def lower_bound(pattern: Sequence[Tubes], risk: float) -> float:
    """Return the density at which all tubes turn positive with probability `risk`, which is at most a
    half.
    """

    def too_low(density: float) -> bool:
        return math.fsum(n * _log_positive(density * v) for v, n, _ in pattern) < math.log(risk)

    smallest = min(row.amount for row in pattern)
    return _bisect(too_low, risk / smallest, math.log(2 * sum(row.tubes for row in pattern)) / smallest)


def relative_likelihood(pattern: Sequence[Tubes], density: float) -> float:
    """Return the pattern's probability at this density, over that of the likeliest pattern there."""
    log_ratio = 0.0
    for amount, tubes, positive in pattern:
        dose = density * amount
        mode = min(tubes, math.floor((tubes + 1) * -math.expm1(-dose)))
        log_ratio += (positive - mode) * (_log_positive(dose) + dose)
        log_ratio += math.lgamma(mode + 1) - math.lgamma(positive + 1)
        log_ratio += math.lgamma(tubes - mode + 1) - math.lgamma(tubes - positive + 1)
    return math.exp(min(log_ratio, 0))


def _total_amount(pattern: Sequence[Tubes]) -> float:
    return math.fsum(row.tubes * row.amount for row in pattern)


def _odds_negative(dose: float) -> float:
    """Return 1/(exp(dose) - 1), in a form that cannot overflow."""
    return math.exp(-dose) / -math.expm1(-dose)


def _log_positive(dose: float) -> float:
    return math.log(-math.expm1(-dose))


def _bisect(too_low: Callable[[float], bool], low: float, high: float) -> float:
    """Return the root, by bisection.

    Halves the bracket on the logarithmic scale, since it may span many decades.
    """
    while high > low * (1 + 1e-14):
        middle = math.sqrt(low * high)
        low, high = (middle, high) if too_low(middle) else (low, middle)
    return (low + high) / 2
