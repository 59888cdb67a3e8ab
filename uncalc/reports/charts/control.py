"""Control charts, with warning and control limits (SOP 3.23)."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from uncalc.metrology.checks.control_chart import RULES, ControlChart, control_chart, range_chart
from uncalc.reports.charts.drawing import ACCENT, AMBER, INK, MUTED, PALE, RED, Chart, label

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_MARKED = 1_000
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
    """One chart for each title, of its values in order. Titles in `duplicates` hold pairs' differences."""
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
            _draw_one(axes, np.asarray(values, float), limits(title))
            handles |= {name: handle for handle, name in zip(*axes.get_legend_handles_labels(), strict=True)}
            if number == len(plotted):
                axes.set_xlabel("Result, in order")
        if handles:
            figure.legend(handles.values(), list(handles), loc="outside lower center", ncols=3, fontsize=8)

    description = f"Control charts of {'; '.join(label(title, 80) for title in series)}."
    return Chart(description, draw, height=0.7 + 1.45 * len(series))


def findings(chart: ControlChart | None) -> list[str]:
    """What the rules found, a sentence for each."""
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


def _draw_one(axes: Axes, values: np.ndarray, chart: ControlChart | None) -> None:
    from matplotlib.ticker import MaxNLocator

    order = np.arange(1, len(values) + 1)
    few = len(values) <= _MOST_MARKED
    axes.plot(order, values, color=PALE if few else ACCENT, linewidth=0.8 if few else 0.3)
    if few:
        axes.plot(order, values, "o", color=ACCENT, markersize=2.8)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.margins(x=0.015, y=0.12)
    if chart is None:
        return
    for name, heights, colour, dashes in (
        ("Mean", [chart.centre], MUTED, "-"),
        ("Warning limits", [chart.lower_warning, chart.upper_warning], AMBER, ":"),
        ("Control limits", [chart.lower_control, chart.upper_control], RED, "--"),
    ):
        for height in heights:
            if height is not None:
                axes.axhline(height, color=colour, linestyle=dashes, linewidth=0.9, label=name, zorder=1)
    rules = chart.rules_by_position()
    beyond = [at for at, broken in rules.items() if "beyond_limits" in broken]
    marked = (beyond, sorted(rules.keys() - set(beyond)), chart.outliers)
    for (name, style), positions in zip(_MARKS.items(), marked, strict=True):
        if at := positions[-_MOST_MARKED:]:
            axes.plot(order[at], values[at], linestyle="none", label=name, **style)  # type: ignore[arg-type]
