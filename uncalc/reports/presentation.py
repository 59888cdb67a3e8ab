"""How a method's figures are shown, on the pages and in the PDF alike.

Each method's package has a module `presentation`, which defines PRESENTATION, and four templates in
`templates/methods/<name>/`:

- `statement.html`: the headline figures and the statement of uncertainty
- `components.html`: the working, which is the body of the second page
- `method.html`: the method in a paragraph
- `charts.html`: the charts of the third page. The PDF has these and, where it says `in_report`, more.

It may also have `intervals.html`, which follows the figure to report, in place of `results/intervals.html`.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from uncalc.metrology.applicability import range_text
from uncalc.metrology.checks.control_chart import ControlChart
from uncalc.metrology.checks.coverage import BackTest
from uncalc.metrology.evaluation import Evaluation
from uncalc.metrology.registry import method_module
from uncalc.reports.charts.drawing import Chart
from uncalc.reports.charts.intervals import intervals_chart

AnyEvaluation = Evaluation[Any, Any]


@dataclass(frozen=True)
class Figure:
    """A figure that a reviewer compares with the estimate in force. Labels are what match them up."""

    label: str
    value: float | None
    units: str = "%"


@dataclass(frozen=True)
class Scatter:
    """A series' summary, from which a change of precision or bias can be tested."""

    label: str
    n: int
    sd: float
    bias: float | None = None
    degrees_of_freedom: float | None = None
    """Where it is not n - 1, as for duplicates."""
    kind: str = ""
    """The series, as the QC log names it."""
    values: Sequence[float] = field(default=(), compare=False)
    """The results themselves, where they are known."""


@dataclass(frozen=True)
class TitledBackTest:
    """A back-test, and which results it was made on."""

    title: str
    test: BackTest


@dataclass(frozen=True)
class SpikeSeries:
    """How a method that rests on one series of spikes is tested on later ones, given as deviations."""

    kind: str
    """The series, as the QC log names it."""
    scatter: Scatter
    back_test: Callable[[Sequence[float]], BackTest]


@dataclass(frozen=True)
class FigureChoice:
    """One of the figures that a method offers to report."""

    value: str
    """The setting `report`."""
    label: str
    figure: str
    explanation: str


@dataclass(frozen=True)
class Presentation:
    headline: Callable[[AnyEvaluation], str]
    """The reported figure in a few words, for a list: `± 23.3 % at 95 %`."""
    figures: Callable[[AnyEvaluation], list[Figure]]
    scatters: Callable[[AnyEvaluation], list[Scatter]] = lambda evaluation: []
    charts: Callable[[AnyEvaluation], dict[str, Chart]] = lambda evaluation: {}
    """By name. Listing them must be quick: one is drawn only when it is fetched."""
    context: Callable[[AnyEvaluation], dict[str, Any]] = lambda evaluation: {}
    """Whatever else the method's templates need, which they find under `view`."""
    left_out: Callable[[AnyEvaluation], TitledBackTest | None] = lambda evaluation: None
    """The estimate's own results, each tested against the estimate made without it."""
    spikes: Callable[[AnyEvaluation], SpikeSeries | None] = lambda evaluation: None
    control_charts: Callable[[AnyEvaluation], dict[str, ControlChart]] = lambda evaluation: {}
    """By title: those that the report draws, and whose findings it prints."""
    figure_choices: Callable[[AnyEvaluation], list[FigureChoice]] = lambda evaluation: []
    """What the second page offers to report, where there is a choice."""
    client_remark: Callable[[AnyEvaluation], str] = lambda evaluation: ""
    """What a client should know that the reported figure covers and leaves out."""
    unused_series: Callable[[AnyEvaluation], set[str]] = lambda evaluation: set()
    """The keys of the series that the reported figure does not rest on, though they may hold results."""


def get_presentation(method: str) -> Presentation:
    presentation: Presentation = method_module(method, "presentation").PRESENTATION
    return presentation


def charts_of(evaluation: AnyEvaluation) -> dict[str, Chart]:
    charts = get_presentation(evaluation.method.name).charts(evaluation)
    if intervals := intervals_chart(evaluation):
        charts.setdefault("intervals", intervals)
    return charts


def results_context(evaluation: AnyEvaluation, chart_address: Callable[[str, Chart], str]) -> dict[str, Any]:
    """Return what the templates in `results/` and `methods/` are rendered with."""
    name = evaluation.method.name
    return {
        "evaluation": evaluation,
        "method": evaluation.method,
        "input": evaluation.input,
        "output": evaluation.output,
        "view": get_presentation(name).context(evaluation),
        "charts": charts_of(evaluation),
        "chart_address": chart_address,
        "headline": get_presentation(name).headline(evaluation),
        "applies_to": range_text(evaluation.output) if evaluation.method.apply else "",
        "parts": {
            **{
                part: f"methods/{name}/{part}.html"
                for part in ("statement", "components", "method", "charts")
            },
            "intervals": [f"methods/{name}/intervals.html", "results/intervals.html"],
        },
    }
