"""How the result depends on the sources: through an equation, or as their product."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from uncalc.errors import InputError, Problem
from uncalc.methods.budget.calculation.derivatives import linearise
from uncalc.methods.budget.calculation.dimensions import with_units
from uncalc.methods.budget.calculation.documents import BudgetInput, SourceQuantity
from uncalc.methods.budget.calculation.parser import Equation, parse
from uncalc.metrology.documents import Notice, warning
from uncalc.quantities.units import has_true_zero

_OVER_TRIALS: dict[str, np.ufunc] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "^": np.power,
    "negate": np.negative,
    "sqrt": np.sqrt,
    "exp": np.exp,
    "ln": np.log,
    "log10": np.log10,
    "sin": np.sin,
    "cos": np.cos,
    "tan": np.tan,
    "abs": np.abs,
}


@dataclass(frozen=True)
class Measurand:
    """The result, and its sensitivity to each source. The lists are in the order of the sources."""

    value: float
    counted: list[bool]
    sensitivities: list[float | None]
    terms: list[float]
    """Each source's signed contribution, in units of `scale`."""
    scale: float
    """1 for an equation. For a product it is the result, so that the terms hold for any result."""
    over_trials: Callable[[Mapping[str, Any]], Any]
    """The result for arrays of the counted sources' values. Not finite where it is undefined."""
    notices: list[Notice]


def from_equation(text: str, given: BudgetInput, sources: list[SourceQuantity]) -> Measurand:
    values = {source.name: source.value for source in sources}
    equation = parse(text, values)
    used = equation.names
    problems = []
    for position, source in enumerate(given.sources):
        place = f"sources.{position}.sensitivity"
        if source.sensitivity:
            problems.append(Problem(place, "comes from the equation. Leave it out."))
        elif source.sensitivity == 0 and source.name in used:
            message = f"“{source.name}” is listed only (a sensitivity of 0), but the equation uses it."
            problems.append(Problem(place, message))
    if problems:
        raise InputError(problems)
    equation, notices = with_units(equation, given, sources)
    value, slopes = linearise(equation, values, {source.name for source in sources if source.standard})
    derivatives = [slopes.get(source.name, 0.0) for source in sources]
    return Measurand(
        value=value + 0.0,
        counted=[source.name in used for source in sources],
        sensitivities=[slope if math.isfinite(slope) else None for slope in derivatives],
        terms=[
            slope * source.standard if source.standard else 0.0
            for slope, source in zip(derivatives, sources, strict=True)
        ],
        scale=1.0,
        over_trials=lambda drawn: _run(equation, drawn),
        notices=notices,
    )


def _run(equation: Equation, drawn: Mapping[str, Any]) -> Any:
    stack: list[Any] = []
    for step in equation.steps:
        if step.action == "number":
            stack.append(step.number)
        elif step.action == "source":
            stack.append(drawn[step.name])
        else:
            operation = _OVER_TRIALS[step.action]
            stack[-operation.nin :] = [operation(*stack[-operation.nin :])]
    return stack.pop()


def from_factors(given: BudgetInput, sources: list[SourceQuantity]) -> Measurand:
    """Return the measurand of a budget with no equation.

    The result is proportional to each source to the power of its sensitivity (GUM Equation 12).
    """
    powers = [1.0 if source.sensitivity is None else source.sensitivity for source in given.sources]
    factors = list(zip(sources, powers, strict=True))
    problems = [
        Problem(
            f"sources.{position}",
            f"“{source.name}” has a value of zero, so it has no relative uncertainty and cannot be a "
            "factor. Write an equation that adds or subtracts it, or give it a sensitivity of 0.",
        )
        for position, (source, power) in enumerate(factors)
        if power and not source.value
    ]
    if given.result is None:
        message = (
            "is missing. Without an equation the sources are factors of a result, so give a typical one."
        )
        raise InputError([Problem("result", message), *problems])
    if problems:
        raise InputError(problems)

    def over_trials(drawn: Mapping[str, Any]) -> Any:
        product: Any = given.result
        for source, power in factors:
            if power:
                product = product * (drawn[source.name] / source.value) ** power
        return product

    return Measurand(
        value=given.result,
        counted=[power != 0 for power in powers],
        sensitivities=list(powers),
        terms=[power * source.standard / source.value if power else 0.0 for source, power in factors],
        scale=abs(given.result),
        over_trials=over_trials,
        notices=list(_without_true_zero(given, [source for source, power in factors if power])),
    )


def _without_true_zero(given: BudgetInput, factors: list[SourceQuantity]) -> Iterator[Notice]:
    """Yield a warning for each factor, or result, of which a percentage means nothing."""
    units = given.units or ""
    subjects = [
        f"“{source.name}” is in {source.units},"
        for source in factors
        if source.standard and not has_true_zero(source.units or "")
    ]
    if not has_true_zero(units, given.analyte or ""):
        subjects.append(f"The result is {given.analyte if has_true_zero(units) else f'in {units}'},")
    for subject in subjects:
        yield warning(
            "not_a_ratio_scale",
            f"{subject} a scale with no true zero, so its relative uncertainty means nothing. Write an "
            "equation instead of multiplying the sources.",
        )
