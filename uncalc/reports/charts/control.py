"""Control charts, with warning and control limits (SOP 3.23)."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from uncalc.metrology.checks.control_chart import RULES, ControlChart, control_chart, range_chart
from uncalc.readers.table import Flags, Floats, Indices
from uncalc.reports.charts.drawing import ACCENT, AMBER, INK, MUTED, PALE, RED, Chart, Margins, label

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MAX_MARKED = 1_000
_MARKS = {
    "Beyond a control limit": {"marker": "s", "color": RED, "markersize": 5},
    "In a run, a trend or two of three": {"marker": "D", "color": AMBER, "markersize": 4},
    "Grubbs's outlier": {"marker": "o", "color": INK, "markersize": 10, "fillstyle": "none"},
}


def control_charts(
    series: Mapping[str, Sequence[float]],
    axis: str = "Deviation, %",
    duplicates: Collection[str] = (),
    grubbs_risk: float = 5,
) -> Chart:
    """Return one chart for each title, of its values in order.

    Titles in `duplicates` hold pairs' differences.
    """
    plotted = {
        title: [abs(v) for v in values] if title in duplicates else values for title, values in series.items()
    }

    def limits(title: str) -> ControlChart | None:
        values = plotted[title]
        return range_chart(values) if title in duplicates else control_chart(values, grubbs_risk=grubbs_risk)

    def draw(figure: Figure) -> None:
        handles: dict[str, Artist] = {}
        for number, (title, values) in enumerate(plotted.items(), 1):
            axes = figure.add_subplot(len(plotted), 1, number)
            axes.set(title=label(title, 80), ylabel="Difference, %" if title in duplicates else axis)
            _draw_one(axes, np.asarray(values, float), limits(title), np.arange(1, len(values) + 1))
            handles |= {name: handle for handle, name in zip(*axes.get_legend_handles_labels(), strict=True)}
            if number == len(plotted):
                axes.set_xlabel("Result, in order")
        if handles:
            figure.legend(handles.values(), list(handles), loc="lower center", ncols=3, fontsize=8)

    description = f"Control charts of {'; '.join(label(title, 80) for title in series)}."
    margins = Margins(left=0.75, bottom=0.9, top=0.28, down=0.52)
    return Chart(description, draw, height=0.85 + 1.12 * len(series), margins=margins)


class PointPosition(NamedTuple):
    """Where a result is drawn, in percent of the picture from its top left."""

    x: float
    y: float


def log_chart(
    title: str, axis: str, values: Floats, used: Flags, dates: Sequence[str], limits: ControlChart | None
) -> tuple[Chart, list[PointPosition]]:
    """Return one series of the log, with its left-out results too.

    Those far off the scale are drawn at its edge.
    """
    left, bottom, width, height = 0.075, 0.24, 0.915, 0.73
    lines = [limits.upper_control, limits.lower_control or 0.0] if limits else []
    reach = np.concatenate([values[used] if used.any() else values, lines])
    spread = float(np.ptp(reach)) or 1.0
    low = max(min(values.min(), reach.min()), reach.min() - spread / 2) - 0.08 * spread
    high = min(max(values.max(), reach.max()), reach.max() + spread / 2) + 0.08 * spread
    shown = np.clip(values, low + 0.03 * spread, high - 0.03 * spread)
    order, margin = np.arange(1, len(values) + 1), 0.5 + len(values) / 100

    def draw(figure: Figure) -> None:
        figure.set_layout_engine("none")
        axes = figure.add_axes((left, bottom, width, height))
        _draw_one(axes, values[used], limits, order[used])
        if not used.all():
            axes.plot(order[~used], shown[~used], "x", color=MUTED, markersize=5, label="Left out")
        ticks = np.unique(np.linspace(0, len(values) - 1, 8).round().astype(int))
        axes.set_xticks(ticks + 1, [dates[at] or str(at + 1) for at in ticks], fontsize=8)
        axes.get_xticklabels()[-1].set(horizontalalignment="right")
        axes.set(xlim=(1 - margin, len(values) + margin), ylim=(low, high), ylabel=axis)
        handles = {name: handle for handle, name in zip(*axes.get_legend_handles_labels(), strict=True)}
        if handles:
            figure.legend(handles.values(), list(handles), loc="lower center", ncols=4, fontsize=8)

    across = left + width * (order - 1 + margin) / (len(values) - 1 + 2 * margin)
    down = 1 - bottom - height * (shown - low) / (high - low)
    spots = [PointPosition(100 * x, 100 * y) for x, y in zip(across.tolist(), down.tolist(), strict=True)]
    description = (
        f"Control chart of {title}: {len(values)} results in order of date. The table below lists them."
    )
    return Chart(description, draw, width=9.5, height=3.3), spots


def findings(chart: ControlChart | None) -> list[str]:
    """Return what the rules found, a sentence for each."""
    if chart is None:
        return []
    found = []
    for rule, words in RULES.items():
        if count := len({at for signal in chart.signals if signal.rule == rule for at in signal.positions}):
            found.append(f"{words}: {count} result{'s' * (count > 1)}.")
    if chart.outliers:
        found.append(
            f"Flagged by Grubbs's test: {len(chart.outliers)} result{'s' * (len(chart.outliers) > 1)}."
        )
    if chart.normality and chart.normality.marked:
        found.append(chart.normality.statement)
    return found


def _draw_one(axes: Axes, values: Floats, chart: ControlChart | None, order: Indices) -> None:
    from matplotlib.ticker import MaxNLocator

    few = len(values) <= _MAX_MARKED
    axes.plot(order, values, color=PALE if few else ACCENT, linewidth=0.8 if few else 0.3)
    if few:
        axes.plot(order, values, "o", color=ACCENT, markersize=2.8)
    axes.xaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
    axes.margins(x=0.015, y=0.12)
    if chart is None:
        return
    for name, heights, colour, dashes in (
        ("Mean", [chart.centre], MUTED, "-"),
        ("Warning limits", [chart.lower_warning, chart.upper_warning], AMBER, ":"),
        ("Control limits", [chart.lower_control, chart.upper_control], RED, "--"),
    ):
        levels = [level for height in heights if height is not None for level in (height, height, np.nan)]
        ends = [0.5, order[-1] + 0.5, np.nan] * (len(levels) // 3)
        axes.plot(ends, levels, color=colour, linestyle=dashes, linewidth=0.9, label=name, zorder=1)
    rules = chart.rules_by_position()
    beyond = [at for at, broken in rules.items() if "beyond_limits" in broken]
    marked = (beyond, sorted(rules.keys() - set(beyond)), chart.outliers)
    for (name, style), positions in zip(_MARKS.items(), marked, strict=True):
        if at := positions[-_MAX_MARKED:]:
            axes.plot(order[at], values[at], linestyle="none", label=name, **style)  # type: ignore[arg-type]
