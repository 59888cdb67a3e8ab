"""Whether precision or bias differs between two sets of QC results."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import fdtr, fdtrc, stdtr

from uncalc.metrology.statistics import welch_satterthwaite


class SeriesStatistics(NamedTuple):
    n: int
    sd: float
    mean: float


class ChangeTest(NamedTuple):
    before: float
    after: float
    p_value: float | None
    """Two-sided. None where it cannot be tested: under two results, or no scatter."""


class SeriesComparison(NamedTuple):
    precision: ChangeTest
    bias: ChangeTest


def compare(before: SeriesStatistics, after: SeriesStatistics, kurtosis: float = 0) -> SeriesComparison:
    """Return the F test and Welch's test. Both assume that no result is in both sets."""
    return SeriesComparison(
        precision=ChangeTest(before.sd, after.sd, f_test(before, after, kurtosis)),
        bias=ChangeTest(before.mean, after.mean, welch_test(before, after)),
    )


def pooled_kurtosis(*series: Sequence[float]) -> float:
    """Return the excess kurtosis of some series, each standardised by itself, but at least 0."""
    residuals = [np.asarray(values) - np.mean(values) for values in series if len(values) > 3]
    scaled = [each / sd for each in residuals if (sd := each.std())]
    return max(float(np.mean(np.concatenate(scaled) ** 4)) - 3, 0) if scaled else 0


def f_test(before: SeriesStatistics, after: SeriesStatistics, kurtosis: float = 0) -> float | None:
    """Return the two-sided p-value of the ratio of two variances.

    The relative variance of s² is 2/(n - 1) + kurtosis/n, so heavy tails leave fewer degrees of freedom.
    """
    if min(before.n, after.n) < 2 or not (before.sd and after.sd):
        return None
    ratio = after.sd / before.sd
    arguments = (*(2 / (2 / (one.n - 1) + kurtosis / one.n) for one in (after, before)), ratio * ratio)
    return min(1.0, 2 * float(min(fdtr(*arguments), fdtrc(*arguments))))


def welch_test(before: SeriesStatistics, after: SeriesStatistics) -> float | None:
    if min(before.n, after.n) < 2:
        return None
    terms = [(one.sd / math.sqrt(one.n), one.n - 1) for one in (before, after)]
    if not (error := math.hypot(terms[0][0], terms[1][0])):
        return None
    return 2 * float(stdtr(welch_satterthwaite(terms) or math.inf, -abs(after.mean - before.mean) / error))
