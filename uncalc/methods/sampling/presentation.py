"""How a sampling study is shown."""

import math
from typing import Any, NamedTuple

from uncalc.methods.sampling import charts
from uncalc.methods.sampling.calculation.documents import (
    AnovaTable,
    SamplingInput,
    SamplingOutput,
    VarianceComponent,
)
from uncalc.methods.sampling.calculation.notices import named_targets
from uncalc.metrology.evaluation import Evaluation
from uncalc.metrology.rounding import beside
from uncalc.reports import phrases
from uncalc.reports.charts.drawing import Chart
from uncalc.reports.presentation import Figure, Presentation, Scatter

Study = Evaluation[SamplingInput, SamplingOutput]

_COMPONENTS = {
    "between_target": "Between targets",
    "sampling": "Sampling",
    "analysis": "Analysis",
    "measurement": "Measurement: sampling and analysis",
    "total": "Total",
}


class Row(NamedTuple):
    key: str
    name: str
    part: VarianceComponent
    expanded: str


def factor_text(factor: float) -> str:
    """Return `×/÷ 2.62`, with two digits of its distance from 1 and at least two decimals."""
    return f"×/÷ {beside(factor, min(factor - 1, 0.9) if factor < 10 else factor)}"


def _expanded(output: SamplingOutput) -> str:
    if not output.expanded:
        return "None stated"
    if output.factor:
        return factor_text(output.factor)
    return f"± {phrases.uncertainty(output.expanded, output.basis, output.units)}"


def _headline(study: Study) -> str:
    if study.output.factor and study.output.expanded:
        return f"{factor_text(study.output.factor)} {phrases.short_confidence(study)}"
    return phrases.expanded_headline(study)


def _rows(study: Study, table: AnovaTable) -> list[Row]:
    output = study.output

    def expanded(part: VarianceComponent) -> str:
        if not part.sd:
            return "–"
        if part.factor:
            return factor_text(part.factor)
        if study.input.basis == "absolute" or part.expanded is None:
            return (
                f"± {phrases.uncertainty(part.sd * (output.coverage_factor or 0), 'absolute', output.units)}"
            )
        return f"± {phrases.uncertainty(part.expanded, 'relative', None)}"

    return [
        Row(key, name, part, "" if key in ("between_target", "total") else expanded(part))
        for key, name in _COMPONENTS.items()
        if (part := getattr(table, key))
    ]


def _context(study: Study) -> dict[str, Any]:
    given, output = study.input, study.output
    tables = {"classical": output.classical, "robust": output.robust, "log": output.log}
    if not given.has_true_zero and output.anova != "log":
        del tables["log"]
    made = {name: {row.key: row for row in _rows(study, table)} for name, table in tables.items() if table}
    squares, degrees = output.table.mean_squares, output.level_degrees
    levels = {
        "between_target": "Between targets",
        "sampling": "Between samples",
        "analysis": "Between analyses",
    }
    pulled = dict(output.robust.pulled_in) if output.robust else {}
    return {
        "expanded": _expanded(output),
        "rows": made[output.anova],
        "compared": made,
        "levels": [
            (name, getattr(degrees, key), getattr(squares, key))
            for key, name in levels.items()
            if getattr(degrees, key)
        ],
        "pulled_in": {level: named_targets(given, found) for level, found in pulled.items() if found},
        "term_units": "log10" if output.factor else output.units,
        "is_thinned": output.n > charts.MAX_TARGETS_DRAWN,
    }


def _charts(study: Study) -> dict[str, Chart]:
    return {"duplicates": charts.duplicates(study.input, study.output), "shares": charts.shares(study.output)}


def _figures(study: Study) -> list[Figure]:
    output, table = study.output, study.output.table
    in_percent = output.basis == "relative" or output.anova == "log"
    unit = "%" if in_percent else output.units or ""
    parts = {"Sampling": table.sampling, "Analysis": table.analysis, "Measurement": table.measurement}
    figures = [
        Figure(name, (part.relative if in_percent else part.sd) if part else None, unit)
        for name, part in parts.items()
    ]
    if output.factor:
        return [*figures, Figure("Uncertainty factor", output.factor, "")]
    return [
        *figures,
        Figure("Combined standard uncertainty", output.standard, unit),
        Figure("Expanded uncertainty", output.expanded, unit),
    ]


def _scatters(study: Study) -> list[Scatter]:
    output, measurement = study.output, study.output.terms[0]
    unit = "log10" if output.factor else "%" if output.basis == "relative" else output.units or "absolute"
    degrees = math.floor(output.table.degrees_of_freedom)
    return [
        Scatter(
            f"Sampling and analysis ({unit})", output.results, measurement.standard, None, max(degrees, 1)
        )
    ]


def _client_remark(study: Study) -> str:
    procedure = f" by the procedure “{study.output.procedure}”" if study.output.procedure else ""
    bias = "" if study.input.other else " It leaves out any bias."
    return f"It covers sampling{procedure} and analysis, and is for the whole of what was sampled.{bias}"


PRESENTATION = Presentation(_headline, _figures, _scatters, _charts, _context, client_remark=_client_remark)
