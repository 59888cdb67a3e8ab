"""Judging a budget's result against a limit, where its first-order interval cannot be trusted."""

from __future__ import annotations

from uncalc.methods.budget.calculation.documents import BudgetInput, BudgetOutput
from uncalc.methods.budget.calculation.intervals import share_below
from uncalc.metrology.documents import Interval, Limit
from uncalc.metrology.intervals import asymmetric_interval
from uncalc.metrology.registry import DecisionModel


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
    return DecisionModel(
        probability_outside,
        asymmetric_interval(reported.value, low, high, output.units),
        "The interval and the probability are Monte Carlo's, since it does not confirm the first-order "
        "interval.",
    )
