"""How a reproducibility-and-bias estimate is shown."""

from typing import Any

from uncalc.methods.nordtest.calculation import NordtestInput, NordtestOutput, data_by_range
from uncalc.methods.nordtest.calculation.documents import (
    ControlSample,
    ControlSeries,
    NordtestRange,
    RangeData,
)
from uncalc.methods.nordtest.charts import across_ranges, biases
from uncalc.metrology.evaluation import Evaluation
from uncalc.reports import phrases
from uncalc.reports.charts import qc
from uncalc.reports.charts.drawing import Chart
from uncalc.reports.presentation import Figure, Presentation, Scatter

Nordtest = Evaluation[NordtestInput, NordtestOutput]
MAX_COMPARISONS_LISTED = 100
MAX_CONTROLS_CHARTED = 6


def _unit(found: NordtestRange, output: NordtestOutput) -> str:
    return "%" if found.basis == "relative" else output.units or ""


def _named(name: str, found: NordtestRange) -> str:
    return f"{name}, {found.label}" if found.bounded else name


def _controls(data: RangeData, found: NordtestRange) -> list[tuple[ControlSeries, ControlSample]]:
    return list(zip(data.controls or [], found.controls.series if found.controls else [], strict=True))


def _headline(evaluation: Nordtest) -> str:
    output = evaluation.output
    if not output.ranges[0].bounded:
        return phrases.expanded_headline(evaluation) + (" (published)" if output.likely_overestimate else "")
    parts = [
        f"± {phrases.uncertainty(found.expanded, found.basis, output.units)} ({found.label})"
        if found.expanded
        else f"none ({found.label})"
        for found in output.ranges
    ]
    return f"{'; '.join(parts)} {phrases.short_confidence(evaluation)}"


def _context(evaluation: Nordtest) -> dict[str, Any]:
    output, ranges = evaluation.output, []
    for number, (data, found) in enumerate(
        zip(data_by_range(evaluation.input), output.ranges, strict=True), 1
    ):
        worked = (found.trueness.biases, found.trueness.reference_standards) if found.trueness else ([], [])
        comparisons = list(zip(data.comparisons or [], *worked, strict=True))
        ranges.append(
            {
                "found": found,
                "data": data,
                "controls": _controls(data, found),
                "from_rounds": any(each.participants for each in data.comparisons or []),
                "unit": _unit(found, output),
                "comparisons": comparisons[:MAX_COMPARISONS_LISTED],
                "more_comparisons": len(comparisons[MAX_COMPARISONS_LISTED:]),
                "terms_chart": f"terms-{number}",
                "biases_chart": f"biases-{number}",
            }
        )
    return {"ranges": ranges, "top": output.ranges[output.range]}


def _charts(evaluation: Nordtest) -> dict[str, Chart]:
    output, charts, series = evaluation.output, {}, []
    for number, (data, found) in enumerate(
        zip(data_by_range(evaluation.input), output.ranges, strict=True), 1
    ):
        rows = [
            qc.Bar(term.name, term.standard, phrases.uncertainty(term.standard, found.basis, output.units))
            for term in found.terms
        ]
        across = qc.titled("Standard uncertainty", _unit(found, output))
        charts[f"terms-{number}"] = qc.bars(_named("Standard uncertainties", found), across, rows)
        if data.control and found.control:
            series.append(
                qc.RunChartSeries(_named("Control sample", found), data.control, found.control.outliers)
            )
        series += [
            qc.RunChartSeries(_named(each.name, found), each.results, summary.outliers)
            for each, summary in _controls(data, found)[:MAX_CONTROLS_CHARTED]
        ]
        if (trueness := found.trueness) and trueness.biases:
            charts[f"biases-{number}"] = biases(found, trueness, output.units)
        elif trueness and data.reference_material and (results := data.reference_material.results):
            series.append(qc.RunChartSeries(_named("Reference material", found), results, trueness.outliers))
    if series:
        charts["series"] = qc.runs(series, output.units)
    if len(output.ranges) > 1 and (chart := across_ranges(output.ranges, output.units)):
        charts["ranges"] = chart
    return charts


def _figures(evaluation: Nordtest) -> list[Figure]:
    return [
        Figure(_named(name, found), value, _unit(found, evaluation.output))
        for found in evaluation.output.ranges
        for name, value in (
            ("Within-laboratory reproducibility", found.within_lab),
            ("Uncertainty from bias", found.bias_standard),
            ("Combined standard uncertainty", found.standard),
            ("Expanded uncertainty", found.expanded),
        )
    ]


def _scatters(evaluation: Nordtest) -> list[Scatter]:
    """Return the series' summaries.

    The label holds the basis, so that a percentage is never tested against a figure in units.
    """
    scatters = []
    for found in evaluation.output.ranges:
        if control := found.control:
            scatters.append(
                Scatter(_named(f"Control sample ({found.basis})", found), control.n, control.standard)
            )
        if pooled := found.controls:
            label = _named(f"Control sample ({found.basis})", found)
            scatters.append(Scatter(label, pooled.n, pooled.standard, None, pooled.degrees_of_freedom))
        if pairs := found.duplicates:
            label = _named(f"Duplicates ({found.basis})", found)
            scatters.append(Scatter(label, pairs.n, pairs.standard, degrees_of_freedom=pairs.n))
    return scatters


def _client_remark(evaluation: Nordtest) -> str:
    found = evaluation.output.ranges[evaluation.output.range]
    if found.likely_overestimate:
        return "The uncertainty is a published reproducibility between laboratories, without field sampling."
    covers = "bias, but not field sampling" if found.trueness else "neither bias nor field sampling"
    return f"The result is not corrected for bias. The uncertainty includes {covers}."


PRESENTATION = Presentation(_headline, _figures, _scatters, _charts, _context, client_remark=_client_remark)
