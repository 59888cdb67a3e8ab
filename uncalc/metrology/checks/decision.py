"""A result against an action level or specification, under ILAC G8's three rules."""

from __future__ import annotations

import math
from typing import NamedTuple

from scipy.special import ndtr, stdtr

from uncalc.errors import InputError
from uncalc.metrology.documents import Decision, DecisionOutcome, Interval, Limit, Notice, Output, warning
from uncalc.metrology.rounding import fixed, percent, plain, significant, with_units
from uncalc.metrology.statistics import normal_quantile, whole_degrees

RULES = {
    "simple": "simple acceptance, which judges the result alone",
    "guard_band": "a guard band equal to the expanded uncertainty, so the whole interval must conform",
    "four_way": "four outcomes, with a guard band equal to the expanded uncertainty either side of the limit",
}
OUTCOMES = {
    "pass": "Pass",
    "conditional_pass": "Conditional pass",
    "conditional_fail": "Conditional fail",
    "fail": "Fail",
}


class _Span(NamedTuple):
    value: float
    low: float
    high: float


def check_limit(limit: Limit) -> None:
    if limit.lower is None and limit.upper is None:
        raise InputError.at("limit", "needs an upper limit, a lower limit or both.")
    if limit.lower is not None and limit.upper is not None and limit.lower > limit.upper:
        raise InputError.at(
            "limit.lower", f"is {plain(limit.lower)}, which is above the upper limit, {plain(limit.upper)}."
        )


def decide(limit: Limit, result: Interval | None, output: Output) -> tuple[Decision, list[Notice]]:
    """Judge an interval that `output` gave. A value exactly on a limit is within it."""
    check_limit(limit)
    if result is None:
        raise InputError.at("limit", "has no result to judge. Give a result, or remove the limit.")
    span = _Span(result.value, result.low, math.inf if result.high is None else result.high)
    standing = _four_way_outcome(limit, span)
    outcome, probability = _under_rule(limit, standing), _probability_outside(limit, result, output)
    corrected = _corrected(span, output)
    if_corrected = None if corrected is None else _under_rule(limit, _four_way_outcome(limit, corrected))
    decision = Decision(
        outcome=outcome,
        rule=limit.rule,
        probability_outside=probability,
        outcome_if_corrected=if_corrected,
        statement=(
            f"{OUTCOMES[outcome]}. {_finding(limit, result, standing, output)} "
            f"{_risk(probability, result)} Decision rule (ILAC G8): {RULES[limit.rule]}."
        ),
    )
    if if_corrected is None or if_corrected == outcome:
        return decision, []
    bias = output.bias or 0
    size = f"{percent(bias)} %" if output.basis == "relative" else with_units(significant(bias), output.units)
    message = (
        f"The decision is made on the result as measured. Corrected for the known bias of {size}, the "
        f"outcome would be “{OUTCOMES[if_corrected].lower()}” and not “{OUTCOMES[outcome].lower()}”. "
        "Tell the customer, and check whether the regulation or contract calls for corrected results."
    )
    return decision, [warning("bias_changes_decision", message)]


def _above(value: float, bound: float | None) -> bool:
    """Return whether a figure is above a limit.

    Binary residue does not carry a figure over a limit: 0.1 + 0.2 is not above 0.3.
    """
    return bound is not None and value > bound and not math.isclose(value, bound, rel_tol=1e-13)


def _below(value: float, bound: float | None) -> bool:
    return bound is not None and _above(bound, value)


def _four_way_outcome(limit: Limit, span: _Span) -> DecisionOutcome:
    """Return the four-way outcome, from which the other rules' follow."""
    if _above(span.low, limit.upper) or _below(span.high, limit.lower):
        return "fail"
    if not (_above(span.high, limit.upper) or _below(span.low, limit.lower)):
        return "pass"
    # With no upper end, the value is only a "greater than", and is never shown to be under a limit.
    highest = span.high if math.isinf(span.high) else span.value
    outside = _above(highest, limit.upper) or _below(span.value, limit.lower)
    return "conditional_fail" if outside else "conditional_pass"


def _under_rule(limit: Limit, standing: DecisionOutcome) -> DecisionOutcome:
    if limit.rule == "four_way":
        return standing
    return (
        "pass" if standing == "pass" or (limit.rule, standing) == ("simple", "conditional_pass") else "fail"
    )


def _corrected(span: _Span, output: Output) -> _Span | None:
    if not output.bias:
        return None
    if output.basis == "absolute":
        return _Span(*(figure - output.bias for figure in span))
    recovery = 1 + output.bias / 100
    return _Span(*(figure / recovery for figure in span)) if recovery > 0 else None


def _probability_outside(limit: Limit, result: Interval, output: Output) -> float | None:
    """Return the probability that the true value is outside the limits.

    In percent, from the distribution that gave the interval: on logarithms where it is not symmetric.
    """
    value, low, high = result.value, result.low, result.high
    if high is None or not (result.expanded or 0 < low < value < high):
        return None
    k = output.coverage_factor or normal_quantile(output.confidence)

    def deviate(bound: float) -> float:
        if result.expanded:
            return k * (bound - value) / result.expanded
        if bound <= 0:
            return -math.inf
        distance = math.log(bound) - math.log(value)
        return k * distance / math.log(high / value if distance > 0 else value / low)

    def tail(z: float) -> float:
        if output.distribution == "student" and output.degrees_of_freedom is not None:
            return float(stdtr(whole_degrees(output.degrees_of_freedom), z))
        return float(ndtr(z))

    over = 0 if limit.upper is None else tail(-deviate(limit.upper))
    under = 0 if limit.lower is None else tail(deviate(limit.lower))
    return min(100.0, 100 * (over + under))


def _finding(limit: Limit, result: Interval, standing: DecisionOutcome, output: Output) -> str:
    given = [
        (side, bound) for side, bound in (("lower", limit.lower), ("upper", limit.upper)) if bound is not None
    ]
    figures = with_units(" to ".join(plain(bound) for _, bound in given), output.units)
    limits = f"the limits of {figures}" if len(given) == 2 else f"the {given[0][0]} limit of {figures}"
    if result.low == result.high:
        return f"The result, {result.text}, {'meets' if standing == 'pass' else 'does not meet'} {limits}."
    k = output.coverage_factor
    level = f"k = {significant(k, 3)}" if k else f"{plain(output.confidence)} % confidence"
    subject = f"The result, {result.text} ({level}),"
    if result.high is None and standing == "conditional_fail":
        return f"{subject} has no upper end, so it cannot be shown to meet {limits}."
    return {
        "pass": f"{subject} meets {limits}, and so does its whole interval.",
        "conditional_pass": f"{subject} meets {limits}, but part of its interval does not.",
        "conditional_fail": f"{subject} does not meet {limits}, though part of its interval does.",
        "fail": f"{subject} does not meet {limits}, and nor does any of its interval.",
    }[standing]


def _risk(probability: float | None, result: Interval) -> str:
    if probability is None:
        why = (
            "the result has no stated uncertainty"
            if result.low == result.high
            else "the interval is one-sided"
        )
        return f"The risk of a wrong decision cannot be given, since {why}."
    return f"The probability that the true value does not conform is {probability_text(probability)}."


def probability_text(probability: float) -> str:
    """Return a percentage that never reads as certainty: the far tails are not known that well."""
    if probability < 0.1:
        return "under 0.1 %"
    if probability > 99.9:
        return "over 99.9 %"
    return f"{fixed(probability, 0 if 10 <= probability <= 90 else 1)} %"
