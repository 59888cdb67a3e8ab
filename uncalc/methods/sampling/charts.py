"""The charts of a sampling study: its duplicates, and the shares of variance."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from uncalc.methods.sampling.calculation.documents import SamplingInput, SamplingOutput
from uncalc.metrology import statistics
from uncalc.metrology.rounding import fixed
from uncalc.reports.charts import qc
from uncalc.reports.charts.drawing import ACCENT, AMBER, MUTED, PALE, RED, Chart, label

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MAX_TARGETS_DRAWN = 60
_MAX_RESULTS_DRAWN = 12
_SAMPLES = (("Sample 1", "o", ACCENT), ("Sample 2", "s", AMBER), ("Further samples", "^", MUTED))


def duplicates(given: SamplingInput, output: SamplingOutput) -> Chart:
    """Return each target's results, its samples side by side. Of many targets, an even selection."""
    shown = range(0, output.n, math.ceil(output.n / MAX_TARGETS_DRAWN))
    matters = output.anova == "robust" or (
        output.anova == "classical" and any(n.code == "outliers" for n in output.notices)
    )
    pulled = output.robust.pulled_in if output.robust and matters else None
    outlying = {*pulled.analysis, *pulled.sampling} if pulled else set()

    def draw(figure: Figure) -> None:
        axes = figure.add_subplot()
        values = _draw_targets(axes, [given.targets[at] for at in shown])
        if marked := [x for x, at in enumerate(shown) if at in outlying]:
            at_foot = axes.get_xaxis_transform()
            axes.plot(
                marked,
                [0.03] * len(marked),
                "X",
                color=RED,
                transform=at_foot,
                label="Pulled in by the robust analysis",
            )
        names = [label(given.target_name(at), 14) for at in shown]
        is_crowded = len(shown) * (max(map(len, names)) + 1) > 80
        axes.set_xticks(range(len(shown)), names, rotation=90 if is_crowded else 0)
        axes.set(
            xlabel="Sampling target", ylabel=qc.titled("Result", output.units), xlim=(-0.6, len(shown) - 0.4)
        )
        axes.margins(y=0.12)
        if output.anova == "log":
            axes.set_yscale("log")
            qc.plain_ticks(axes.yaxis, min(values), max(values))
        axes.grid(axis="y")
        qc.legend_above(axes)

    return Chart(
        f"The results of {len(shown)} sampling targets, each with its samples side by side.", draw, height=3
    )


def _draw_targets(axes: Axes, targets: list[list[list[float]]]) -> list[float]:
    """Draw the results, and a line that joins each target's sample means. Return the results drawn."""
    points: list[list[tuple[float, float]]] = [[] for _ in _SAMPLES]
    for x, target in enumerate(targets):
        samples = target[:_MAX_RESULTS_DRAWN]
        places = [x + 0.8 * ((at + 0.5) / len(samples) - 0.5) for at in range(len(samples))]
        axes.plot(places, [statistics.mean(sample) for sample in samples], color=PALE, linewidth=2)
        for at, (place, sample) in enumerate(zip(places, samples, strict=True)):
            points[min(at, 2)] += [(place, value) for value in sample[:_MAX_RESULTS_DRAWN]]
    for (name, marker, colour), own in zip(_SAMPLES, points, strict=True):
        if own:
            axes.plot(*zip(*own, strict=True), marker, color=colour, markersize=4.5, alpha=0.8, label=name)
    return [value for own in points for _, value in own]


def shares(output: SamplingOutput) -> Chart:
    table = output.table
    parts = [("Between targets", table.between_target, PALE)]
    if table.sampling and table.analysis:
        parts += [("Sampling", table.sampling, ACCENT), ("Analysis", table.analysis, AMBER)]
    else:
        parts.append(("Sampling and analysis", table.measurement, ACCENT))
    rows = [
        qc.Bar(name, part.share or 0, f"{fixed(part.share or 0)} %", colour) for name, part, colour in parts
    ]
    return qc.bars("Shares of the total variance", "Share of the total variance, %", rows)
