"""The chart of colony counts' scatter against their size."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from uncalc.methods.microbiology.calculation.documents import MicrobiologyInput, MicrobiologyOutput
from uncalc.metrology import statistics
from uncalc.reports.charts.drawing import AMBER, MUTED, Chart, label
from uncalc.reports.charts.qc import MAX_PANELS, dots, log_x

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def scatter(given: MicrobiologyInput, output: MicrobiologyOutput) -> Chart:
    shown = min(len(given.components), MAX_PANELS)
    across = min(2, shown)
    down = math.ceil(shown / across)

    def draw(figure: Figure) -> None:
        for index in range(shown):
            _component(figure.add_subplot(down, across, index + 1), given, output, index)

    names = ", ".join(component.name for component in given.components[:shown])
    return Chart(f"Each sample's scatter against its mean count, for {names}.", draw, height=2.5 * down)


def _component(axes: Axes, given: MicrobiologyInput, output: MicrobiologyOutput, index: int) -> None:
    import numpy as np

    logarithmic, groups = output.scale == "log10", given.components[index].groups
    points: dict[int, tuple[float, float]] = {}
    for found in output.ranges:
        pooled = found.components[index]
        own = {at: _point(groups[at], logarithmic) for at in pooled.groups if any(groups[at])}
        if own and pooled.standard is not None:
            means = [mean for mean, _ in own.values()]
            axes.hlines(pooled.standard, min(means) / 1.05, max(means) * 1.05, color=AMBER, linewidth=2.5)
        points |= own
    dots(axes, points, [at for found in output.ranges for at in found.components[index].outliers])
    low, high = min(points.values())[0] / 1.4, max(points.values())[0] * 1.4
    if not logarithmic:
        counts = np.geomspace(low, high, 60)
        axes.plot(counts, 100 / np.sqrt(counts), color=MUTED, linestyle=":", linewidth=1.3)
    log_x(axes, low, high)
    axes.set(title=label(given.components[index].name), xlabel="Mean count")
    axes.set(ylabel="Standard deviation, log10" if logarithmic else "RSD, %")
    axes.set_ylim(bottom=0)
    axes.grid(axis="y")


def _point(group: list[float], logarithmic: bool) -> tuple[float, float]:
    if logarithmic:
        return statistics.mean(group), statistics.standard_deviation([math.log10(count) for count in group])
    return statistics.mean(group), statistics.relative_standard_deviation(group)
