"""What goes on a client's report for one result."""

from dataclasses import dataclass

from uncalc.metrology.checks.decision import limit_broken
from uncalc.metrology.documents import Interval
from uncalc.reports import phrases
from uncalc.reports.presentation import AnyEvaluation, get_presentation

_REFUSALS = {
    "outside_range": "It is outside this estimate's range.",
    "not_a_ratio_scale": "Its scale has no true zero, so a percentage of it means nothing.",
}


@dataclass(frozen=True)
class ClientStatement:
    interval: Interval | None
    """None where no uncertainty may be given, as outside the estimate's range."""
    sentence: str = ""
    refusal: str = ""
    """Why no uncertainty may be given, where the estimate does not apply to the result."""
    limit_broken: str | None = None
    """With a refusal, the limit that the bare result does not meet."""


def client_statement(evaluation: AnyEvaluation, analyte: str = "") -> ClientStatement:
    """Return the reported interval of the evaluation's result, with a sentence that explains it."""
    output, limit = evaluation.output, evaluation.input.limit
    refusal = next((_REFUSALS[each.code] for each in output.notices if each.code in _REFUSALS), "")
    if refusal:
        broken = limit and output.result and limit_broken(limit, output.result.value, output.units)
        return ClientStatement(None, refusal=refusal, limit_broken=broken)
    if not phrases.has_width(interval := output.reported.result):
        return ClientStatement(None)
    confidence = phrases.confidence(evaluation)
    if interval.expanded is None:
        meaning = f"The interval is that in which the true value lies, {confidence}."
    else:
        meaning = f"The ± is the expanded uncertainty {confidence}{_factor(evaluation)}."
    sentences = (
        f"{analyte}: {interval.text}." if analyte else f"The result is {interval.text}.",
        meaning,
        get_presentation(evaluation.method.name).client_remark(evaluation),
    )
    return ClientStatement(interval, " ".join(filter(None, sentences)))


def _factor(evaluation: AnyEvaluation) -> str:
    """Return the coverage factor in brackets, unless the reported figure has none or it is said already."""
    output = evaluation.output
    if phrases.chosen_factor(evaluation) or not evaluation.method.reports_own_result(output):
        return ""
    return f" (k = {phrases.coverage_factor(output.coverage_factor)})" if output.coverage_factor else ""
