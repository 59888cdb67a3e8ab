"""Control charts (SOP 3.23): limits that an outlier cannot widen, and what the rules find against them."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Sequence
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from uncalc.errors import InputError
from uncalc.metrology import statistics
from uncalc.metrology.documents import Document
from uncalc.metrology.rounding import fixed

Floats = NDArray[np.float64]

MIN_POINTS = 7
OUTLIER_RISK = 5
"""In percent: the chance that a stable series has a result set aside at the first step."""
# The size of the difference of two normal results has a standard deviation of d3/d2 times its mean.
RANGE_SPREAD = 0.8525 / 1.1284
_MAX_DIGITS = 5

Rule = Literal["beyond_limits", "two_of_three", "run", "trend"]

RUN, TREND = 9, 6
PATTERNS: dict[Rule, str] = {
    "two_of_three": "Two of three in a row beyond the same warning limit",
    "run": f"{RUN} or more in a row on one side of the centre",
    "trend": f"{TREND} or more in a row, all rising or all falling",
}
RULES: dict[Rule, str] = {"beyond_limits": "Beyond a control limit", **PATTERNS}
# The size of the difference of two normal results has a median of 0.6745 √(π/2) times its mean.
_RANGE_MEDIAN = 0.8453


class Limits(NamedTuple):
    """Limits at 2 and 3 standard deviations. Duplicates' differences have upper limits only."""

    centre: float
    sd: float
    duplicates: bool = False
    n: int = 0
    """How many results they were calculated from, or 0 if they were given."""
    set_aside: int = 0
    """How many more were outliers."""

    @classmethod
    def of_differences(cls, mean: float, n: int = 0, set_aside: int = 0) -> Limits:
        return cls(mean, RANGE_SPREAD * mean, True, n, set_aside)

    @property
    def lower_control(self) -> float | None:
        return None if self.duplicates else self.centre - 3 * self.sd

    @property
    def lower_warning(self) -> float | None:
        return None if self.duplicates else self.centre - 2 * self.sd

    @property
    def upper_warning(self) -> float:
        return self.centre + 2 * self.sd

    @property
    def upper_control(self) -> float:
        return self.centre + 3 * self.sd

    def including(self, value: float) -> Limits:
        """Return calculated limits as one more result will leave them, from their own figures alone."""
        n, step = self.n + 1, value - self.centre
        if self.duplicates:
            if value > _critical_difference(n) * self.centre * math.sqrt(math.pi / 2):
                return self
            return Limits.of_differences(self.centre + step / n, n, self.set_aside)
        sd = math.hypot(self.sd * math.sqrt((n - 2) / (n - 1)), step / math.sqrt(n))
        if abs(step) * (n - 1) / n > _critical_deviate(n) * sd:
            return self
        return Limits(self.centre + step / n, sd, False, n, self.set_aside)


class Signal(Document):
    rule: Rule
    positions: list[int]
    """Zero-based, in the order given."""


class Normality(Document):
    w: float
    p_value: float
    marked: bool
    """Significant at 1 % and also large (W under 0.95), since a long series always differs a little."""
    statement: str


class ControlChart(Document):
    limits: Limits
    signals: list[Signal]
    outliers: list[int]
    """Flagged by one pass of Grubbs's test."""
    normality: Normality | None

    def rules_by_position(self) -> dict[int, list[Rule]]:
        found: dict[int, list[Rule]] = {}
        for signal in self.signals:
            for position in signal.positions:
                found.setdefault(position, []).append(signal.rule)
        return found


def control_chart(
    values: Sequence[float], grubbs_risk: float = 5, patterns: Collection[Rule] = PATTERNS
) -> ControlChart | None:
    """Return results in time order against provisional limits, or None for fewer than 7 results."""
    _require_finite(values)
    if not (limits := calculated_limits(values)):
        return None
    return ControlChart(
        limits=limits,
        signals=signals(values, limits.centre, limits.sd, patterns=patterns),
        outliers=statistics.grubbs_outliers(values, grubbs_risk),
        normality=normality(values),
    )


def range_chart(differences: Sequence[float], patterns: Collection[Rule] = PATTERNS) -> ControlChart | None:
    """Return duplicates' RPDs in time order, with upper limits at 2.51 and 3.27 times their mean."""
    _require_finite(differences)
    if not (limits := calculated_limits(sizes := np.abs(differences), duplicates=True)):
        return None
    found = signals(sizes, limits.centre, limits.sd, duplicates=True, patterns=patterns)
    return ControlChart(limits=limits, signals=found, outliers=[], normality=None)


def normality(values: Sequence[float]) -> Normality | None:
    """Test a series for normality. None for fewer than 8 results, or no scatter."""
    if len(values) < 8 or not (sd := statistics.standard_deviation(values)):
        return None
    from scipy.stats import shapiro

    ordered = (np.sort(values) - statistics.mean(values)) / sd
    # The test's p-value is known up to 5,000 results, so a longer series is thinned evenly.
    w, p_value = map(
        float, shapiro(ordered[np.linspace(0, len(values) - 1, min(len(values), 5000)).astype(int)])
    )
    marked = p_value < 0.01 and w < 0.95
    statement = (
        f"The results are far from a normal distribution (Shapiro-Wilk W = {fixed(w, 2)}), so limits and "
        "intervals may not hold as stated. Look for outliers, a mixture of levels or matrices, or coarse "
        "rounding."
        if marked
        else "The results show no marked departure from a normal distribution."
    )
    return Normality(w=w, p_value=p_value, marked=marked, statement=statement)


def _require_finite(values: Sequence[float]) -> None:
    if not all(abs(value) <= 1e100 for value in values):
        raise InputError.at("", "A control chart needs finite numbers, no larger than 1e100.")


def signals(
    values: ArrayLike,
    centre: ArrayLike,
    sd: ArrayLike,
    duplicates: bool = False,
    patterns: Collection[Rule] = PATTERNS,
) -> list[Signal]:
    """Return what the rules find, in order. `centre` and `sd` may differ from result to result, or be NaN.

    Duplicates' differences are skewed, so their runs are counted about the median. Their warning limit is
    passed too often by chance for "two of three", and pairs that agree unusually well raise nothing.
    """
    values, centre, sd = (np.asarray(each, float) for each in (values, centre, sd))
    residue = 1e-12 * np.maximum(np.abs(centre), sd)
    middle = _RANGE_MEDIAN * centre if duplicates else centre
    found: list[tuple[Rule, list[int]]] = []
    for side in (1,) if duplicates else (1, -1):
        out = np.flatnonzero(beyond(values, centre, 3 * sd) == side).tolist()
        found += [("beyond_limits", [at]) for at in out]
        if "two_of_three" in patterns and not duplicates:
            warned = np.flatnonzero(beyond(values, centre, 2 * sd) == side).tolist()
            found += [("two_of_three", group) for group in _close_together(warned)]
        if "run" in patterns:
            found += [("run", run) for run in _runs(side * (values - middle) > residue, RUN)]
        if "trend" in patterns:
            steps = side * np.diff(values, prepend=np.nan) > residue
            found += [("trend", [run[0] - 1, *run]) for run in _runs(steps, TREND - 1)]
    return [Signal(rule=rule, positions=at) for rule, at in sorted(found, key=lambda signal: signal[1][0])]


def beyond(values: Floats, centre: Floats, width: Floats, upper_only: bool = False) -> NDArray[np.int64]:
    """Return 1 for each value that is more than `width` above the centre, -1 for one so far below, or 0."""
    width = width + 1e-12 * np.maximum(np.abs(centre), width)
    return (values - centre > width).astype(np.int64) - ((centre - values > width) & (not upper_only))


def _runs(holds: NDArray[np.bool_], fewest: int) -> Iterator[list[int]]:
    """Yield the positions of each stretch, of so many at least, through which something holds."""
    edges = np.flatnonzero(np.diff(holds, prepend=False, append=False)).reshape(-1, 2)
    for start, stop in edges[edges[:, 1] - edges[:, 0] >= fewest].tolist():
        yield list(range(start, stop))


def _close_together(positions: list[int]) -> list[list[int]]:
    groups: list[list[int]] = []
    for position in positions:
        if groups and position - groups[-1][-1] <= 2:
            groups[-1].append(position)
        else:
            groups.append([position])
    return [group for group in groups if len(group) > 1]


def calculated_limits(
    values: ArrayLike, duplicates: bool = False, step: float | None = None
) -> Limits | None:
    """Return limits from results less their outliers, or None for fewer than 7 results.

    `step` is what the results are rounded to, by default as their digits show. The scatter is taken as half
    of it at least, so that a series of equal readings is not out of control at the first that differs.
    """
    ordered = np.sort(np.asarray(values, float))
    if len(ordered) < MIN_POINTS:
        return None
    floor = (typical(rounding_steps(ordered)) if step is None else step) / 2
    if duplicates:
        kept = _less_large_differences(ordered, floor)
        return Limits.of_differences(max(statistics.mean(kept), floor), len(kept), len(ordered) - len(kept))
    kept = _less_outliers(ordered, floor)
    sd = max(statistics.standard_deviation(kept), floor)
    return Limits(statistics.mean(kept), sd, False, len(kept), len(ordered) - len(kept))


def rounding_steps(figures: Floats) -> Floats:
    """Return the unit of each figure's last digit, taking all to have as many digits as the longest.

    It is NaN for a figure that is zero or missing, and 0 where the figures are not visibly rounded.
    """
    with np.errstate(all="ignore"):
        first = 10.0 ** np.floor(np.log10(np.where(figures == 0, np.nan, np.abs(figures))) + 1e-9)
        for digits in range(2, _MAX_DIGITS + 1):
            counts = figures / (steps := first / 10 ** (digits - 1))
            if not (np.abs(counts - counts.round()) > 1e-6).any():
                return np.asarray(steps)
    return np.asarray(first * 0)


def typical(figures: Floats) -> float:
    """Return the lower median of the figures that are finite, or 0 with none."""
    known = np.sort(figures[np.isfinite(figures)])
    return float(known[(len(known) - 1) // 2]) if len(known) else 0.0


def _max_outliers(n: int) -> int:
    return min(n // 4, 10 + n // 10)


def _critical_deviate(n: int) -> float:
    return statistics.grubbs_critical(n, OUTLIER_RISK / 2)


def _critical_difference(n: int) -> float:
    return statistics.student_t(100 - OUTLIER_RISK / n, n - 1)


def _less_outliers(ordered: Floats, floor: float) -> list[float]:
    """Return results less those that the generalised extreme Studentised deviate test (Rosner's) finds.

    It is Grubbs's test repeated, up to the last step that is significant, so no outlier masks another.
    """
    middle = len(ordered) // 2
    offsets = ordered - ordered[middle]
    # Sums run outwards from the middle, so that a huge result leaves no rounding error in the rest's.
    sums, squares = (
        np.concatenate([np.cumsum(each[:middle][::-1])[::-1], np.cumsum(each[middle:])]).tolist()
        for each in (offsets, offsets**2)
    )
    listed = offsets.tolist()
    kept = low, high = 0, len(ordered) - 1
    for _ in range(_max_outliers(len(ordered))):
        n, total = high - low + 1, sums[low] + sums[high]
        sd = max(math.sqrt(max(squares[low] + squares[high] - total * total / n, 0) / (n - 1)), floor)
        below, above = total / n - listed[low], listed[high] - total / n
        low, high = (low + 1, high) if below > above else (low, high - 1)
        if max(below, above) > _critical_deviate(n) * sd:
            kept = low, high
    return list(ordered[kept[0] : kept[1] + 1].tolist())


def _less_large_differences(ordered: Floats, floor: float) -> list[float]:
    """Return differences less their outliers: the same test, one-sided and about a mean known to be zero."""
    squares, listed, kept = np.cumsum(ordered**2).tolist(), ordered.tolist(), len(ordered)
    for n in range(len(ordered), len(ordered) - _max_outliers(len(ordered)), -1):
        if listed[n - 1] > _critical_difference(n) * max(math.sqrt(squares[n - 2] / (n - 1)), floor):
            kept = n - 1
    return list(listed[:kept])
