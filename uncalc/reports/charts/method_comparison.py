"""Several methods' uncertainty against concentration."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import cycle
from typing import TYPE_CHECKING

from uncalc.reports.charts.drawing import ACCENT, AMBER, INK, Chart, label

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Curve:
    method: str
    title: str
    headline: str
    concentrations: list[float]
    percents: list[float]
    """The expanded uncertainty in percent of each concentration, or NaN where the method gives none."""

    @property
    def ends(self) -> list[float | None]:
        return [None if math.isnan(self.percents[at]) else self.percents[at] for at in (0, -1)]


def method_comparison_chart(curves: Sequence[Curve], units: str) -> Chart:
    def draw(figure: Figure) -> None:
        axes = figure.add_subplot()
        styles = cycle(((ACCENT, "-"), (AMBER, "--"), (INK, ":")))
        for curve, (colour, dashes) in zip(curves, styles, strict=False):
            axes.plot(
                curve.concentrations, curve.percents, dashes, color=colour, linewidth=2, label=curve.title
            )
        at_top = max((curve.ends[-1] or 0 for curve in curves), default=0)
        axes.set(xscale="log", ylim=(0, min(axes.get_ylim()[1] * 1.35, max(100, 2 * at_top))))
        axes.set(xlabel=f"Concentration{', ' * bool(units)}{label(units)}", ylabel="Expanded uncertainty, %")
        axes.xaxis.set_major_formatter("{x:g}")
        axes.xaxis.set_minor_formatter("")
        axes.grid()
        axes.legend(loc="upper right")

    titles = ", ".join(curve.title for curve in curves)
    return Chart(f"Expanded uncertainty against concentration, for: {titles}.", draw, height=3.4)
