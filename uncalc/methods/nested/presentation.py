"""How a nested estimate is shown."""

from collections import defaultdict
from functools import partial
from typing import Any

from uncalc.methods.nested.calculation import TERMS, NestedInput, NestedOutput
from uncalc.methods.nested.calculation.arithmetic import holds_figures, steps
from uncalc.methods.nested.calculation.back_test import later_spikes, leave_one_out, tested_series
from uncalc.methods.nested.calculation.bias_inclusive import nordtest_expanded
from uncalc.methods.nested.calculation.notices import how_often
from uncalc.methods.nested.calculation.reliability import component_evidence
from uncalc.methods.nested.calculation.series import summarise_all
from uncalc.methods.nested.calculation.terms import LABORATORY
from uncalc.methods.nested.charts import histograms, partitioning
from uncalc.methods.nested.reported import (
    client_remark,
    compared_intervals,
    figure_choices,
    figure_text,
    sampling_text,
)
from uncalc.metrology.checks.control_chart import ControlChart, control_chart
from uncalc.metrology.evaluation import Evaluation
from uncalc.reports import phrases
from uncalc.reports.charts.control import control_charts, findings
from uncalc.reports.charts.drawing import Chart
from uncalc.reports.presentation import Figure, Presentation, Scatter, SpikeSeries, TitledBackTest
from uncalc.worksheets.entry_reader import NOT_DETECTED

Nested = Evaluation[NestedInput, NestedOutput]


def _headline(evaluation: Nested) -> str:
    if figure := evaluation.output.reported_bias_inclusive:
        return f"{figure_text(figure)} {phrases.short_confidence(evaluation)}"
    return phrases.expanded_headline(evaluation)


def _context(evaluation: Nested) -> dict[str, Any]:
    output = evaluation.output
    shown = {
        name: part for name, part in output.components.items() if name != "SSE" or part.standard is not None
    }
    return {
        "components": [
            {
                "term": TERMS[name],
                "part": part,
                "series": TERMS[part.series],
                "of": output.series[part.series],
            }
            for name, part in shown.items()
        ],
        "indistinct": [
            name for name, evidence in component_evidence(output).items() if not evidence.distinct
        ],
        "series": [(TERMS[name], figures) for name, figures in output.series.items() if figures.n],
        "factors": [
            {"name": name, "factor": 100 / p.recovery}
            for name, p in shown.items()
            if p.routine and p.recovery
        ],
        "samples_sampling": any(not line.routine and line.sensitivity for line in output.budget),
        "nordtest": output.bias_inclusive and nordtest_expanded(output),
        "sop_holds": output.bias_inclusive and how_often(output.bias_inclusive.sop_holds),
        "inclusive_figure": output.bias_inclusive and figure_text(output.bias_inclusive),
        "sampling_figure": lambda: sampling_text(output),
        "intervals": lambda: compared_intervals(output),
        "check": lambda: output.bias_inclusive and holds_figures(output.bias_inclusive, output.confidence),
        "budget": lambda: _budget_rows(output),
        "budget_remarks": lambda: _budget_remarks(output),
        "correction_factor": 100 / output.recovery,
        "control_findings": lambda: {
            title: findings(chart) for title, chart in _control_charts(evaluation).items()
        },
        "steps": lambda: steps(evaluation.input, output),
    }


def _budget_rows(output: NestedOutput) -> list[dict[str, Any]]:
    parts = [output.components.get(line.component) for line in output.budget]
    return [
        {"line": line, "part": part, "of": part and output.series[part.series]}
        for line, part in zip(output.budget, parts, strict=True)
    ]


def _budget_remarks(output: NestedOutput) -> list[tuple[str, list[str]]]:
    """Return what the report says under its budget, in place of page 2's columns and tags."""
    remarks: dict[str, list[str]] = defaultdict(list)
    evidence = component_evidence(output)
    for line in output.budget:
        name = line.component if line.component in evidence else line.name
        remarks[f"{line.distribution.capitalize()} distribution"].append(name)
        if not line.sensitivity:
            remarks["Sensitivity 0, since it touches QC samples only (all others have 1)"].append(name)
        elif line.negligible:
            remarks["Negligible, being under a third of the largest, but counted"].append(name)
        if line.component in evidence and not evidence[name].distinct:
            remarks["Not told from zero by a one-sided F test at 5 %"].append(name)
    return sorted(remarks.items(), key=lambda remark: not remark[0].endswith("distribution"))


def _charts(evaluation: Nested) -> dict[str, Chart]:
    charts = {"partitioning": partitioning(evaluation.output)}
    summaries = summarise_all(evaluation.input)
    if series := {name: s for name, s in summaries.items() if s.deviations and s.unused != "all_zero"}:
        charts["histograms"] = histograms(series)
    if plotted := _plotted(evaluation):
        charts["control"] = control_charts(plotted, grubbs_risk=evaluation.input.grubbs_risk)
    return charts


def _plotted(evaluation: Nested) -> dict[str, list[float]]:
    summaries = summarise_all(evaluation.input)
    return {
        f"{name}, {TERMS[name].short.lower()}": summaries[name].deviations
        for name in LABORATORY
        if summaries[name].in_use and summaries[name].deviations
    }


def _control_charts(evaluation: Nested) -> dict[str, ControlChart]:
    risk = evaluation.input.grubbs_risk
    return {
        title: chart
        for title, values in _plotted(evaluation).items()
        if (chart := control_chart(values, grubbs_risk=risk))
    }


def _figures(evaluation: Nested) -> list[Figure]:
    output = evaluation.output
    return [
        *(Figure(f"{TERMS[name].name} ({name})", part.standard) for name, part in output.components.items()),
        Figure("Combined standard uncertainty", output.standard),
        Figure("Expanded uncertainty", output.reported.expanded),
        Figure("Systematic error (bias)", output.bias),
    ]


def _scatters(evaluation: Nested) -> list[Scatter]:
    summaries = summarise_all(evaluation.input)
    return [
        Scatter(
            f"{TERMS[name].name} ({name})",
            one.n,
            one.sd,
            one.bias,
            kind=name,
            values=summaries[name].deviations,
        )
        for name in LABORATORY
        if (one := evaluation.output.series[name]).in_use and one.sd is not None
    ]


def _unused_series(evaluation: Nested) -> set[str]:
    """Return the series that are not in use. The bias-inclusive figure can rest on one that is too short."""
    output, inclusive = evaluation.output, evaluation.output.reported_bias_inclusive
    unused = {name for name, figures in output.series.items() if not figures.in_use}
    return unused - {inclusive.series} if inclusive else unused


def _left_out(evaluation: Nested) -> TitledBackTest | None:
    name = tested_series(evaluation.output)
    undetected = sum(
        (each.series, each.reason) == (name, NOT_DETECTED) for each in evaluation.input.exclusions
    )
    test, kind = leave_one_out(evaluation.input, evaluation.output, undetected), TERMS[name].short.lower()
    return TitledBackTest(f"Each {kind}, against the estimate made without it", test) if test else None


def _spikes(evaluation: Nested) -> SpikeSeries:
    output = evaluation.output
    name = tested_series(output)
    series = output.series[name]
    return SpikeSeries(
        name,
        Scatter(name, series.n, series.sd or 0, series.bias, kind=name),
        partial(later_spikes, output),
    )


PRESENTATION = Presentation(
    left_out=_left_out,
    spikes=_spikes,
    headline=_headline,
    figures=_figures,
    scatters=_scatters,
    unused_series=_unused_series,
    charts=_charts,
    control_charts=_control_charts,
    context=_context,
    figure_choices=figure_choices,
    client_remark=client_remark,
)
