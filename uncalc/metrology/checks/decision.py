"""A result against an action level or specification, under ILAC G8's three rules."""

from __future__ import annotations

import math
import re
from typing import NamedTuple

from scipy.special import ndtr, stdtr

from uncalc.errors import InputError
from uncalc.metrology.documents import Decision, DecisionOutcome, Interval, Limit, Notice, Output, warning
from uncalc.metrology.registry import DecisionModel
from uncalc.metrology.rounding import at_place, fixed, last_place, percent, plain, significant, with_units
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
_MAX_EXTRA_DIGITS = 13
_FIGURE = re.compile(r"-?[0-9]+(?:\.[0-9]+)?(?:e-?[0-9]+)?")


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
    if limit.risk is not None and limit.rule != "guard_band":
        raise InputError.at("limit.risk", "sets the width of a guard band, so it needs the guard band rule.")


def decide(
    limit: Limit, result: Interval | None, output: Output, model: DecisionModel | None = None
) -> tuple[Decision, list[Notice]]:
    """Judge an interval that `output` gave, by its coverage factor and distribution or else by `model`."""
    check_limit(limit)
    if result is None:
        raise InputError.at("limit", "has no result to judge. Give a result, or remove the limit.")
    if_corrected = None
    if model is None:
        probability, k = _probability_outside(limit, result, output), output.coverage_factor
        if corrected := _corrected(result, output):
            if_corrected = _outcome(limit, _span(corrected), _probability_outside(limit, corrected, output))
    else:
        result, probability, k = model.interval or result, model.probability_outside(limit), None
    outcome = _outcome(limit, _span(result), probability)
    level = f"k = {significant(k, 3)}" if k else f"{plain(output.confidence)} % confidence"
    sentences = (
        f"{OUTCOMES[outcome]}.",
        _finding(limit, result, level, output.units),
        model.remark if model else "",
        _risk(probability, result, limit),
        f"Decision rule (ILAC G8): {_rule(limit, probability)}.",
    )
    decision = Decision(
        outcome=outcome,
        rule=limit.rule,
        probability_outside=probability,
        outcome_if_corrected=if_corrected,
        statement=" ".join(filter(None, sentences)),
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


def decide_without_uncertainty(
    limit: Limit, value: float, units: str | None, words: str = ""
) -> Decision | None:
    """Return the failure of a result that is itself beyond a limit. With no uncertainty, none can pass."""
    if not (broken := limit_broken(limit, value, units)):
        return None
    statement = (
        f"Fail. The result, {words}{with_units(plain(value), units)}, does not meet {broken}. Its "
        f"uncertainty is not known at that level. Decision rule (ILAC G8): {RULES['simple']}."
    )
    return Decision(outcome="fail", rule="simple", probability_outside=None, statement=statement)


def limit_broken(limit: Limit, value: float, units: str | None) -> str | None:
    """Return the limit that a bare figure does not meet, in words, or None if it meets both."""
    for side, bound, broken in (("upper", limit.upper, _over), ("lower", limit.lower, _under)):
        if bound is not None and broken(limit, value):
            return f"the {side} limit of {with_units(plain(bound), units)}"
    return None


def _span(result: Interval) -> _Span:
    return _Span(result.value, result.low, math.inf if result.high is None else result.high)


def _beyond(value: float, bound: float, exclusive: bool) -> bool:
    """Return whether a figure is above a limit, or on an exclusive one.

    Binary residue does not carry a figure over a limit: 0.1 + 0.2 is not above 0.3.
    """
    return exclusive if math.isclose(value, bound, rel_tol=1e-13) else value > bound


def _over(limit: Limit, value: float) -> bool:
    return limit.upper is not None and _beyond(value, limit.upper, limit.exclusive)


def _under(limit: Limit, value: float) -> bool:
    return limit.lower is not None and _beyond(-value, -limit.lower, limit.exclusive)


def _value_meets(limit: Limit, span: _Span) -> bool:
    # At the foot of an interval with no upper end, a value is a "greater than": never shown to be under.
    highest = span.high if math.isinf(span.high) and span.value <= span.low else span.value
    return not (_over(limit, highest) or _under(limit, span.value))


def _four_way_outcome(limit: Limit, span: _Span) -> DecisionOutcome:
    """Return the four-way outcome, from which the other rules' follow.

    A Monte Carlo interval need not hold the value, which is then taken to be part of it.
    """
    low, high = min(span.low, span.value), max(span.high, span.value)
    if _over(limit, low) or _under(limit, high):
        return "fail"
    if not (_over(limit, high) or _under(limit, low)):
        return "pass"
    return "conditional_pass" if _value_meets(limit, span) else "conditional_fail"


def _outcome(limit: Limit, span: _Span, probability: float | None) -> DecisionOutcome:
    standing = _four_way_outcome(limit, span)
    if limit.rule == "four_way":
        return standing
    if limit.rule == "simple":
        return "pass" if _value_meets(limit, span) else "fail"
    if limit.risk is not None and probability is not None:
        return "pass" if probability <= limit.risk and _value_meets(limit, span) else "fail"
    return "pass" if standing == "pass" else "fail"


def _corrected(result: Interval, output: Output) -> Interval | None:
    """Return the interval with the known bias taken out, or None where none is known."""
    if not output.bias:
        return None
    shift, recovery = (output.bias, 1) if output.basis == "absolute" else (0, 1 + output.bias / 100)
    if recovery <= 0:
        return None
    value, low, high = ((figure - shift) / recovery for figure in _span(result))
    expanded = result.expanded and result.expanded / recovery
    return Interval(
        value=value, expanded=expanded, low=low, high=None if result.high is None else high, text=""
    )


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


def _finding(limit: Limit, result: Interval, level: str, units: str | None) -> str:
    given = [
        (side, bound) for side, bound in (("lower", limit.lower), ("upper", limit.upper)) if bound is not None
    ]
    figures = with_units(" to ".join(plain(bound) for _, bound in given), units)
    limits = f"the limits of {figures}" if len(given) == 2 else f"the {given[0][0]} limit of {figures}"
    if limit.exclusive:
        limits += " (exclusive)"
    standing = _four_way_outcome(limit, _span(result))
    if result.low == result.high:
        text = with_units(plain(result.value), units)
        return f"The result, {text}, {'meets' if standing == 'pass' else 'does not meet'} {limits}."
    subject = f"The result, {_decisive_text(limit, result, units)} ({level}),"
    if result.high is None and result.value <= result.low and standing == "conditional_fail":
        return f"{subject} has no upper end, so it cannot be shown to meet {limits}."
    return {
        "pass": f"{subject} meets {limits}, and so does its whole interval.",
        "conditional_pass": f"{subject} meets {limits}, but part of its interval does not.",
        "conditional_fail": f"{subject} does not meet {limits}, though part of its interval does.",
        "fail": f"{subject} does not meet {limits}, and nor does any of its interval.",
    }[standing]


def _decisive_text(limit: Limit, result: Interval, units: str | None) -> str:
    """Return the interval with enough digits that a reader who checks it reaches the same finding."""
    exact = _span(result)

    def agrees(shown: _Span) -> bool:
        return all(
            (_over(limit, a), _under(limit, a)) == (_over(limit, b), _under(limit, b))
            for a, b in zip(shown, exact, strict=True)
        )

    if result.expanded:
        first = last_place(result.expanded)
        for place in range(first, first - _MAX_EXTRA_DIGITS, -1):
            value, arm = (
                at_place(each, place, result.value or result.expanded)
                for each in (result.value, result.expanded)
            )
            if agrees(_Span(float(value), float(value) - float(arm), float(value) + float(arm))):
                break
        return result.text if place == first else with_units(f"{value} ± {arm}", units)
    # Each method words a lopsided interval in its own way, so every figure that it prints is tried.
    printed = [float(figure) for figure in _FIGURE.findall(result.text.removesuffix(units or ""))]
    if printed and agrees(
        _Span(*(end if math.isinf(end) else min(printed, key=lambda p: abs(p - end)) for end in exact))
    ):
        return result.text
    for digits in range(3, 3 + _MAX_EXTRA_DIGITS):
        value, low, high = ("inf" if math.isinf(end) else significant(end, digits) for end in exact)
        if agrees(_Span(float(value), float(low), float(high))):
            break
    return with_units(f"{value} ({low} {'or more' if result.high is None else f'to {high}'})", units)


def _risk(probability: float | None, result: Interval, limit: Limit) -> str:
    if probability is None:
        why = (
            "the result has no stated uncertainty"
            if result.low == result.high
            else "the interval is one-sided"
        )
        return f"The risk of a wrong decision cannot be given, since {why}."
    text = probability_text(probability)
    if limit.risk is not None and limit.risk / 10 < probability < min(2 * limit.risk, 99.9):
        shown = (significant(probability, digits) for digits in range(2, 2 + _MAX_EXTRA_DIGITS))
        decisive = (each for each in shown if (float(each) <= limit.risk) == (probability <= limit.risk))
        text = f"{next(decisive, plain(probability))} %"
    return f"The probability that the true value does not conform is {text}."


def _rule(limit: Limit, probability: float | None) -> str:
    if limit.risk is None or probability is None:
        return RULES[limit.rule]
    return f"a guard band for a risk of {plain(limit.risk)} %, so that probability must be no higher"


def probability_text(probability: float) -> str:
    """Return a percentage that never reads as certainty: the far tails are not known that well."""
    if probability < 0.1:
        return "under 0.1 %"
    if probability > 99.9:
        return "over 99.9 %"
    return f"{fixed(probability, 0 if 10 <= probability <= 90 else 1)} %"
