"""An equation's value and its exact partial derivatives, by the chain rule (GUM 5.1.3)."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Mapping
from typing import NamedTuple

from uncalc.methods.budget.calculation.parser import Equation, syntax_error

# Two slopes that cancel to less than this share of their size cancel exactly, as in x / x.
_RESIDUE = 2e-15


class Linearised(NamedTuple):
    value: float
    slopes: dict[str, float]
    """By source. NaN where there is none, which only a source without uncertainty may have."""


class _Undefined(Exception):
    """An operation has no value. The message says why."""


def _divide(a: float, b: float) -> tuple[float, ...]:
    if b == 0:
        raise _Undefined("This is a division by zero.")
    return a / b, 1 / b, -a / b / b


def _power(a: float, b: float) -> tuple[float, ...]:
    if a < 0 and not b.is_integer():
        raise _Undefined(f"A negative number ({a:g}) has no fractional power.")
    if a == 0:
        if b < 0:
            raise _Undefined("Zero to a negative power is a division by zero.")
        return a**b, math.nan if 0 < b < 1 else float(b == 1), 0.0 if b else math.nan
    value = math.pow(a, b)
    return value, b * value / a, value * math.log(a) if a > 0 else math.nan


def _sqrt(a: float) -> tuple[float, ...]:
    if a < 0:
        raise _Undefined(f"A negative number ({a:g}) has no square root.")
    return math.sqrt(a), 0.5 / math.sqrt(a) if a else math.nan


def _logarithm(a: float, function: Callable[[float], float]) -> tuple[float, ...]:
    if a <= 0:
        raise _Undefined(f"Only a positive number has a logarithm, and this is {a:g}.")
    return function(a), function(math.e) / a


def _tan(a: float) -> tuple[float, ...]:
    if abs(math.cos(a)) < 1e-15:
        raise _Undefined("The tangent of a right angle is infinite.")
    return math.tan(a), 1 / math.cos(a) ** 2


# Each gives its value, and then its slope in each operand.
_OPERATORS: dict[str, Callable[..., tuple[float, ...]]] = {
    "+": lambda a, b: (a + b, 1.0, 1.0),
    "-": lambda a, b: (a - b, 1.0, -1.0),
    "*": lambda a, b: (a * b, b, a),
    "/": _divide,
    "^": _power,
}
_FUNCTIONS: dict[str, Callable[..., tuple[float, ...]]] = {
    "negate": lambda a: (-a, -1.0),
    "sqrt": _sqrt,
    "exp": lambda a: (math.exp(a), math.exp(a)),
    "ln": lambda a: _logarithm(a, math.log),
    "log10": lambda a: _logarithm(a, math.log10),
    "sin": lambda a: (math.sin(a), math.cos(a)),
    "cos": lambda a: (math.cos(a), -math.sin(a)),
    "tan": _tan,
    "abs": lambda a: (abs(a), math.copysign(1, a) if a else math.nan),
}


def linearise(equation: Equation, values: Mapping[str, float], uncertain: Collection[str]) -> Linearised:
    """Return an equation's value and its derivatives.

    Raises InputError at the operation that has no value, or no slope in an `uncertain` source.
    """
    stack: list[Linearised] = []
    for step in equation.steps:
        if step.action == "number":
            stack.append(Linearised(step.number, {}))
        elif step.action == "source":
            stack.append(Linearised(values[step.name], {step.name: 1.0}))
        else:
            operands = [stack.pop() for _ in range(2 if step.action in _OPERATORS else 1)][::-1]
            try:
                stack.append(_operate(step.action, operands, uncertain))
            except _Undefined as error:
                raise syntax_error(equation.text, step.position, str(error)) from None
    return stack.pop()


def _operate(action: str, operands: list[Linearised], uncertain: Collection[str]) -> Linearised:
    try:
        value, *outer = (_OPERATORS.get(action) or _FUNCTIONS[action])(*(each.value for each in operands))
    except OverflowError:
        value, outer = math.inf, []
    if not math.isfinite(value):
        what = "power" if action in ("^", "exp") else "value"
        raise _Undefined(f"This {what} is too large to calculate with.")
    slopes: dict[str, float] = {}
    for factor, operand in zip(outer, operands, strict=True):
        for name, inner in operand.slopes.items():
            term = factor * inner
            total = slopes.get(name, 0.0) + term
            slopes[name] = 0.0 if abs(total) < _RESIDUE * abs(term) else total
            if not math.isfinite(total) and name in uncertain:
                raise _Undefined(
                    f"This has no finite derivative in “{name}” at the sources' values, so uncertainty "
                    "cannot be propagated through it."
                )
    return Linearised(value, slopes)
