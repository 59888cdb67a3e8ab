"""The reported figure of any result, for any method, and the decision that rests on it."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any, TypeVar

from uncalc.errors import InputError
from uncalc.metrology.checks.decision import decide
from uncalc.metrology.documents import (
    AppliedResult,
    Decision,
    Input,
    Interval,
    Limit,
    Notice,
    Output,
    Reported,
)
from uncalc.metrology.intervals import scaled, without_residue
from uncalc.metrology.registry import DecisionModel, Method

WithIntervals = TypeVar("WithIntervals", AppliedResult, Output)


def default_reported(method: Method[Any, Any], expanded: float | None, result: Interval | None) -> Reported:
    return Reported(figure=method.default_figure or method.name, expanded=expanded, result=result)


def intervals_at(
    method: Method[Any, Any], given: Input, output: Output, value: float, dilution_factor: float = 1
) -> AppliedResult:
    """Return a result's intervals, in the estimate's units and with `reported` filled in."""
    assert method.apply
    if method.apply_diluted:
        applied = method.apply_diluted(given, output, value, dilution_factor)
    else:
        applied = method.apply(given, output, value)
    if not applied.reported.figure:
        applied.reported = default_reported(method, output.expanded, applied.result)
    return applied


def is_proportional(method: Method[Any, Any], given: Input, output: Output) -> bool:
    """Return whether the uncertainty is one percentage, or one factor, at every level.

    The basis does not say: a detection limit or a range's ends are in the estimate's units, and a budget of
    factors is absolute.
    """
    if method.apply is None:
        return False
    try:
        results = [method.apply(given, output, value).result for value in (1e-12, 1.0, 1e12)]
    except InputError:
        return False
    shares = [result.low / result.value for result in results]
    return all(math.isclose(share, shares[0], rel_tol=1e-9, abs_tol=1e-12) for share in shares)


def scaled_back(found: WithIntervals, factor: float, units: str | None) -> WithIntervals:
    """Return intervals that were found at the level measured, at the level of the result as reported."""
    changed: dict[str, Any] = {
        key: scaled(value, factor, units) for key, value in found if isinstance(value, Interval)
    }
    if found.reported.result:
        result = scaled(found.reported.result, factor, units)
        changed["reported"] = found.reported.model_copy(update={"result": result})
    return found.model_copy(update=changed)


def decide_on(
    method: Method[Any, Any],
    given: Input,
    output: Output,
    limit: Limit,
    reported: Interval | None,
    scale: float = 1,
) -> tuple[Decision, list[Notice]]:
    """Judge a reported interval, which was found at the level measured and then multiplied by `scale`."""
    model = None
    if reported is not None:
        measured = reported if scale == 1 else scaled(reported, 1 / scale, None)
        model = method.decision_model(given, output, measured)
    if scale != 1:
        model = model and _scaled_model(model, scale, output.units)
        if output.basis == "absolute" and output.bias:
            output = output.model_copy(update={"bias": output.bias * scale})
    return decide(limit, reported, output, model)


def _scaled_model(model: DecisionModel, scale: float, units: str | None) -> DecisionModel:
    def probability_outside(limit: Limit) -> float | None:
        bounds = {"lower": limit.lower, "upper": limit.upper}
        ends = {side: bound and without_residue(bound / scale) for side, bound in bounds.items()}
        return model.probability_outside(limit.model_copy(update=ends))

    interval = model.interval and scaled(model.interval, scale, units)
    return replace(model, probability_outside=probability_outside, interval=interval)
