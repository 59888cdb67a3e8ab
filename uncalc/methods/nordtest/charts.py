"""The charts of the reproducibility-and-bias method."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from uncalc.methods.nordtest.calculation.documents import NordtestBias, NordtestRange
from uncalc.reports import phrases
from uncalc.reports.charts.drawing import ACCENT, AMBER, INK, PALE, Chart
from uncalc.reports.charts.qc import MAX_POINTS, log_x, titled

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def across_ranges(ranges: Sequence[NordtestRange], units: str | None) -> Chart | None:
    """Return every range in percent of the result, so that a jump where two meet can be seen."""
    if not (ends := [end for found in ranges for end in (found.low, found.high) if end and end > 0]):
        return None
    low = min(ends) if ranges[0].low == min(ends) else min(ends) / 10
    high = ranges[-1].high or max(ends) * 10

    def draw(figure: Figure) -> None:
        import numpy as np

        axes = figure.add_subplot()
        for found in ranges:
            start, end = max(found.low or low, low), high if found.high is None else found.high
            if end > start:
                across = np.geomspace(start, end, 40)
                share = 100 / across if found.basis == "absolute" else np.ones_like(across)
                axes.plot(across, found.expanded * share, color=ACCENT, linewidth=2.5)
                axes.axvline(end, color=PALE, linewidth=1)
        log_x(axes, low, high)
        axes.set(xlabel=titled("Result", units), ylabel="Expanded uncertainty, %")
        axes.set_ylim(0, axes.get_ylim()[1] * 1.05)
        axes.grid(axis="y")

    listed = "; ".join(f"{r.label}, {phrases.uncertainty(r.expanded, r.basis, units)}" for r in ranges)
    return Chart(f"Expanded uncertainty against the result: {listed}.", draw, height=2.4)


def biases(found: NordtestRange, trueness: NordtestBias, units: str | None) -> Chart:
    def draw(figure: Figure) -> None:
        from matplotlib.ticker import MaxNLocator

        axes = figure.add_subplot()
        values, errors = trueness.biases[:MAX_POINTS], trueness.reference_standards[:MAX_POINTS]
        axes.errorbar(
            range(1, len(values) + 1), values, errors, fmt="o", color=ACCENT, ecolor=PALE, capsize=3
        )
        axes.axhline(0, color=INK, linewidth=1)
        axes.axhline(trueness.bias, color=AMBER, linestyle="--", linewidth=1.3)
        axes.set(
            xlabel="Comparison, in order", ylabel=titled("Bias", "%" if found.basis == "relative" else units)
        )
        axes.set_xlim(0.5, len(values) + 0.5)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))

    mean = phrases.uncertainty(trueness.bias, found.basis, units)
    return Chart(f"The bias of each of {trueness.n} comparisons. Their mean is {mean}.", draw, height=2.1)
