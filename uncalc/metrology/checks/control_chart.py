"""Control charts (SOP 3.23), and the patterns that show a series is out of statistical control (SOP 8.3)."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from typing import Literal

import numpy as np

from uncalc.errors import InputError
from uncalc.metrology import statistics
from uncalc.metrology.documents import Document
from uncalc.metrology.rounding import fixed

Rule = Literal["beyond_limits", "two_of_three", "run", "trend"]

MIN_POINTS = 7
RUN, TREND = 9, 6
RULES: dict[Rule, str] = {
    "beyond_limits": "Beyond a control limit",
    "two_of_three": "Two of three in a row beyond the same warning limit",
    "run": f"{RUN} or more in a row on one side of the centre line",
    "trend": f"{TREND} or more in a row, all rising or all falling",
}
# The difference of two normal results has a standard deviation of d3/d2 times its mean.
_RANGE_SPREAD = 0.8525 / 1.1284


class Signal(Document):
    rule: Rule
    positions: list[int]
    """Zero-based, in the order given."""
    statement: str


class Normality(Document):
    w: float
    p_value: float
    marked: bool
    """Significant at 1 % and also large (W under 0.95), since a long series always differs a little."""
    statement: str


class ControlChart(Document):
    n: int
    centre: float
    sd: float
    lower_control: float | None
    lower_warning: float | None
    upper_warning: float
    upper_control: float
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
    values: Sequence[float], centre: float | None = None, sd: float | None = None, grubbs_risk: float = 5
) -> ControlChart | None:
    """Return results in time order, with limits at 2 and 3 sd. `centre` and `sd` default to the results' own.

    None where limits must come from fewer than 7 results.
    """
    _require_finite([*values, centre or 0, sd or 0])
    if (centre is None or sd is None) and len(values) < MIN_POINTS:
        return None
    centre = statistics.mean(values) if centre is None else centre
    sd = statistics.standard_deviation(values) if sd is None else sd
    return ControlChart(
        n=len(values),
        centre=centre,
        sd=sd,
        lower_control=centre - 3 * sd,
        lower_warning=centre - 2 * sd,
        upper_warning=centre + 2 * sd,
        upper_control=centre + 3 * sd,
        signals=_signals(values, centre, sd),
        outliers=statistics.grubbs_outliers(values, grubbs_risk),
        normality=normality(values),
    )


def range_chart(differences: Sequence[float]) -> ControlChart | None:
    """Duplicates' RPDs in time order, with upper limits at 2.51 and 3.27 times their mean, and no lower."""
    _require_finite(differences)
    if len(differences) < MIN_POINTS:
        return None
    values = [abs(difference) for difference in differences]
    centre = statistics.mean(values)
    sd = _RANGE_SPREAD * centre
    return ControlChart(
        n=len(values),
        centre=centre,
        sd=sd,
        lower_control=None,
        lower_warning=None,
        upper_warning=centre + 2 * sd,
        upper_control=centre + 3 * sd,
        signals=_signals(values, centre, sd),
        outliers=[],
        normality=None,
    )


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


def _signals(values: Sequence[float], centre: float, sd: float) -> list[Signal]:
    residue = 1e-12 * max(abs(centre), sd)

    def sides(width: float) -> list[int]:
        return [_sign(value - centre, width * sd + residue) for value in values]

    found: list[tuple[Rule, list[int]]] = [
        ("beyond_limits", [at]) for at, side in enumerate(sides(3)) if side
    ]
    for side in (1, -1):
        beyond = [at for at, one in enumerate(sides(2)) if one == side]
        found += [("two_of_three", group) for group in _close_together(beyond)]
    found += [("run", run) for run in _runs(sides(0), RUN)]
    steps = [_sign(after - before, residue) for before, after in pairwise(values)]
    found += [("trend", [*run, run[-1] + 1]) for run in _runs(steps, TREND - 1)]
    return [
        Signal(rule=rule, positions=positions, statement=f"{RULES[rule]}.")
        for rule, positions in sorted(found, key=lambda signal: signal[1][0])
    ]


def _sign(value: float, beyond: float) -> int:
    return int(value > beyond) - int(value < -beyond)


def _runs(signs: list[int], fewest: int) -> Iterator[list[int]]:
    """Yield stretches of one sign. A zero ends a stretch."""
    for sign, group in groupby(range(len(signs)), signs.__getitem__):
        if sign and len(run := list(group)) >= fewest:
            yield run


def _close_together(positions: list[int]) -> list[list[int]]:
    groups: list[list[int]] = []
    for position in positions:
        if groups and position - groups[-1][-1] <= 2:
            groups[-1].append(position)
        else:
            groups.append([position])
    return [group for group in groups if len(group) > 1]
