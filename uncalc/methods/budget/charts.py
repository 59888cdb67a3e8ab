"""A bottom-up budget's charts."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from uncalc.methods.budget.calculation.documents import BudgetLine, BudgetOutput, Calibration, Simulation
from uncalc.methods.budget.calculation.wording import (
    curve_points,
    line_equation,
    read_back_points,
    sample_point,
    value_of,
)
from uncalc.metrology.documents import Interval
from uncalc.metrology.rounding import significant, span, with_units
from uncalc.reports import phrases
from uncalc.reports.charts.drawing import ACCENT, AMBER, INK, MUTED, PALE, Chart, label
from uncalc.reports.charts.qc import dots, log_x, titled

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MAX_BARS = 20
_LOGARITHMIC_FROM = 50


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
        axes.set_xlabel(titled("Contribution to the standard uncertainty", output.units))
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
        axes.set(xlabel=titled("Result", units), ylabel="Trials, %", xlim=(edges[0], edges[-1]))
        figure.legend(loc="outside upper center", ncols=2)

    description = (
        f"Histogram of {found.trials:,} trials. Their interval is {with_units(simulated, units)}, and the "
        f"first-order interval is {phrases.span_of(first_order, units)}."
    )
    return Chart(description, draw, height=2.6)


def calibration(data: Calibration, source: BudgetLine) -> Chart:
    """Return the curve with the sample read from it, beside the residuals and the standards' read-back."""
    assert source.calibration is not None
    line = source.calibration
    across = titled("Added" if line.standard_additions else "Standard", source.units)
    errors = [] if line.standard_additions else read_back_points(data, line)

    def draw(figure: Figure) -> None:
        fit, residuals, *more = figure.subplots(1, 3 if errors else 2)
        fit.plot(*zip(*curve_points(source, line), strict=True), color=MUTED, linewidth=1)
        dots(fit, dict(enumerate(zip(data.x, data.y, strict=True))), [])
        fit.plot(*sample_point(source, line), "D", color=AMBER, markersize=6, label="Sample")
        fit.set(title="Curve" if line.quadratic else "Line", xlabel=across, ylabel="Response")
        fit.legend(loc="upper left" if line.slope > 0 else "upper right", handletextpad=0.2)
        _about_zero(residuals, list(zip(data.x, line.weighted_residuals or line.residuals, strict=True)))
        title = "Weighted residuals" if line.weighted_residuals else "Residuals"
        residuals.set(title=title, xlabel=across)
        for axes in more:
            _about_zero(axes, errors)
            axes.set(title="Read back, % off", xlabel=across)

    description = (
        f"Calibration of {source.name}, and its residuals. {line_equation(line)}. "
        f"The sample reads back as {with_units(value_of(source), source.units)}."
    )
    return Chart(description, draw, height=2.4)


def _about_zero(axes: Axes, points: list[tuple[float, float]]) -> None:
    """Draw errors against the standards, on a logarithmic axis where those span decades."""
    axes.axhline(0, color=MUTED, linewidth=1)
    dots(axes, dict(enumerate(points)), [])
    reach = 1.15 * max(abs(error) for _, error in points) or 1
    axes.set_ylim(-reach, reach)
    lowest, highest = min(points)[0], max(points)[0]
    if 0 < _LOGARITHMIC_FROM * lowest <= highest:
        log_x(axes, lowest / 1.4, highest * 1.4)
        axes.xaxis.get_major_locator().set_params(subs=(1,))  # type: ignore[call-arg]
