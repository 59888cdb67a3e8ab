"""Whether precision or bias differs between two sets of QC results."""

from __future__ import annotations

import math
from typing import NamedTuple

from scipy.special import fdtr, fdtrc, stdtr

from uncalc.metrology.documents import Document
from uncalc.metrology.rounding import percent, significant, with_units
from uncalc.metrology.statistics import welch_satterthwaite


class SeriesStatistics(NamedTuple):
    n: int
    sd: float
    mean: float


class ChangeTest(Document):
    before: float
    after: float
    p_value: float | None
    """Two-sided. None where it cannot be tested: under two results, or no scatter."""
    significant: bool
    statement: str


class SeriesComparison(Document):
    precision: ChangeTest
    bias: ChangeTest


def compare(
    before: SeriesStatistics, after: SeriesStatistics, risk: float = 5, units: str | None = "%"
) -> SeriesComparison:
    """Return the F test and Welch's test at `risk` percent each.

    Both assume that no result is in both sets.
    """
    return SeriesComparison(
        precision=_change("standard deviation", before.sd, after.sd, f_test(before, after), risk, units),
        bias=_change("bias", before.mean, after.mean, welch_test(before, after), risk, units),
    )


def f_test(before: SeriesStatistics, after: SeriesStatistics) -> float | None:
    if min(before.n, after.n) < 2 or not (before.sd and after.sd):
        return None
    ratio = after.sd / before.sd
    arguments = (after.n - 1, before.n - 1, ratio * ratio)
    return min(1.0, 2 * float(min(fdtr(*arguments), fdtrc(*arguments))))


def welch_test(before: SeriesStatistics, after: SeriesStatistics) -> float | None:
    if min(before.n, after.n) < 2:
        return None
    terms = [(one.sd / math.sqrt(one.n), one.n - 1) for one in (before, after)]
    if not (error := math.hypot(terms[0][0], terms[1][0])):
        return None
    return 2 * float(stdtr(welch_satterthwaite(terms) or math.inf, -abs(after.mean - before.mean) / error))


def _change(
    what: str, before: float, after: float, p: float | None, risk: float, units: str | None
) -> ChangeTest:
    old, new = (with_units(percent(x) if units == "%" else significant(x, 3), units) for x in (before, after))
    changed = p is not None and p < risk / 100
    if p is None:
        meaning = "the change cannot be tested, with so few results or no scatter"
    else:
        meaning = "a significant change" if changed else "no more change than chance explains"
        meaning += " (p < 0.001)" if p < 0.001 else f" (p = {significant(p)})"
    statement = f"The {what} was {old} and is now {new}: {meaning}."
    return ChangeTest(before=before, after=after, p_value=p, significant=changed, statement=statement)
