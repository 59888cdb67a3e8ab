"""Whether an estimate can be applied to a result in the units that it comes in."""

from __future__ import annotations

import math
from typing import Any

from uncalc.errors import InputError
from uncalc.metrology.documents import Input, Notice, Output, warning
from uncalc.metrology.registry import Method
from uncalc.quantities.units import factor


def check_units(units: str | None, method: Method[Any, Any], given: Input, output: Output) -> list[Notice]:
    """Check that an estimate can be applied to a result in these units.

    Other units are refused unless the uncertainty is one percentage at every level.
    """
    own = output.units or given.units
    if not units or (own and factor(units, own) == 1) or _one_percentage(method, given, output):
        return []
    if own:
        raise InputError.at(
            "units",
            f"The result is in {units}, and this estimate holds only for results in {own}. "
            f"Convert the result to {own}.",
        )
    message = (
        f"This estimate depends on the result's units and names none. Check that its data were in {units}."
    )
    return [warning("units_unknown", message)]


def _one_percentage(method: Method[Any, Any], given: Input, output: Output) -> bool:
    """Return whether the uncertainty is one percentage at every level.

    A relative basis is not enough: a detection limit or a range's ends are in the estimate's units.
    """
    if output.basis != "relative" or method.apply is None:
        return False
    try:
        results = [method.apply(given, output, value).result for value in (1e-12, 1.0, 1e12)]
    except InputError:
        return False
    shares = [result.low / result.value for result in results]
    return all(math.isclose(share, shares[0], rel_tol=1e-9, abs_tol=1e-12) for share in shares)
