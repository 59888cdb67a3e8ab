"""A bottom-up budget's charts."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from uncalc.methods.budget.calculation.documents import BudgetLine, BudgetOutput, Calibration, Simulation
from uncalc.methods.budget.calculation.wording import line_equation, value_of
from uncalc.metrology.documents import Interval
from uncalc.metrology.rounding import significant, span, with_units
from uncalc.reports import phrases
from uncalc.reports.charts.drawing import ACCENT, AMBER, INK, MUTED, PALE, Chart, label

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MAX_BARS = 20
_MAX_POINTS_AS_SHAPES = 2000


def _with_units(text: str, units: str | None) -> str:
    return f"{text}, {label(units)}" if units else text


def contributions(output: BudgetOutput) -> Chart:
    """Return the counted sources, largest first."""
    ranked = sorted((line for line in output.sources if line.counted), key=lambda line: -line.contribution)
    shown, largest = ranked[:_MAX_BARS], ranked[0].contribution
    texts = [significant(line.contribution) + (" (negligible)" if line.negligible else "") for line in shown]

    def draw(figure: Figure) -> None:
        axes = figure.add_subplot()
        bars = axes.barh(
            range(len(shown)),
            [line.contribution for line in shown],
            height=0.62,
            color=[PALE if line.negligible else ACCENT for line in shown],
        )
        axes.bar_label(bars, texts, padding=3)
        names = [
            f"{line.name}: {line.description}" if output.model and line.description else line.name
            for line in shown
        ]
        axes.set_yticks(range(len(shown)), [label(name) for name in names], color=INK)
        axes.set(xlim=(0, largest * 1.15), ylim=(len(shown) - 0.4, -0.6))
        axes.set_xlabel(_with_units("Contribution to the standard uncertainty", output.units))
        axes.tick_params(axis="y", length=0)
        if len(ranked) > len(shown):
            axes.set_title(f"The largest {len(shown)} of {len(ranked)}")

    listed = ", ".join(f"{line.name} {text}" for line, text in zip(shown, texts, strict=True))
    return Chart(f"Each source's contribution: {listed}.", draw, height=0.85 + 0.26 * len(shown))


def trials(found: Simulation, first_order: Interval, units: str | None) -> Chart:
    """Return the trials' histogram, with the ends of both intervals."""
    assert found.histogram is not None
    histogram = found.histogram
    simulated = span(found.low, found.high, (found.high - found.low) / 2)

    def draw(figure: Figure) -> None:
        axes = figure.add_subplot()
        edges = np.linspace(histogram.low, histogram.high, len(histogram.counts) + 1)
        axes.stairs(100 * np.array(histogram.counts) / found.trials, edges, fill=True, color=PALE)
        intervals = (
            (f"Monte Carlo: {simulated}", (found.low, found.high), ACCENT, "-"),
            (
                f"First order: {phrases.span_of(first_order)}",
                (first_order.low, first_order.high),
                AMBER,
                "--",
            ),
        )
        for name, (low, high), colour, style in intervals:
            axes.axvline(low, color=colour, linestyle=style, linewidth=1.6, label=name)
            axes.axvline(high or 0, color=colour, linestyle=style, linewidth=1.6)
        axes.set(xlabel=_with_units("Result", units), ylabel="Trials, %", xlim=(edges[0], edges[-1]))
        figure.legend(loc="outside upper center", ncols=2)

    description = (
        f"Histogram of {found.trials:,} trials. Their interval is {with_units(simulated, units)}, and the "
        f"first-order interval is {phrases.span_of(first_order, units)}."
    )
    return Chart(description, draw, height=2.6)


def calibration(data: Calibration, source: BudgetLine) -> Chart:
    """Return the line with the sample read back from it, beside the residuals."""
    assert source.calibration is not None
    line = source.calibration
    many = line.n > _MAX_POINTS_AS_SHAPES

    def draw(figure: Figure) -> None:
        fit, residuals = figure.subplots(1, 2)
        ends = np.array([min(line.lowest, source.value), max(line.highest, source.value)])
        fit.plot(ends, line.intercept + line.slope * ends, color=MUTED, linewidth=1)
        fit.plot(data.x, data.y, "o", color=ACCENT, markersize=4, label="Standards", rasterized=many)
        fit.plot(source.value, line.response, "D", color=AMBER, markersize=6, label="Sample")
        across = _with_units("Standard", source.units)
        fit.set(title="Line", xlabel=across, ylabel="Response")
        fit.legend(loc="upper left" if line.slope > 0 else "upper right", handletextpad=0.2)
        residuals.axhline(0, color=MUTED, linewidth=1)
        residuals.plot(data.x, line.residuals, "o", color=ACCENT, markersize=4, rasterized=many)
        reach = 1.15 * max(map(abs, line.residuals)) or 1
        residuals.set(title="Residuals", xlabel=across, ylabel="Response less line", ylim=(-reach, reach))

    description = (
        f"Calibration of {source.name}, and its residuals. {line_equation(line)}. "
        f"The sample reads back as {with_units(value_of(source), source.units)}."
    )
    return Chart(description, draw, height=2.4)
