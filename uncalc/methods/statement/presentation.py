"""How a statement is shown."""

from typing import Any

from uncalc.methods.statement.calculation import Rate, RateEvidence, StatementInput, StatementOutput
from uncalc.methods.statement.charts import error_rates
from uncalc.methods.statement.worksheet import RATES, TEXTS
from uncalc.metrology.evaluation import Evaluation
from uncalc.reports.charts.drawing import Chart
from uncalc.reports.presentation import Figure, Presentation

Statement = Evaluation[StatementInput, StatementOutput]


def _headline(evaluation: Statement) -> str:
    qualitative = evaluation.output.kind == "qualitative"
    return "Qualitative: no estimate" if qualitative else "Stated by the reference method"


def _rates(evaluation: Statement) -> list[tuple[str, RateEvidence, Rate]]:
    return [
        (title, getattr(evaluation.input, key), found)
        for key, title in RATES.items()
        if (found := getattr(evaluation.output, key))
    ]


def _context(evaluation: Statement) -> dict[str, Any]:
    texts = [(box.label, getattr(evaluation.input, box.key)) for box in TEXTS[evaluation.output.kind]]
    return {"rates": _rates(evaluation), "texts": texts}


def _charts(evaluation: Statement) -> dict[str, Chart]:
    return {"rates": error_rates(rates)} if (rates := _rates(evaluation)) else {}


def _figures(evaluation: Statement) -> list[Figure]:
    return [Figure(title, found.rate) for title, _, found in _rates(evaluation)]


PRESENTATION = Presentation(_headline, _figures, charts=_charts, context=_context)
