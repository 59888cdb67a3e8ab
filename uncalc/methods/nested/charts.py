"""The nested approach's charts."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING

from uncalc.methods.nested.calculation import TERMS, NestedOutput, SeriesSummary
from uncalc.methods.nested.calculation.terms import DUPLICATES, LABORATORY
from uncalc.metrology.rounding import percent
from uncalc.reports.charts.drawing import ACCENT, AMBER, INK, MUTED, PALE, Chart, Margins

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def partitioning(output: NestedOutput) -> Chart:
    """Return the SOP's histogram of the components (Appendix C, page 3)."""
    parts = {
        name: part for name, part in output.components.items() if name != "SSE" or part.standard is not None
    }
    texts = {
        n: "not measured" if p.standard is None else f"{percent(p.standard)} %" for n, p in parts.items()
    }

    def draw(figure: Figure) -> None:
        axes = figure.add_subplot()
        heights = [part.standard or 0 for part in parts.values()]
        bars = axes.bar(
            [f"{name}\n{TERMS[name].short}" for name in parts],
            heights,
            width=0.62,
            color=[ACCENT if part.routine else PALE for part in parts.values()],
        )
        labels = axes.bar_label(bars, list(texts.values()), padding=3)
        for text, part in zip(labels, parts.values(), strict=True):
            text.set(color=MUTED) if part.standard is None else text.set(fontweight="bold")
        axes.set(ylabel="Standard uncertainty, %", ylim=(0, max(heights) * 1.18 or 1), yticks=[])
        axes.tick_params(axis="x", length=0, labelcolor=INK)

    listed = ", ".join(f"{TERMS[name].short.lower()} {text}" for name, text in texts.items())
    return Chart(
        f"Standard uncertainty of each component: {listed}.", draw, height=1.9, margins=Margins(0.3, 0.42)
    )


def histograms(series: Mapping[str, SeriesSummary]) -> Chart:
    """Return a histogram of each series' individual results."""
    across = min(4, len(series))
    down = math.ceil(len(series) / across)

    def draw(figure: Figure) -> None:
        for position, (name, summary) in enumerate(series.items(), 1):
            _histogram(figure.add_subplot(down, across, position), name, summary)

    margins = Margins(0.3, 0.42, top=0.25, across=0.3, down=0.75)
    return Chart(
        f"Histograms of the results of {', '.join(series)}.", draw, height=1.35 * down, margins=margins
    )


def _histogram(axes: Axes, name: str, summary: SeriesSummary) -> None:
    import numpy as np
    from matplotlib.ticker import MaxNLocator

    values = summary.deviations
    low, high = min(values), max(values)
    if high - low <= 1e-9 * max(1, abs(high)):
        low, high = low - max(1, abs(low) / 100), high + max(1, abs(high) / 100)
    bins = min(30, max(8, round(2 * math.sqrt(len(values)))))
    edges = np.asarray(MaxNLocator(bins).tick_values(low, high))
    counts, _ = np.histogram(np.clip(values, edges[0], edges[-1]), edges)
    # One outline for all the bars, which is quicker to draw than a shape for each.
    gap = (edges[1] - edges[0]) * 0.03
    sides = np.column_stack([edges[:-1] + gap, edges[1:] - gap]).ravel()
    axes.stairs(
        np.column_stack([counts, 0 * counts]).ravel()[:-1], sides, fill=True, color=ACCENT, linewidth=0
    )
    if name in LABORATORY:
        axes.axvline(summary.bias or 0, color=AMBER, linestyle="--", linewidth=1.3)
    across = "Deviation" if name in LABORATORY else "Difference" if name in DUPLICATES else "From the mean"
    axes.set_title(f"{name}, {TERMS[name].short.lower()} (n = {summary.n})", fontsize=7.5)
    axes.set(xlabel=f"{across}, %", yticks=[counts.max()])
    axes.xaxis.set_major_locator(MaxNLocator(3))
