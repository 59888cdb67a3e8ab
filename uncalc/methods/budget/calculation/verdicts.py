"""Judging a budget's result against a limit, where its first-order interval cannot be trusted."""

from __future__ import annotations

from uncalc.methods.budget.calculation.documents import BudgetInput, BudgetOutput
from uncalc.methods.budget.calculation.intervals import share_below
from uncalc.metrology.documents import Interval, Limit
from uncalc.metrology.intervals import asymmetric_interval
from uncalc.metrology.registry import DecisionModel
from uncalc.metrology.statistics import coverage_factor


def decision_model(given: BudgetInput, output: BudgetOutput, reported: Interval) -> DecisionModel | None:
    """Return the Monte Carlo interval and draws, if they disagree with the first-order interval.

    A product's draws are proportional to its result, so they serve for any other.
    """
    found, own = output.monte_carlo, output.result
    if found is None or found.agrees or own is None:
        return None
    ratio = reported.value / own.value if output.model is None and own.value else 1
    if not ratio:
        return None

    def below(bound: float) -> float:
        share = share_below(found, bound / ratio)
        return share if ratio > 0 else 1 - share

    def probability_outside(limit: Limit) -> float:
        under = 0 if limit.lower is None else below(limit.lower)
        over = 0 if limit.upper is None else 1 - below(limit.upper)
        return 100 * (under + over)

    low, high = sorted((found.low * ratio, found.high * ratio))
    remark = "The interval and the probability are Monte Carlo's, which does not confirm the first order."
    if _is_widened_on_purpose(given, output) and reported.high is not None:
        if reported.low <= low and high <= reported.high:
            return None
        low, high = min(low, reported.low), max(high, reported.high)
        remark = (
            "The interval spans both the first order's and Monte Carlo's. The probability is Monte Carlo's."
        )
    return DecisionModel(
        probability_outside, asymmetric_interval(reported.value, low, high, output.units), remark
    )


def _is_widened_on_purpose(given: BudgetInput, output: BudgetOutput) -> bool:
    """Return whether the coverage factor allows for something that the draws do not.

    That is a factor above the confidence's own, or t for degrees of freedom that were only stated.
    """
    if given.coverage_factor == "student":
        counted = (line for line in output.sources if line.counted and line.standard)
        return any(line.degrees_of_freedom and line.distribution != "student" for line in counted)
    return (given.coverage_factor or 0) > coverage_factor(None, given.confidence, None)
