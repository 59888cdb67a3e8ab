"""Units that are only labels: finding where an equation adds unlike ones."""

from __future__ import annotations

import math

from uncalc.methods.budget.calculation.documents import SourceQuantity
from uncalc.methods.budget.calculation.parser import Equation
from uncalc.methods.budget.calculation.units import Powers, UnknownUnitError, combined, product, read_units
from uncalc.metrology.documents import Notice, warning
from uncalc.metrology.rounding import plain
from uncalc.quantities.units import spelling


def written(labels: Powers) -> str:
    """Return a product of units, such as `(mg/L)·mL/g`."""

    def term(label: str, power: float) -> str:
        text = f"({label})" if not label.isalpha() and (len(labels) > 1 or labels[label] != 1) else label
        return text if power == 1 else f"{text}^{plain(float(power))}"

    above = "·".join(term(label, power) for label, power in labels.items() if power > 0)
    return (above or "1") + "".join(f"/{term(label, -power)}" for label, power in labels.items() if power < 0)


def _are_alike(first: Powers, second: Powers) -> bool:
    """Return whether two products of units are the same, as mg/L times L is mg."""
    if not (ratio := combined(first, second, -1)):
        return True
    try:
        units = [(read_units(label), power) for label, power in ratio.items()]
    except UnknownUnitError:
        return False
    left = product(units)
    return (
        not left.dimension
        and math.isclose(left.size, 1)
        and len({(unit.zero, unit.basis) for unit, _ in units}) == 1
    )


def unlike_units(equation: Equation, sources: list[SourceQuantity]) -> list[Notice]:
    """Return a warning for the first sum or difference of unlike units.

    A number, or a source with no units, may be a conversion factor. Whatever it multiplies is not judged.
    """
    labels = {source.name: spelling(source.units or "") for source in sources}
    stack: list[Powers | None] = []
    for step in equation.steps:
        if step.action in ("number", "source"):
            stack.append({labels[step.name]: 1} if labels.get(step.name) else None)
        elif step.action in "+-":
            right, left = stack.pop(), stack.pop()
            if left is not None and right is not None and not _are_alike(left, right):
                message = (
                    f"At character {step.position + 1} the equation "
                    f"{'adds' if step.action == '+' else 'subtracts'} figures in {written(left)} and "
                    f"{written(right)}. Units are only labels here, so the result is probably wrong. Use "
                    "the same units, or switch the conversion of units on."
                )
                return [warning("unlike_units", message)]
            stack.append(right if left is None else left)
        elif step.action in "*/^":
            right, left = stack.pop(), stack.pop()
            if left is None or right is None or step.action == "^":
                stack.append(None)
            else:
                stack.append(combined(left, right, 1 if step.action == "*" else -1))
        elif step.action not in ("negate", "abs"):
            stack[-1] = None
    return []
