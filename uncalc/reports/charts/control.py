"""Control charts, with warning, control and acceptance limits (SOP 3.23)."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from uncalc.metrology.checks.control_chart import PATTERNS, ControlChart, Rule, control_chart, range_chart
from uncalc.readers.table import Flags, Floats, Indices
from uncalc.reports.charts.drawing import ACCENT, AMBER, INK, MUTED, PALE, RED, Chart, Margins, label

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MAX_MARKED, _MAX_LABELLED = 1_000, 4
_OUT: dict[str, Any] = {"marker": "s", "color": RED, "markersize": 5, "label": "Out of control"}
_PATTERN: dict[str, Any] = {"marker": "D", "color": AMBER, "markersize": 3.5, "label": "In a pattern"}
_OUTLIER: dict[str, Any] = {"marker": "o", "color": INK, "markersize": 10, "label": "Grubbs's outlier"}


class ChartPoints(NamedTuple):
    """Results in order, each with the limits that it is judged by. What is missing is NaN."""

    values: Floats
    used: Flags
    centre: Floats
    sd: Floats
    low: Floats
    high: Floats
    """The acceptance limits."""
    provisional: Flags
    out_of_control: Flags
    in_pattern: Flags

    def take(self, positions: Indices) -> ChartPoints:
        return ChartPoints._make(column[positions] for column in self)


def control_charts(
    series: Mapping[str, Sequence[float]],
    axis: str = "Deviation, %",
    duplicates: Collection[str] = (),
    grubbs_risk: float = 5,
    patterns: Collection[Rule] = PATTERNS,
) -> Chart:
    """Return one chart for each title, of its values in order, with provisional limits.

    Titles in `duplicates` hold pairs' differences.
    """

    def draw(figure: Figure) -> None:
        for number, (title, values) in enumerate(series.items(), 1):
            pairs = title in duplicates
            chart = range_chart(values, patterns) if pairs else control_chart(values, grubbs_risk, patterns)
            points = _points(np.abs(values) if pairs else np.asarray(values, float), chart)
            axes = figure.add_subplot(len(series), 1, number)
            axes.set(title=label(title, 80), ylabel="Difference, %" if pairs else axis)
            shown = _draw_one(axes, points, pairs)
            if chart and (at := np.array(chart.outliers[-_MAX_MARKED:], int)).size:
                axes.plot(at + 1, shown[at], linestyle="none", fillstyle="none", clip_on=False, **_OUTLIER)
            if number == len(series):
                axes.set_xlabel("Result, in order")
        _legend(figure, columns=3)

    description = f"Control charts of {'; '.join(label(title, 80) for title in series)}."
    margins = Margins(left=0.75, bottom=0.9, top=0.28, down=0.52)
    return Chart(description, draw, height=0.85 + 1.12 * len(series), margins=margins)


def _points(values: Floats, chart: ControlChart | None) -> ChartPoints:
    centre, sd = chart.limits[:2] if chart else (np.nan, np.nan)
    out, pattern = np.zeros((2, len(values)), bool)
    for signal in chart.signals if chart else ():
        (pattern if signal.rule in PATTERNS else out)[signal.positions] = True
    every = np.ones(len(values), bool)
    none = every * np.nan
    return ChartPoints(values, every, every * centre, every * sd, none, none, every, out, pattern)


class PointPosition(NamedTuple):
    """Where a result is drawn, in percent of the picture from its top left."""

    x: float
    y: float


def log_chart(
    title: str, axis: str, points: ChartPoints, dates: Sequence[str], duplicates: bool
) -> tuple[Chart, list[PointPosition]]:
    """Return one series of the log, with the results that are not used too, and where each is drawn."""
    left, bottom, width, height = 0.075, 0.24, 0.915, 0.73
    count = len(points.values)

    def draw(figure: Figure) -> None:
        figure.set_layout_engine("none")
        axes = figure.add_axes((left, bottom, width, height))
        _draw_one(axes, points, duplicates)
        ticks = np.unique(np.linspace(0, count - 1, 8).round().astype(int))
        axes.set_xticks(ticks + 1, [dates[at] or str(at + 1) for at in ticks], fontsize=8)
        axes.get_xticklabels()[-1].set(horizontalalignment="right")
        axes.set_ylabel(label(axis))
        _legend(figure, columns=5)

    low, high, shown = _scale(points, duplicates)
    across = left + width * (np.arange(count) + _margin(count)) / (count - 1 + 2 * _margin(count))
    down = 1 - bottom - height * (shown - low) / (high - low)
    spots = [PointPosition(100 * x, 100 * y) for x, y in zip(across.tolist(), down.tolist(), strict=True)]
    description = f"Control chart of {title}: {count} results in order of date. The table below lists them."
    return Chart(description, draw, width=9.5, height=3.3), spots


def findings(chart: ControlChart | None) -> list[str]:
    """Return what the rules found, a sentence for each, with what is out of control first."""
    if chart is None:
        return []

    def results(rule: Rule) -> str:
        return _counted({at for signal in chart.signals if signal.rule == rule for at in signal.positions})

    found = []
    if beyond := results("beyond_limits"):
        found.append(f"Out of control: {beyond} beyond a provisional control limit.")
    found += [f"Pattern: {words.lower()} ({n})." for rule, words in PATTERNS.items() if (n := results(rule))]
    if chart.outliers:
        found.append(f"Flagged by Grubbs's test: {_counted(chart.outliers)}.")
    if chart.normality and chart.normality.marked:
        found.append(chart.normality.statement)
    return found


def _counted(positions: Collection[int]) -> str:
    return f"{len(positions)} result{'s' * (len(positions) > 1)}" if positions else ""


def _margin(count: int) -> float:
    return 0.5 + count / 100


def _scale(points: ChartPoints, duplicates: bool) -> tuple[float, float, Floats]:
    """Return the ends of the axis, and the values as drawn: those far off the scale are at its edge."""
    ordinary = points.used & ~points.out_of_control
    lowest = points.centre * 0 if duplicates else points.centre - 3 * points.sd
    lines = [lowest, points.centre + 3 * points.sd, points.low, points.high]
    reach = np.concatenate([points.values[ordinary] if ordinary.any() else points.values, *lines])
    reach = reach[np.isfinite(reach)]
    spread = float(np.ptp(reach)) or abs(float(reach[0])) / 10 or 1.0
    low = max(min(points.values.min(), reach.min()), reach.min() - spread / 2) - 0.08 * spread
    high = min(max(points.values.max(), reach.max()), reach.max() + spread / 2) + 0.08 * spread
    return low, high, np.clip(points.values, low + 0.03 * spread, high - 0.03 * spread)


def _draw_one(axes: Axes, points: ChartPoints, duplicates: bool) -> Floats:
    """Draw a chart, and return the heights at which its values are drawn."""
    from matplotlib.ticker import MaxNLocator

    low, high, shown = _scale(points, duplicates)
    count, used = len(shown), points.used
    order, few = np.arange(1, count + 1), count <= _MAX_MARKED
    axes.plot(order[used], shown[used], color=PALE if few else ACCENT, linewidth=0.8 if few else 0.3)
    if few:
        axes.plot(order[used], shown[used], "o", color=ACCENT, markersize=2.8)
    axes.xaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
    axes.set(xlim=(1 - _margin(count), count + _margin(count)), ylim=(low, high))

    def limits(width: int, where: Flags) -> list[Floats]:
        sides = (1,) if duplicates else (1, -1)
        return [np.where(where, points.centre + side * width * points.sd, np.nan) for side in sides]

    _draw_steps(axes, [points.centre], "Centre line", MUTED, "-")
    _draw_steps(axes, limits(2, np.ones(count, bool)), "Warning limits", AMBER, ":")
    _draw_steps(axes, limits(3, ~points.provisional), "Control limits", RED, "-")
    _draw_steps(axes, limits(3, points.provisional), "Provisional control limits", RED, "--")
    _draw_steps(axes, [points.low, points.high], "Acceptance limits", INK, "-.")
    unused: dict[str, Any] = {"marker": "x", "color": MUTED, "markersize": 5, "label": "Excluded or left out"}
    out = points.out_of_control
    for edge, marker in ((points.values > shown, "^"), (points.values < shown, "v")):
        if (out & edge).any():
            axes.plot(
                order[out & edge], shown[out & edge], marker, color=RED, label="Out of control, off the scale"
            )
    for style, marked in (
        (_OUT, out & (shown == points.values)),
        (_PATTERN, points.in_pattern & ~out),
        (unused, ~used & ~out),
    ):
        if (at := np.flatnonzero(marked)[-_MAX_MARKED:]).size:
            axes.plot(order[at], shown[at], linestyle="none", **style)
    off_scale = np.flatnonzero(shown != points.values).tolist()
    for one in off_scale if len(off_scale) <= _MAX_LABELLED else ():
        axes.annotate(
            f"{points.values[one]:.4g}",
            (one + 1, shown[one]),
            xytext=(-8 if one > count / 2 else 8, 0),
            textcoords="offset points",
            horizontalalignment="right" if one > count / 2 else "left",
            verticalalignment="center",
            fontsize=7.5,
        )
    return shown


def _draw_steps(axes: Axes, lines: list[Floats], name: str, colour: str, dashes: str) -> None:
    """Draw lines with a height for each result, as one stroke for each stretch at one height."""
    across: list[float] = []
    up: list[float] = []
    for heights in lines:
        known = np.nan_to_num(heights, nan=np.finfo(float).max)
        starts = [0, *(np.flatnonzero(known[1:] != known[:-1]) + 1).tolist()]
        for start, stop in zip(starts, [*starts[1:], len(heights)], strict=True):
            if np.isfinite(heights[start]):
                across += [start + 0.5, stop + 0.5, np.nan]
                up += [heights[start], heights[start], np.nan]
    if across:
        axes.plot(across, up, color=colour, linestyle=dashes, linewidth=0.9, label=name, zorder=1)


def _legend(figure: Figure, columns: int) -> None:
    handles = {
        name: handle
        for axes in figure.axes
        for handle, name in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    if handles:
        figure.legend(handles.values(), list(handles), loc="lower center", ncols=columns, fontsize=8)
