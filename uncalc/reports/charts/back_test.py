"""A back-test: each result's interval against its true value."""

from __future__ import annotations

from typing import TYPE_CHECKING

from uncalc.metrology.checks.coverage import BackTest, Coverage
from uncalc.reports.charts.drawing import ACCENT, INK, RED, Chart, Margins

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MAX_DRAWN = 150
TITLES = {
    "result": "As measured",
    "corrected": "Corrected for bias",
    "predicted": "Predicted",
    "bias_inclusive": "Bias-inclusive",
    "difference": "Duplicates",
}


def back_test_chart(test: BackTest) -> Chart:
    shown = [at for at, true in enumerate(test.true) if true > 0][-MAX_DRAWN:]

    def draw(figure: Figure) -> None:
        panels = figure.subplots(1, len(test.intervals), sharey=True, squeeze=False)[0]
        for axes, (name, coverage) in zip(panels, test.intervals.items(), strict=True):
            _draw_coverage(axes, test, coverage, shown)
            axes.set_title(f"{TITLES[name]}\n{coverage.held:,} of {test.n:,}")
        low, high = panels[0].get_ylim()
        panels[0].set(ylabel="% of the true value", ylim=(max(low, -50), min(high, 300)))

    counts = "; ".join(f"the {each.label} held it {each.held} times" for each in test.intervals.values())
    return Chart(
        f"The intervals of {test.n} results against the true value: {counts}.",
        draw,
        height=2.25,
        margins=Margins(0.6, 0.42, top=0.4, across=0.15),
    )


def _draw_coverage(axes: Axes, test: BackTest, coverage: Coverage, shown: list[int]) -> None:
    from matplotlib.ticker import MaxNLocator

    width = min(2.2, 70 / max(len(shown), 1))
    for held, colour in ((True, ACCENT), (False, RED)):
        # One line with gaps, since a line for each result would make the PDF slow to draw.
        across, up = [], []
        for at in shown:
            low, high = coverage.lows[at], coverage.highs[at]
            if coverage.outcomes[at] == held and low is not None:
                across += [at + 1, at + 1, float("nan")]
                up += [100 * low / test.true[at], 300 if high is None else 100 * high / test.true[at], 100]
        axes.plot(across, up, color=colour, linewidth=width, solid_capstyle="butt")
    if missed := [at + 1 for at in shown if not coverage.outcomes[at]]:
        axes.plot(missed, [100] * len(missed), "x", color=RED, markersize=4)
    axes.axhline(100, color=INK, linewidth=0.9)
    axes.set_xlabel("Result, in order")
    axes.xaxis.set_major_locator(MaxNLocator(4, integer=True))
    axes.yaxis.set_major_locator(MaxNLocator(4))
