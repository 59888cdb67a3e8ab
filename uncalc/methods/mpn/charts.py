"""The chart of how well each density explains a sample's tubes."""

from __future__ import annotations

from typing import TYPE_CHECKING

from uncalc.methods.mpn.calculation.documents import MpnInput, PatternResult
from uncalc.methods.mpn.calculation.likelihood import Tubes, log_likelihood
from uncalc.reports.charts.drawing import ACCENT, INK, PALE, Chart
from uncalc.reports.charts.qc import log_x, titled

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def likelihood_curve(given: MpnInput, sample: PatternResult) -> Chart:
    result = sample.result
    pattern = [
        Tubes(row.amount, row.tubes, x) for row, x in zip(given.dilutions, sample.positive, strict=True)
    ]
    low = result.low / 4 if result.low else (result.high or 1) / 100
    high = result.high * 4 if result.high else result.low * 30

    def draw(figure: Figure) -> None:
        import numpy as np

        axes = figure.add_subplot()
        across = np.geomspace(low, high, 200)
        heights = np.array([log_likelihood(pattern, float(value) / given.per) for value in across])
        axes.axvspan(result.low or low, result.high or high, color=PALE, alpha=0.4, linewidth=0)
        axes.plot(across, 100 * np.exp(heights - heights.max()), color=ACCENT, linewidth=2)
        if not sample.bound:
            axes.axvline(result.value, color=INK, linewidth=1)
        log_x(axes, low, high)
        axes.set(xlabel=titled("Density", given.units), ylabel="Relative likelihood, %", ylim=(0, 105))

    return Chart(
        f"The likelihood of the pattern {sample.label} against density: {result.text}.", draw, height=2.3
    )
