"""How most probable numbers are shown."""

from typing import Any

from uncalc.methods.mpn.calculation import MpnInput, MpnOutput
from uncalc.methods.mpn.charts import likelihood_curve
from uncalc.metrology.evaluation import Evaluation
from uncalc.metrology.rounding import percent
from uncalc.reports import phrases
from uncalc.reports.charts import qc
from uncalc.reports.charts.drawing import ACCENT, RED, Chart
from uncalc.reports.presentation import Figure, Presentation

Mpn = Evaluation[MpnInput, MpnOutput]
MAX_PATTERNS_LISTED = 300


def _headline(evaluation: Mpn) -> str:
    output, parts = evaluation.output, []
    if output.sample:
        parts.append(f"{output.sample.result.text} {phrases.short_confidence(evaluation)}")
    if output.patterns:
        parts.append(f"{percent(output.patterns.share)} % of patterns improbable")
    return "; ".join(parts)


def _context(evaluation: Mpn) -> dict[str, Any]:
    """Return what the templates need. Of very many patterns, the improbable ones are listed first."""
    distinct = evaluation.output.patterns.distinct if evaluation.output.patterns else []
    if len(distinct) > MAX_PATTERNS_LISTED:
        distinct = sorted(distinct, key=lambda tally: (not tally.improbable, -tally.count))
    return {"patterns": distinct[:MAX_PATTERNS_LISTED], "more": len(distinct[MAX_PATTERNS_LISTED:])}


def _charts(evaluation: Mpn) -> dict[str, Chart]:
    output, charts = evaluation.output, {}
    if output.sample:
        charts["likelihood"] = likelihood_curve(evaluation.input, output.sample)
    if output.patterns:
        ordered = sorted(output.patterns.distinct, key=lambda tally: (not tally.improbable, -tally.count))
        rows = [
            qc.Bar(
                t.label,
                t.count,
                f"{t.count}{', improbable' if t.improbable else ''}",
                RED if t.improbable else ACCENT,
            )
            for t in ordered[: qc.MAX_BARS]
        ]
        charts["patterns"] = qc.bars("How often each pattern occurred", "Results", rows)
    return charts


def _figures(evaluation: Mpn) -> list[Figure]:
    patterns = evaluation.output.patterns
    return [Figure("Improbable patterns", patterns.share if patterns else None)]


def _client_remark(evaluation: object) -> str:
    return "It covers the chance distribution of organisms among the tubes, and nothing else."


PRESENTATION = Presentation(
    _headline, _figures, charts=_charts, context=_context, client_remark=_client_remark
)
