"""The charts of CCIL's protocol."""

from __future__ import annotations

from typing import TYPE_CHECKING

from uncalc.methods.ccil.calculation.documents import CcilDuplicates, CcilInput, CcilOutput
from uncalc.methods.ccil.calculation.function import expanded_at
from uncalc.metrology.rounding import percent, plain, significant, with_units
from uncalc.reports.charts.drawing import ACCENT, AMBER, INK, MUTED, RED, Chart
from uncalc.reports.charts.qc import MAX_POINTS, dots, legend_above, log_x, plain_ticks, titled

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def uncertainty_curve(given: CcilInput, output: CcilOutput) -> Chart:
    """Return U(c) of a single result, in its units and in percent.

    It needs an MDL and an uncertainty above zero.
    """
    value = output.result.value if output.result and not output.replicates else 0
    low, high = output.mdl / 2, max(200 * output.mdl, 2 * value)

    def draw(figure: Figure) -> None:
        import numpy as np

        across = np.geomspace(low, high, 120)
        expanded = np.array([expanded_at(given, output, float(c)) for c in across])
        absolute, relative = figure.subplots(1, 2)
        for axes, scale in ((absolute, np.ones_like), (relative, lambda c: 100 / c)):
            axes.plot(across, expanded * scale(across), color=ACCENT, linewidth=2)
            axes.axvline(output.mdl, color=RED, linestyle="--", linewidth=1.2)
            top = axes.get_xaxis_transform()
            axes.text(
                output.mdl * 1.15, 1, f"MDL {significant(output.mdl)}", color=RED, va="top", transform=top
            )
            if value >= low:
                at = expanded_at(given, output, value) * scale(np.float64(value))
                axes.plot(
                    value, at, "o", color="white", markeredgecolor=INK, markeredgewidth=1.4, markersize=7
                )
            log_x(axes, low, high)
            axes.set_xlabel(titled("Concentration", output.units))
            axes.grid()
        absolute.set(yscale="log", ylabel=titled("Expanded uncertainty", output.units))
        absolute.set_ylim(expanded.min() / 2, expanded.max() * 2)
        plain_ticks(absolute.yaxis, *absolute.get_ylim())
        relative.set(ylabel="Expanded uncertainty, %", ylim=(0, relative.get_ylim()[1] * 1.1))

    first, last = output.curve[0], output.curve[-1]
    return Chart(
        f"Expanded uncertainty against concentration: {percent(first.percent)} % at the MDL of "
        f"{with_units(significant(output.mdl), output.units)}, and {percent(last.percent)} % at "
        f"{plain(last.multiple)} times that.",
        draw,
    )


def duplicates_chart(pairs: CcilDuplicates, units: str | None) -> Chart:
    """Return each usable pair's own RSD against its mean, with the pooled RSD of each third."""

    def draw(figure: Figure) -> None:
        axes = figure.add_subplot()
        points = {at: (pairs.means[at], rpd / 2**0.5) for at, rpd in enumerate(pairs.rpds) if rpd is not None}
        dots(axes, points, pairs.outliers)
        axes.axhline(pairs.standard or 0, color=MUTED, linewidth=1, label="All pairs")
        if pairs.levels:
            ends = zip(*((level.standard, level.low, level.high) for level in pairs.levels), strict=True)
            axes.hlines(*ends, color=AMBER, linewidth=2.5, label="Low, middle and high")
        if low := [pairs.means[at] for at in pairs.left_out if pairs.means[at] > 0][:MAX_POINTS]:
            axes.plot(
                low, [0] * len(low), "^", color=MUTED, fillstyle="none", clip_on=False, label="Left out"
            )
        means = [*low, *(mean for mean, _ in points.values())]
        log_x(axes, min(means) / 1.6, max(means) * 1.6)
        axes.set(xlabel=titled("Mean of the pair", units), ylabel="RSD, %")
        axes.set_ylim(bottom=0)
        axes.grid(axis="y")
        legend_above(axes)

    levels = "".join(f"; {level.name.lower()} third {percent(level.standard)} %" for level in pairs.levels)
    return Chart(
        f"The duplicates' RSD against concentration: {percent(pairs.standard or 0)} % in all{levels}.", draw
    )
