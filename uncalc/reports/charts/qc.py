"""Charts, and parts of charts, that the QC-based methods share."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from typing import TYPE_CHECKING, NamedTuple

from uncalc.metrology import statistics
from uncalc.metrology.rounding import plain
from uncalc.reports.charts.drawing import ACCENT, AMBER, INK, MUTED, PALE, RED, Chart, label

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis
    from matplotlib.figure import Figure

MAX_POINTS = 1500
MAX_BARS = 15
MAX_PANELS = 8


class Bar(NamedTuple):
    name: str
    value: float
    text: str
    colour: str = ACCENT


class RunChartSeries(NamedTuple):
    """A series in the order entered, with the positions of its outliers."""

    title: str
    values: Sequence[float | str]
    outliers: Sequence[int]


def plain_ticks(axis: Axis, low: float, high: float) -> None:
    """Label a logarithmic axis with ordinary numbers, at 1, 2 and 5 where it spans few decades."""
    from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

    decades = math.log10(high) - math.log10(low)
    axis.set_major_locator(LogLocator(subs=(1, 2, 5) if decades < 2.2 else (1,), numticks=8))
    axis.set_minor_locator(NullLocator())
    axis.set_major_formatter(FuncFormatter(lambda value, _: plain(float(f"{value:.6g}"))))


def log_x(axes: Axes, low: float, high: float) -> None:
    axes.set(xscale="log", xlim=(low, high))
    plain_ticks(axes.xaxis, low, high)


def titled(name: str, units: str | None) -> str:
    return f"{name}, {label(units, 25)}" if units else name


def dots(axes: Axes, points: dict[int, tuple[float, float]], outliers: Collection[int]) -> None:
    """Points by position. A long series is thinned evenly, and its outliers are always drawn."""
    flagged = set(outliers)
    usual = [point for position, point in points.items() if position not in flagged]
    if usual:
        shown = usual[:: math.ceil(len(usual) / MAX_POINTS)]
        axes.plot(*zip(*shown, strict=True), "o", color=ACCENT, markersize=4, alpha=0.75, clip_on=False)
    if marked := [points[position] for position in outliers][:MAX_POINTS]:
        axes.plot(*zip(*marked, strict=True), "X", color=RED, markersize=7, label="Outlier", clip_on=False)


def legend_above(axes: Axes) -> None:
    if axes.get_legend_handles_labels()[0]:
        axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=4, borderaxespad=0.2, borderpad=0)


def bars(title: str, across: str, rows: Sequence[Bar], line: float | None = None) -> Chart:
    """Return horizontal bars, of the largest few where there are many."""
    shown = rows if len(rows) <= MAX_BARS else sorted(rows, key=lambda row: -row.value)[:MAX_BARS]

    def draw(figure: Figure) -> None:
        axes = figure.add_subplot()
        values = [row.value for row in shown]
        drawn = axes.barh(range(len(shown)), values, height=0.6, color=[row.colour for row in shown])
        axes.bar_label(drawn, [label(row.text) for row in shown], padding=4, fontweight="bold")
        if line:
            axes.axvline(line, color=AMBER, linestyle="--", linewidth=1.3)
        axes.set_yticks(range(len(shown)), [label(row.name, 30) for row in shown], color=INK)
        axes.set(xlabel=across, xlim=(0, max(values) * 1.25 or 1), ylim=(len(shown) - 0.5, -0.5))
        axes.tick_params(axis="y", length=0)
        axes.grid(axis="x")

    listed = ", ".join(f"{row.name} {row.text}" for row in shown)
    return Chart(f"{title}: {listed}.", draw, height=0.65 + 0.3 * len(shown))


def runs(series: Sequence[RunChartSeries], units: str | None) -> Chart:
    """Return each series in order, with its mean and a band of two standard deviations."""
    shown = series[:MAX_PANELS]
    across = min(2, len(shown)) if len(shown) != 3 else 3
    down = math.ceil(len(shown) / across)

    def draw(figure: Figure) -> None:
        from matplotlib.ticker import MaxNLocator

        for number, run in enumerate(shown, 1):
            axes = figure.add_subplot(down, across, number)
            points = {
                at: (at + 1.0, value) for at, value in enumerate(run.values) if not isinstance(value, str)
            }
            if len(values := [value for _, value in points.values()]) > 1:
                mean, sd = statistics.mean(values), statistics.standard_deviation(values)
                axes.axhspan(mean - 2 * sd, mean + 2 * sd, color=PALE, alpha=0.35, linewidth=0)
                axes.axhline(mean, color=MUTED, linewidth=1)
            dots(axes, points, run.outliers)
            axes.set(title=label(run.title), xlabel="Result, in order", ylabel=label(units, 20))
            axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))

    names = ", ".join(run.title for run in shown)
    return Chart(f"The results in order, with their mean: {names}.", draw, height=1.9 * down)
