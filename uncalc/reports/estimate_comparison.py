"""A new estimate beside an earlier one, for its reviewer. Only like is set against like."""

import math
from dataclasses import dataclass, field, replace
from typing import Any

from uncalc.metrology import rounding
from uncalc.metrology.checks.comparison import ChangeTest, SeriesStatistics, compare, pooled_kurtosis
from uncalc.metrology.documents import InputWithCoverage
from uncalc.reports import phrases
from uncalc.reports.presentation import AnyEvaluation, Figure, Scatter, get_presentation
from uncalc.worksheets.entry import Entry

# A change is flagged only if it is both large and beyond chance. These values are our own choice: with them
# `benchmarks/changes.py` flags at most 5 % of stable fields, and 9 in 10 of those that have doubled.
MIN_FACTOR = 1.5
PRECISION_RISK = 0.02
MIN_BIAS_SHIFT = 0.5
"""As a share of the expanded uncertainty."""
BIAS_RISK = 0.005


@dataclass(frozen=True)
class FigureChange:
    label: str
    before: str
    after: str
    change: str
    """Empty where either was not measured, or their units differ."""


@dataclass(frozen=True)
class SeriesChange:
    label: str
    n_before: int
    n_after: int
    precision: ChangeTest
    bias: ChangeTest | None
    unchanged: bool
    """The very same summary, so there is nothing to test."""
    precision_changed: bool = False
    bias_changed: bool = False


@dataclass
class EstimateComparison:
    figures: list[FigureChange] = field(default_factory=list)
    series: list[SeriesChange] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)
    same_data: bool = False
    comparable: bool = True
    in_percent: bool = False
    """Whether every figure is, and so every series' summary."""
    factor: float | None = None
    """The new reported figure over the old, where they can be compared."""

    @property
    def some_series_reused(self) -> bool:
        return not self.same_data and any(series.unchanged for series in self.series)

    @property
    def precision_changed(self) -> bool:
        return any(series.precision_changed for series in self.series)

    @property
    def bias_changed(self) -> bool:
        return any(series.bias_changed for series in self.series)

    @property
    def changed_untested(self) -> bool:
        """Whether the figure moved greatly, with no new results in like series by which to test that."""
        return _is_large(self.factor) and all(series.unchanged for series in self.series)


def compare_estimates(
    before: AnyEvaluation, after: AnyEvaluation, entries: tuple[Entry, Entry]
) -> EstimateComparison:
    if before.method.name != after.method.name:
        caution = (
            f"The method has changed from “{before.method.title}” to “{after.method.title}”. They measure "
            "different components, so their figures are not compared."
        )
        return EstimateComparison(cautions=[caution], comparable=False)
    presentation = get_presentation(after.method.name)
    old, new = presentation.figures(before), presentation.figures(after)
    found = EstimateComparison(_figures(old, new), same_data=_data(before) == _data(after))
    levels = [phrases.short_confidence(one) for one in (before, after)]
    if levels[0] != levels[1]:
        found.cautions.append(
            "The earlier estimate is stated {} and this one {}. That alone changes the expanded "
            "uncertainty.".format(*levels)
        )
    found.in_percent = all(figure.units == "%" for figure in old + new)
    scales = {(o.basis, o.scale, found.in_percent or o.units) for o in (before.output, after.output)}
    if len(scales) > 1:
        found.comparable = False
        found.cautions.append("The two differ in units or in basis, so precision and bias are not tested.")
        return found
    earlier = {scatter.label: scatter for scatter in presentation.scatters(before)}
    figures = [one.output.reported.expanded for one in (before, after)]
    found.factor = figures[1] / figures[0] if figures[0] and figures[1] else None
    tested = [_tested(earlier[s.label], s) for s in presentation.scatters(after) if s.label in earlier]
    # One figure stands for the whole estimate only if all its parts are percentages.
    factor, expanded = (found.factor, figures[0]) if found.in_percent else (None, None)
    found.series = [_judged(series, len(tested), factor, expanded) for series in tested]
    if not found.same_data and (shared := len(_logged(entries[0]) & _logged(entries[1]))):
        found.cautions.append(
            f"Both estimates use {shared:,} of the same results from the QC log. The tests take the two "
            "sets to be separate, so they may miss a change."
        )
    return found


def _data(evaluation: AnyEvaluation) -> dict[str, Any]:
    """Return the input without the choices that every method has."""
    data: dict[str, Any] = evaluation.input.model_dump(exclude=set(InputWithCoverage.model_fields))
    return data


def _logged(entry: Entry) -> set[int]:
    points = (point for series in entry.series.values() for point in series.points)
    return {point.origin.result for point in points if point.origin and not point.excluded}


def _figures(before: list[Figure], after: list[Figure]) -> list[FigureChange]:
    old, new = ({figure.label: figure for figure in figures} for figures in (before, after))
    pairs = [(label, old.get(label), new.get(label)) for label in {**new, **old}]
    return [
        FigureChange(label, _shown(a), _shown(b), _difference(a, b))
        for label, a, b in pairs
        if any(figure and figure.value is not None for figure in (a, b))
    ]


def _shown(figure: Figure | None) -> str:
    if figure is None or figure.value is None:
        return "–"
    text = rounding.percent(figure.value) if figure.units == "%" else rounding.significant(figure.value, 3)
    return rounding.with_units(text, figure.units)


def _difference(before: Figure | None, after: Figure | None) -> str:
    if not before or not after or before.value is None or after.value is None or before.units != after.units:
        return ""
    if math.isclose(after.value, before.value, rel_tol=1e-9, abs_tol=1e-12 * (after.units == "%")):
        return "None"
    change = after.value - before.value
    size = rounding.percent(abs(change)) if after.units == "%" else rounding.significant(abs(change))
    return ("+" if change > 0 else "-") + rounding.with_units(
        size, "points" if after.units == "%" else after.units
    )


def _tested(before: Scatter, after: Scatter) -> SeriesChange:
    # The F test counts degrees of freedom, which for duplicates are not one fewer than the results.
    spreads = [
        SeriesStatistics(
            one.n if one.degrees_of_freedom is None else int(one.degrees_of_freedom) + 1, one.sd, 0
        )
        for one in (before, after)
    ]
    precision, bias = (
        compare(spreads[0], spreads[1], pooled_kurtosis(before.values, after.values)).precision,
        None,
    )
    if before.bias is not None and after.bias is not None:
        bias = compare(
            SeriesStatistics(before.n, before.sd, before.bias),
            SeriesStatistics(after.n, after.sd, after.bias),
        ).bias
    return SeriesChange(after.label, before.n, after.n, precision, bias, unchanged=before == after)


def _judged(series: SeriesChange, count: int, factor: float | None, expanded: float | None) -> SeriesChange:
    """Return a series with its changes marked if they matter.

    Where the reported figure moved by `factor`, a series may account for that. With no such figure, each of
    the `count` series is judged by its own size, and they share the risk.
    """
    precision, bias = series.precision, series.bias
    moved, risk = False, PRECISION_RISK if factor else PRECISION_RISK / count
    if precision.p_value is not None and precision.p_value < risk:
        own = precision.after / precision.before
        moved = _is_large(factor or own) and (own > 1) == ((factor or own) > 1)
    shifted = (
        bias is not None
        and bias.p_value is not None
        and bias.p_value < BIAS_RISK / count
        and abs(bias.after - bias.before) >= MIN_BIAS_SHIFT * (expanded or 2 * precision.before)
    )
    return replace(series, precision_changed=moved, bias_changed=shifted)


def _is_large(factor: float | None) -> bool:
    return factor is not None and max(factor, 1 / factor) >= MIN_FACTOR
