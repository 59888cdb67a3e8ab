"""Groups of counts, sorted into ranges and pooled (CALA A2.4, A2.5, A2.8 and A2.9)."""

from __future__ import annotations

import math
from collections.abc import Sequence

from uncalc.errors import InputError, Problem
from uncalc.methods.microbiology.calculation.documents import (
    PRESETS,
    CountComponent,
    CountRange,
    MicrobiologyInput,
    PooledComponent,
)
from uncalc.metrology import statistics
from uncalc.metrology.qc_series import MIN_FOR_PAIR_TEST, Term, combine, counted, coverage
from uncalc.metrology.ranges import Range, check_ranges, range_holding

_ZERO_ON_LOG_SCALE = (
    "is zero, which has no logarithm. Exclude the sample, or use the linear scale with ranges."
)


def check_counts(given: MicrobiologyInput) -> None:
    problems = []
    for index, component in enumerate(given.components):
        for position, group in enumerate(component.groups):
            place = f"components.{index}.groups.{position}"
            if len(group) < 2:
                problems.append(
                    Problem(place, f"has {counted(len(group), 'count')}; a sample needs at least 2.")
                )
            if given.scale == "log10":
                problems += [
                    Problem(f"{place}.{at}", _ZERO_ON_LOG_SCALE) for at, n in enumerate(group) if not n
                ]
    if problems:
        raise InputError(problems)


def count_ranges(given: MicrobiologyInput) -> list[Range]:
    if isinstance(given.ranges, str):
        return [Range(low=low, high=high) for low, high in PRESETS[given.ranges]]
    check_ranges(given.ranges or [])
    return given.ranges or [Range()]


def range_of_count(ranges: Sequence[Range], count: float) -> int | None:
    """Return the position of the range that holds a count.

    A mean between two ranges of whole counts, as 19.5 is, goes with the nearest whole count.
    """
    position = range_holding(ranges, count)
    return range_holding(ranges, math.floor(count + 0.5)) if position is None else position


def estimate_range(given: MicrobiologyInput, span: Range, members: Sequence[list[int]]) -> CountRange:
    """Return the components in quadrature (A2.9.2). `members` gives each one's groups in this range."""
    parts = list(zip(given.components, members, strict=True))
    pooled = [_pool(given, component, positions) for component, positions in parts]
    found = CountRange(low=span.low, high=span.high, label=span.describe(), components=pooled)
    terms = [
        Term(name=each.name, standard=each.standard, degrees_of_freedom=each.degrees_of_freedom)
        for each in pooled
        if each.standard is not None
    ]
    if len(terms) < len(pooled):
        return found
    found.standard, found.degrees_of_freedom = combine(terms)
    for each, term in zip(pooled, terms, strict=True):
        each.share = term.share
    found.coverage_factor = coverage(given, found.degrees_of_freedom)
    found.expanded = found.coverage_factor * found.standard
    found.factor = 10**found.expanded if given.scale == "log10" else None
    counts = [count for component, positions in parts for at in positions for count in component.groups[at]]
    found.lowest, found.highest = min(counts), max(counts)
    return found


def _pool(given: MicrobiologyInput, component: CountComponent, positions: list[int]) -> PooledComponent:
    """Return the root of the pooled within-group variance, over the mean of all counts (Table A2.8-2)."""
    groups = [component.groups[position] for position in positions]
    if logarithmic := given.scale == "log10":
        groups = [[math.log10(count) for count in group] for group in groups]
    n = sum(map(len, groups))
    degrees = n - len(groups)
    pooled = PooledComponent(name=component.name, groups=positions, n=n, degrees_of_freedom=degrees)
    if not groups:
        return pooled
    spreads = [statistics.standard_deviation(group) * math.sqrt(len(group) - 1) for group in groups]
    pooled.sd = math.hypot(*spreads) / math.sqrt(degrees)
    pooled.mean = statistics.mean([value for group in groups for value in group])
    if logarithmic:
        pooled.standard = pooled.sd
    elif pooled.mean:
        pooled.standard = 100 * pooled.sd / pooled.mean
    if pooled.sd and len(groups) >= 3 and degrees >= MIN_FOR_PAIR_TEST:
        furthest = statistics.grubbs_critical(degrees, given.grubbs_risk) * pooled.sd
        pooled.outliers = [
            at for at, group in zip(positions, groups, strict=True) if _reach(group) > furthest
        ]
    return pooled


def _reach(group: Sequence[float]) -> float:
    """Return the largest residual, scaled to one count's variance.

    For a pair, |d|/√2 as in CCIL Equation 6.
    """
    centre = statistics.mean(group)
    return max(abs(value - centre) for value in group) / math.sqrt(1 - 1 / len(group))
