"""How a toxicity test's estimate is shown."""

from typing import Any

from uncalc.methods.toxicity.calculation import ToxicityInput, ToxicityOutput
from uncalc.methods.toxicity.charts import responses
from uncalc.metrology.evaluation import Evaluation
from uncalc.metrology.rounding import percent
from uncalc.reports import phrases
from uncalc.reports.charts import qc
from uncalc.reports.charts.drawing import ACCENT, PALE, Chart
from uncalc.reports.presentation import Figure, Presentation, Scatter

Toxicity = Evaluation[ToxicityInput, ToxicityOutput]
MAX_TESTS_LISTED = 100


def _context(evaluation: Toxicity) -> dict[str, Any]:
    tests = evaluation.output.tests
    return {"tests": tests[:MAX_TESTS_LISTED], "more": len(tests[MAX_TESTS_LISTED:])}


def _charts(evaluation: Toxicity) -> dict[str, Chart]:
    given, output = evaluation.input, evaluation.output
    rows = [
        qc.Bar(t.name, t.standard, f"{percent(t.standard)} %", ACCENT if t.included else PALE)
        for t in output.terms
    ]
    third = max(term.standard for term in output.terms) / 3
    charts = {"terms": qc.bars("Standard uncertainties", "Standard uncertainty, %", rows, line=third)}
    if output.source == "reference_toxicant":
        flagged = sorted(output.outliers + output.masked_outliers)
        run = qc.RunChartSeries("Reference toxicant", given.reference_toxicant or [], flagged)
        return {**charts, "series": qc.runs([run], output.units)}
    return {**charts, "responses": responses(output)}


def _figures(evaluation: Toxicity) -> list[Figure]:
    output = evaluation.output
    return [
        *(Figure(term.name, term.standard) for term in output.terms),
        Figure("Combined standard uncertainty", output.standard),
        Figure("Expanded uncertainty", output.expanded),
    ]


def _scatters(evaluation: Toxicity) -> list[Scatter]:
    output = evaluation.output
    label = "Replicated tests" if output.source == "tests" else "Reference toxicant"
    n = sum(test.n for test in output.tests if test.n > 1)
    return [Scatter(label, n, output.biological_response, None, output.terms[0].degrees_of_freedom)]


def _client_remark(evaluation: object) -> str:
    return "It covers the scatter of the organisms' response, and leaves out sampling and transport."


PRESENTATION = Presentation(
    phrases.expanded_headline, _figures, _scatters, _charts, _context, client_remark=_client_remark
)
