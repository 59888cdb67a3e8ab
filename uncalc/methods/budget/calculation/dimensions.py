"""Units in an equation: converted, with every operation's dimensions checked; or else taken as labels."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from uncalc.errors import InputError, Problem
from uncalc.methods.budget.calculation.derivatives import linearise
from uncalc.methods.budget.calculation.documents import BudgetInput, SourceQuantity
from uncalc.methods.budget.calculation.labels import unlike_units, written
from uncalc.methods.budget.calculation.parser import Equation, Instruction, syntax_error
from uncalc.methods.budget.calculation.units import Powers, Unit, UnknownUnitError, combined, read_units
from uncalc.metrology.documents import Notice, note, warning
from uncalc.metrology.rounding import plain

_TEMPERATURE = {"[temperature]": 1}
# Besides powers of ten: those of time, and of the curie.
_CONVERSION_FACTORS = (24, 60, 1440, 3600, 86400, 2.22, 37, 0.037)
_SWITCH_OFF = "or switch the conversion of units off"
_IN_KELVIN = (
    "A figure in °C or °F may be a temperature or a difference, so it can only be added or subtracted. "
    "Give it in K: 293.15 for a temperature of 20 °C, and 4 for a difference of 4 °C."
)


def is_converted(given: BudgetInput, counted: list[bool]) -> bool:
    """Return whether units are converted: when that is asked for, and a source in the equation has some."""
    labelled = any(
        (source.units or "").strip() for source, used in zip(given.sources, counted, strict=True) if used
    )
    return given.convert_units and given.model is not None and labelled


def with_units(
    equation: Equation, given: BudgetInput, sources: list[SourceQuantity]
) -> tuple[Equation, list[Notice]]:
    """Return the equation that takes the sources in their own units, and gives the result in its units."""
    used = equation.names
    if is_converted(given, [source.name in used for source in sources]):
        converted = _Conversion(equation, given, sources).converted()
        return converted, _converted_twice(equation, converted, sources)
    if given.convert_units and given.units:
        message = (
            f"No source has units, so nothing is converted. The equation must itself give {given.units}."
        )
        return equation, [note("nothing_to_convert", message)]
    return equation, unlike_units(equation, sources)


@dataclass(frozen=True)
class _Operand:
    """A part of the equation, in base units."""

    steps: tuple[Instruction, ...]
    dimension: Powers
    labels: Powers
    """Its sources' units as they were written, for messages."""
    zero: float = 0.0
    """The sum, in kelvin, of the zeros of the temperature scales in it. They are not in its value."""

    def __str__(self) -> str:
        return written(self.labels) if self.dimension or self.bases else "a pure number"

    @property
    def bases(self) -> set[str]:
        return {basis for label in self.labels if (basis := read_units(label).basis)}

    @property
    def is_bare_number(self) -> bool:
        return all(step.action != "source" for step in self.steps)


class _Conversion:
    def __init__(self, equation: Equation, given: BudgetInput, sources: list[SourceQuantity]) -> None:
        self.equation, self.result_label = equation, (given.units or "").strip()
        self.sources = {source.name: source for source in sources}
        used = equation.names
        places = {f"sources.{at}.units": each for at, each in enumerate(sources) if each.name in used}
        read = _read_all({**{place: each.units for place, each in places.items()}, "units": given.units})
        self.units, self.result = {each.name: read[place] for place, each in places.items()}, read["units"]
        self.zeros = {unit.zero for unit in self.units.values() if unit.dimension == _TEMPERATURE}

    def converted(self) -> Equation:
        stack: list[_Operand] = []
        for step in self.equation.steps:
            if step.action == "number":
                stack.append(_Operand((step,), {}, {}))
            elif step.action == "source":
                unit, label = self.units[step.name], (self.sources[step.name].units or "").strip()
                steps = (step, *_applied("*", unit.size, step.position))
                stack.append(_Operand(steps, unit.dimension, {label: 1} if label else {}, unit.zero))
            elif step.action in "+-*/^":
                stack[-2:] = [self.operator(step, *stack[-2:])]
            else:
                stack.append(self.function(step, stack.pop()))
        whole = stack.pop()
        if whole.dimension != self.result.dimension:
            found = f"cannot be {self.result_label}" if self.result_label else "are missing"
            raise InputError.at(
                "units",
                f"{found}: the equation gives {whole}. Check it and every source's units, {_SWITCH_OFF}.",
            )
        to_result = (*_applied("+", self.offset(whole), 0), *_applied("/", self.result.size, 0))
        return Equation(self.equation.text, (*whole.steps, *to_result))

    def operator(self, step: Instruction, left: _Operand, right: _Operand) -> _Operand:
        steps, sign = (*left.steps, *right.steps, step), -1 if step.action in "-/" else 1
        if step.action in "+-":
            on_unlike_bases = left.bases and right.bases and left.bases != right.bases
            if left.dimension != right.dimension or on_unlike_bases:
                advice = " Make the number a source, with its units." * (
                    left.is_bare_number or right.is_bare_number
                )
                raise self.error(step, f"The two sides have unlike units: {left} and {right}.{advice}")
            if sign < 0 and left.zero != right.zero and len(self.zeros) > 1:
                raise self.error(
                    step, f"These temperatures are on different scales: {left} and {right}. Use one."
                )
            return replace(left, steps=steps, zero=left.zero + sign * right.zero)
        if step.action != "^" and left.zero and right.is_bare_number:
            zero = left.zero * (self.value(right) or 1) ** sign
        elif step.action == "*" and right.zero and left.is_bare_number:
            zero = right.zero * self.value(left)
        elif left.zero or right.zero:
            raise self.error(step, _IN_KELVIN)
        else:
            zero = 0.0
        if step.action != "^":
            dimension = combined(left.dimension, right.dimension, sign)
            return _Operand(steps, dimension, combined(left.labels, right.labels, sign), zero)
        if right.dimension:
            raise self.error(step, f"A power must be a pure number, and this is in {right}.")
        if not left.dimension:
            return _Operand(steps, {}, {})
        if any(self.sources[each.name].standard for each in right.steps if each.action == "source"):
            raise self.error(step, f"A figure in {left} can be raised only to an exact power.")
        return _raised(left, self.value(right), steps)

    def function(self, step: Instruction, operand: _Operand) -> _Operand:
        steps = (*operand.steps, step)
        if step.action == "negate":
            return replace(operand, steps=steps, zero=-operand.zero)
        if operand.zero:
            raise self.error(step, _IN_KELVIN)
        if step.action in ("abs", "sqrt"):
            return _raised(operand, 1 if step.action == "abs" else 0.5, steps)
        if operand.dimension:
            raise self.error(
                step,
                f"{step.action} takes a pure number, and this is in {operand}. Divide it by a source in the "
                f"same units, {_SWITCH_OFF}.",
            )
        return _Operand(steps, {}, {})

    def offset(self, whole: _Operand) -> float:
        """Return what to add, in kelvin, to put a temperature on the result's scale."""
        if whole.dimension != _TEMPERATURE or self.zeros == {self.result.zero}:
            return 0.0
        is_one_temperature = len(self.equation.steps) == 1 or any(
            zero and math.isclose(zero, whole.zero) for zero in self.zeros
        )
        if is_one_temperature or whole.zero == self.result.zero == 0:
            return whole.zero - self.result.zero
        raise InputError.at(
            "units",
            f"cannot be {self.result_label}, since it is not clear whether the result is a temperature or a "
            "difference. Give the result and every temperature on one scale.",
        )

    def value(self, operand: _Operand) -> float:
        values = {name: source.value for name, source in self.sources.items()}
        return linearise(Equation(self.equation.text, operand.steps), values, ()).value

    def error(self, step: Instruction, message: str) -> InputError:
        return syntax_error(self.equation.text, step.position, message)


def _read_all(labels: dict[str, str | None]) -> dict[str, Unit]:
    read, problems = {}, []
    for place, label in labels.items():
        try:
            read[place] = read_units(label or "")
        except UnknownUnitError as error:
            advice = f"Write units alone, such as mg/L, {_SWITCH_OFF}."
            problems.append(Problem(place, f"cannot be converted: {error}. {advice}"))
    if problems:
        raise InputError(problems)
    return read


def _raised(operand: _Operand, power: float, steps: tuple[Instruction, ...]) -> _Operand:
    return _Operand(steps, combined({}, operand.dimension, power), combined({}, operand.labels, power))


def _applied(operator: str, number: float, position: int) -> tuple[Instruction, Instruction]:
    return Instruction("number", position, number), Instruction(operator, position)


def _converted_twice(equation: Equation, converted: Equation, sources: list[SourceQuantity]) -> list[Notice]:
    """Return a warning if the equation holds a number such as 1000, and converting changes its value too."""
    numbers = [step.number for step in equation.steps if step.action == "number" and step.number > 0]
    factors = [n for n in numbers if n in _CONVERSION_FACTORS or (n != 1 and math.log10(n).is_integer())]
    if not factors:
        return []
    values = {source.name: source.value for source in sources}
    value = linearise(converted, values, ()).value
    try:
        if math.isclose(linearise(equation, values, ()).value, value):
            return []
    except InputError:
        pass  # As written it has no value, which is a change too.
    message = (
        f"The equation holds the number {plain(factors[0])}, and units are converted as well. If that number "
        "converts units or makes a percentage, it is now done twice and the result is wrong: take it out, "
        f"{_SWITCH_OFF}. If it is a dilution or the like, make it a source."
    )
    return [warning("converted_twice", message)]
