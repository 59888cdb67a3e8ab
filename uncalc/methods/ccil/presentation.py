"""How a CCIL estimate is shown."""

from typing import Any

from uncalc.methods.ccil.calculation import CcilInput, CcilOutput
from uncalc.methods.ccil.calculation.function import far_above
from uncalc.methods.ccil.calculation.notices import LABELS
from uncalc.methods.ccil.charts import duplicates_chart, uncertainty_curve
from uncalc.metrology.evaluation import Evaluation
from uncalc.metrology.qc_series import listed
from uncalc.metrology.rounding import percent, significant, with_units
from uncalc.reports import phrases
from uncalc.reports.charts.drawing import Chart
from uncalc.reports.charts.qc import RunChartSeries, runs
from uncalc.reports.presentation import Figure, Presentation, Scatter

Ccil = Evaluation[CcilInput, CcilOutput]
MAX_PAIRS_LISTED = 60


def _far_above(evaluation: Ccil) -> float:
    return far_above(evaluation.input, evaluation.output)


def _headline(evaluation: Ccil) -> str:
    if not (expanded := _far_above(evaluation)):
        return "No uncertainty can be stated far above the MDL"
    mdl = with_units(significant(evaluation.output.mdl), evaluation.output.units)
    return f"± {percent(expanded)} % {phrases.short_confidence(evaluation)}; more near the MDL of {mdl}"


def _context(evaluation: Ccil) -> dict[str, Any]:
    given, output = evaluation.input, evaluation.output

    def flagged(name: str) -> str:
        series = getattr(output, name)
        return listed([getattr(given, name)[at] for at in series.outliers]) if series else ""

    left_out = output.duplicates.left_out if output.duplicates else []
    return {
        "far_above": _far_above(evaluation),
        "low": [
            {
                "title": LABELS[name],
                "series": series,
                "outliers": flagged(name),
                "is_s0": name == output.s0_from,
            }
            for name in ("low_spikes", "blanks")
            if (series := getattr(output, name))
        ],
        "outliers": {name: flagged(name) for name in ("duplicates", "long_term")},
        "left_out": [(given.duplicates or [])[at] for at in left_out[:MAX_PAIRS_LISTED]],
        "more_left_out": len(left_out[MAX_PAIRS_LISTED:]),
    }


def _charts(evaluation: Ccil) -> dict[str, Chart]:
    given, output = evaluation.input, evaluation.output
    series = [
        RunChartSeries(LABELS[name], getattr(given, name), found.outliers)
        for name in ("low_spikes", "blanks", "long_term")
        if (found := getattr(output, name)) and found.n
    ]
    charts = {"series": runs(series, output.units)}
    if output.curve and output.curve[0].expanded:
        charts["curve"] = uncertainty_curve(given, output)
    if output.duplicates and output.duplicates.n:
        charts["duplicates"] = duplicates_chart(output.duplicates, output.units)
    return charts


def _figures(evaluation: Ccil) -> list[Figure]:
    output, units = evaluation.output, evaluation.output.units or ""
    return [
        Figure("Standard deviation near zero (s₀)", output.s0, units),
        Figure("Long-term blank", output.blank, units),
        Figure("Method detection limit", output.mdl, units),
        Figure("Duplicates", output.duplicates.standard if output.duplicates else None),
        Figure("Long-term", output.long_term.standard),
        Figure("Combined standard uncertainty", output.single_standard),
        Figure("Expanded uncertainty", _far_above(evaluation)),
        Figure("Systematic error (bias)", output.bias),
    ]


def _scatters(evaluation: Ccil) -> list[Scatter]:
    output = evaluation.output
    scatters = [
        Scatter(LABELS[name], series.n, series.sd)
        for name in ("low_spikes", "blanks")
        if (series := getattr(output, name)) and series.sd is not None
    ]
    if (pairs := output.duplicates) and pairs.standard is not None:
        scatters.append(Scatter(LABELS["duplicates"], pairs.n, pairs.standard, degrees_of_freedom=pairs.n))
    return [*scatters, Scatter(LABELS["long_term"], output.long_term.n, output.long_term.rsd, output.bias)]


def _client_remark(evaluation: Ccil) -> str:
    pairs = evaluation.output.duplicates
    left_out = "bias or field sampling" if pairs and pairs.n else "bias, sub-sampling or field sampling"
    return f"The result is not corrected for recovery. The uncertainty does not include {left_out}."


PRESENTATION = Presentation(_headline, _figures, _scatters, _charts, _context, client_remark=_client_remark)
