"""Coverage intervals and probabilities from Monte Carlo trials, which must be in ascending order."""

from __future__ import annotations

import numpy as np
from scipy.special import ndtr

from uncalc.methods.budget.calculation.documents import Simulation
from uncalc.methods.budget.calculation.draws import Floats

# Stored quantiles are at these normal scores, which puts them closest in the tails, where limits are.
NORMAL_SCORES = np.linspace(-4, 4, 161)


def _inside(results: Floats, confidence: float) -> int:
    return min(int(confidence * len(results) / 100 + 0.5), len(results) - 1)


def equal_tails(results: Floats, confidence: float) -> tuple[float, float]:
    """Return the probabilistically symmetric coverage interval (JCGM 101, 7.7.2)."""
    inside = _inside(results, confidence)
    first = (len(results) - inside + 1) // 2 - 1
    return float(results[first]), float(results[first + inside])


def shortest(results: Floats, confidence: float) -> tuple[float, float]:
    """Return the shortest coverage interval (JCGM 101, 7.7.2)."""
    inside = _inside(results, confidence)
    first = int(np.argmin(results[inside:] - results[: len(results) - inside]))
    return float(results[first]), float(results[first + inside])


def quantiles(results: Floats) -> list[float]:
    found: list[float] = results[np.rint(ndtr(NORMAL_SCORES) * (len(results) - 1)).astype(int)].tolist()
    return found


def share_below(found: Simulation, value: float) -> float:
    """Return the share of the trials under a value, from the quantiles.

    An output of version 0.1.0 has only its histogram, which gives the same more coarsely.
    """
    if found.quantiles:
        return float(ndtr(np.interp(value, found.quantiles, NORMAL_SCORES, left=-np.inf, right=np.inf)))
    if not (histogram := found.histogram):
        return float(value > found.value)
    below = np.cumsum([histogram.below, *histogram.counts]) / (found.trials - found.undefined)
    return float(np.interp(value, np.linspace(histogram.low, histogram.high, len(below)), below))
