"""The figures that a nested estimate can report, in words."""

from dataclasses import dataclass

from uncalc.methods.nested.calculation import NestedInput, NestedOutput
from uncalc.methods.nested.calculation.bias_inclusive import base_series, interval, nordtest_expanded
from uncalc.methods.nested.calculation.documents import BiasInclusive
from uncalc.methods.nested.calculation.notices import how_often
from uncalc.methods.nested.calculation.terms import MIN_DAYS
from uncalc.metrology.documents import Interval
from uncalc.metrology.evaluation import Evaluation
from uncalc.metrology.intervals import relative_interval
from uncalc.metrology.rounding import percent, significant
from uncalc.reports import phrases
from uncalc.reports.presentation import FigureChoice
from uncalc.worksheets.common import REPORT

Nested = Evaluation[NestedInput, NestedOutput]


def figure_text(figure: BiasInclusive) -> str:
    """Return `± 22.7 %`, or without a symmetric interval, `1.6 to 2.8 times the result`."""
    if figure.expanded is not None:
        return f"± {percent(figure.expanded)} %"
    ratios = interval(figure, 1, None)
    assert ratios
    if ratios.high is None:
        return f"{significant(ratios.low)} times the result or more"
    return f"{significant(ratios.low)} to {significant(ratios.high)} times the result"


def sampling_text(output: NestedOutput) -> str:
    if not (sampling := output.with_sampling):
        return ""
    if sampling.bias_inclusive:
        return figure_text(sampling.bias_inclusive)
    return f"± {percent(sampling.expanded or 0)} %"


def figure_choices(evaluation: Nested) -> list[FigureChoice]:
    output, figure = evaluation.output, evaluation.output.bias_inclusive
    sop = "That of the published procedure (the SOP) and its spreadsheet: scatter alone, without bias."
    inclusive = (
        "For results that are not corrected for recovery. It includes bias, and counts days, not results."
    )
    if figure:
        sop += f" On these data it would hold {how_often(figure.sop_holds)} of the time."
    elif base_series(output.series):
        inclusive += " It needs scatter and a recovery above zero, so the SOP's is reported."
    else:
        inclusive += f" It needs results from {MIN_DAYS} days, so the SOP's is reported."
    sop_text = f"± {percent(output.expanded)} %" if output.expanded else "none"
    return [
        FigureChoice(*REPORT.choices[0], sop_text, sop),
        FigureChoice(*REPORT.choices[1], figure_text(figure) if figure else "none", inclusive),
    ]


def client_remark(evaluation: Nested) -> str:
    if evaluation.output.reported_bias_inclusive:
        return (
            "The result is not corrected for recovery. The uncertainty includes bias, but not field sampling."
        )
    return (
        "The result is not corrected for recovery. The uncertainty includes neither bias nor field sampling."
    )


@dataclass(frozen=True)
class ComparedInterval:
    label: str
    explanation: str
    interval: Interval | None
    reported: bool = False


def compared_intervals(output: NestedOutput) -> list[ComparedInterval]:
    """Return each way of stating the uncertainty of the output's result."""
    figure, inclusive = output.bias_inclusive, bool(output.reported_bias_inclusive)
    nordtest = None
    if figure and output.result:
        nordtest = relative_interval(output.result.value, nordtest_expanded(output), output.units)
    rows = (
        ComparedInterval("The SOP's", "Scatter alone, around the result.", output.result, not inclusive),
        ComparedInterval(
            "The SOP's, corrected for bias",
            "The same percentage around the corrected result. It is too narrow at a low recovery.",
            output.corrected,
        ),
        ComparedInterval(
            "Bias-inclusive",
            "Not in the SOP. Around the result, and wide enough for the bias and the number of days.",
            figure.result if figure else None,
            inclusive,
        ),
        ComparedInterval("Nordtest's", "2 √(sd² + bias²) of the same spikes, around the result.", nordtest),
        ComparedInterval(
            "Predicted",
            "Not in the SOP. The true contents that could give this result, around the corrected result.",
            output.predicted,
        ),
    )
    return [row for row in rows if phrases.has_width(row.interval)]
