"""How an estimate for colony counts is shown."""

from typing import Any

from uncalc.methods.microbiology.calculation import MicrobiologyInput, MicrobiologyOutput
from uncalc.methods.microbiology.calculation.documents import CountRange
from uncalc.methods.microbiology.charts import scatter
from uncalc.metrology.evaluation import Evaluation
from uncalc.metrology.rounding import percent, significant
from uncalc.reports import phrases
from uncalc.reports.charts.drawing import Chart
from uncalc.reports.presentation import Figure, Presentation, Scatter

Counts = Evaluation[MicrobiologyInput, MicrobiologyOutput]


def _unit(output: MicrobiologyOutput) -> str:
    return "log10" if output.scale == "log10" else "%"


def _named(name: str, found: CountRange) -> str:
    return f"{name}, {found.label}" if found.bounded else name


def _expanded(found: CountRange) -> str:
    if not found.expanded:
        return "None stated"
    return f"± {significant(found.expanded)} log10" if found.factor else f"± {percent(found.expanded)} %"


def _headline(evaluation: Counts) -> str:
    stated = [found for found in evaluation.output.ranges if found.expanded]
    if not stated:
        return "No uncertainty can be stated"
    parts = [_expanded(found) + (f" ({found.label})" if found.bounded else "") for found in stated]
    return f"{'; '.join(parts)} {phrases.short_confidence(evaluation)}"


def _context(evaluation: Counts) -> dict[str, Any]:
    output = evaluation.output
    return {"unit": _unit(output), "ranges": [(found, _expanded(found)) for found in output.ranges]}


def _charts(evaluation: Counts) -> dict[str, Chart]:
    return {"scatter": scatter(evaluation.input, evaluation.output)}


def _figures(evaluation: Counts) -> list[Figure]:
    return [
        Figure(_named(name, found), value, _unit(evaluation.output))
        for found in evaluation.output.ranges
        for name, value in (
            *((each.name, each.standard) for each in found.components),
            ("Combined standard uncertainty", found.standard),
            ("Expanded uncertainty", found.expanded),
        )
    ]


def _scatters(evaluation: Counts) -> list[Scatter]:
    unit = _unit(evaluation.output)
    return [
        Scatter(_named(f"{each.name} ({unit})", found), each.n, each.standard, None, each.degrees_of_freedom)
        for found in evaluation.output.ranges
        for each in found.components
        if each.standard is not None
    ]


def _client_remark(evaluation: object) -> str:
    return "It covers the scatter of repeated counts in the laboratory, and leaves out sampling and bias."


PRESENTATION = Presentation(_headline, _figures, _scatters, _charts, _context, client_remark=_client_remark)
