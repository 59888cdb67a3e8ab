"""A result's intervals in one picture, with any limits it is judged against."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from uncalc.metrology.documents import Interval
from uncalc.metrology.evaluation import Evaluation
from uncalc.metrology.rounding import beside, plain
from uncalc.reports import phrases
from uncalc.reports.charts.drawing import ACCENT, AMBER, INK, MUTED, RED, Chart, Margins, label

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def intervals_chart(evaluation: Evaluation[Any, Any]) -> Chart | None:
    output = evaluation.output
    rows: list[tuple[str, Any, str]] = [("Corrected for bias", getattr(output, "corrected", None), AMBER)]
    if evaluation.method.reports_own_result(output):
        rows.insert(0, ("To report", output.result, ACCENT))
    else:
        rows[:0] = [("To report", output.reported.result, ACCENT), ("Leaving bias out", output.result, MUTED)]
    if not phrases.has_width(reported := rows[0][1]) or reported.value == reported.low:
        return None
    shown = [row for row in rows if phrases.has_width(row[1])]
    limit = evaluation.input.limit
    given = {"Lower limit": limit.lower, "Upper limit": limit.upper} if limit else {}
    limits = {name: value for name, value in given.items() if value is not None}

    def draw(figure: Figure) -> None:
        axes = figure.add_subplot()
        ends = [end for _, i, _ in shown for end in (i.low, i.value, i.high) if end is not None]
        ends += limits.values()
        margin = (max(ends) - min(ends)) * 0.14 or 1
        left, right = min(ends) - margin, max(ends) + margin
        for row, (_, interval, colour) in enumerate(shown):
            _draw_interval(axes, row, interval, colour, right)
        for name, value in limits.items():
            beyond = (left, value) if name == "Lower limit" else (value, right)
            axes.axvspan(*beyond, color=RED, alpha=0.07, linewidth=0)
            axes.axvline(value, color=RED, linestyle="--", linewidth=1.2)
            axes.text(value, -0.8, f"{name} {plain(value)}", color=RED, ha="center", va="bottom")
        axes.set(xlim=(left, right), ylim=(len(shown) - 0.5, -0.75), xlabel=label(output.units))
        axes.set_yticks(range(len(shown)), [name for name, _, _ in shown], color=INK)
        axes.tick_params(axis="y", length=0)
        axes.spines["left"].set_visible(False)
        axes.grid(axis="x")

    spans = "; ".join(f"{' '.join(name.split())}: {phrases.span_of(i, output.units)}" for name, i, _ in shown)
    return Chart(
        f"The intervals on one scale. {spans}.",
        draw,
        height=0.85 + 0.45 * len(shown),
        margins=Margins(1.2, 0.42, 0.25, 0.22),
    )


def _draw_interval(axes: Axes, row: int, interval: Interval, colour: str, right: float) -> None:
    step = phrases.step_of(interval)
    high = right if interval.high is None else interval.high
    axes.plot([interval.low, high], [row, row], color=colour, linewidth=5, solid_capstyle="butt")
    axes.plot(interval.value, row, "o", markersize=8, color="white", markeredgecolor=INK, markeredgewidth=1.4)
    marks = [(interval.low, (-5, 0), "right"), (interval.value, (0, 10), "center")]
    if interval.high is None:
        axes.plot(right, row, ">", color=colour, markersize=11, clip_on=False)
    else:
        marks.append((high, (5, 0), "left"))
    for value, offset, side in marks:
        text = beside(value, step, interval.value)
        axes.annotate(text, (value, row), offset, textcoords="offset points", ha=side, va="center")
