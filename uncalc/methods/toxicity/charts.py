"""The chart of toxicity tests' scatter against their response."""

from __future__ import annotations

from typing import TYPE_CHECKING

from uncalc.methods.toxicity.calculation import ToxicityOutput
from uncalc.metrology.rounding import percent
from uncalc.reports.charts.drawing import AMBER, Chart
from uncalc.reports.charts.qc import dots, titled

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def responses(output: ToxicityOutput) -> Chart:
    def draw(figure: Figure) -> None:
        axes = figure.add_subplot()
        dots(
            axes,
            {at: (test.mean, test.rsd) for at, test in enumerate(output.tests) if test.rsd is not None},
            [],
        )
        axes.axhline(output.biological_response, color=AMBER, linewidth=2)
        axes.set(xlabel=titled("Mean response", output.units), ylabel="RSD of the replicates, %")
        axes.set_ylim(bottom=0)
        axes.grid(axis="y")

    pooled = percent(output.biological_response)
    return Chart(
        f"Each test's RSD against its mean response. Pooled, they give {pooled} %.", draw, height=2.4
    )
