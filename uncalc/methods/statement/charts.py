"""The chart of a qualitative test's error rates."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from uncalc.methods.statement.calculation import Rate, RateEvidence
from uncalc.reports.charts.drawing import ACCENT, INK, RED, Chart

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def error_rates(rates: Sequence[tuple[str, RateEvidence, Rate]]) -> Chart:
    def draw(figure: Figure) -> None:
        axes = figure.add_subplot()
        for row, (_, given, found) in enumerate(rates):
            if found.low is not None and found.high is not None:
                axes.hlines(row, found.low, found.high, color=ACCENT, linewidth=5)
            axes.plot(
                found.rate,
                row,
                "o",
                color="white",
                markeredgecolor=INK,
                markersize=8,
                clip_on=False,
                zorder=3,
            )
            if given.specification is not None:
                axes.vlines(given.specification, row - 0.35, row + 0.35, color=RED, linewidth=2)
        axes.set_yticks(range(len(rates)), [name for name, _, _ in rates], color=INK)
        axes.set(xlabel="Rate, %", ylim=(len(rates) - 0.5, -0.5))
        axes.set_xlim(left=0)
        axes.tick_params(axis="y", length=0)
        axes.grid(axis="x")

    listed = "; ".join(f"{name.lower()} {found.text}" for name, _, found in rates)
    return Chart(f"Error rates: {listed}.", draw, height=0.7 + 0.4 * len(rates))
