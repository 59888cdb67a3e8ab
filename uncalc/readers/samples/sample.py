"""One sample's result as a file, a form or the API states it, and its reading as quantities."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import NamedTuple

from uncalc.metrology.documents import Limit, Rule
from uncalc.metrology.rounding import plain
from uncalc.quantities import Quantity, QuantityError
from uncalc.quantities.cells import DecimalMark, read_cell

# A specification is often written with its sign: "<5" excludes 5, and "≤5" or "max 5" does not.
_SIGNS = {
    "upper limit": re.compile(r"(?i)\s*(?:<=|≤|max\w*\.?|nmt|(?P<exclusive><))\s*"),
    "lower limit": re.compile(r"(?i)\s*(?:>=|≥|min\w*\.?|nlt|(?P<exclusive>>))\s*"),
}


class Stated(NamedTuple):
    """A limit's cell with any units that are stated for it. With none, it is in the result's."""

    cell: str | float
    units: str = ""
    decimal_mark: DecimalMark | None = None


class Sample(NamedTuple):
    """A sample's result. The technology may be left out where only one would fit."""

    analyte: str
    matrix: str
    technology: str = ""
    result: str | float | None = None
    units: str = ""
    qualifier: str = ""
    non_detect: bool = False
    dilution: str | float | None = None
    """How many times the sample was diluted. The result already includes it."""
    dilution_factor: float | None = None
    """For a colony count, in place of `dilution`: what the count was multiplied by, to give this result."""
    quantitation_limit: Stated | float | None = None
    lower: Stated | float | None = None
    upper: Stated | float | None = None
    rule: Rule = "simple"
    exclusive: bool = False
    risk: float | None = None
    decimal_mark: DecimalMark | None = None

    def quantity(self) -> Quantity:
        """Return the result with its units, qualifier and dilution. Raises QuantityError."""
        quantity = Quantity.parse(
            self.result,
            units=self.units,
            qualifier=self.qualifier,
            prefix="<" if self.non_detect else "",
            dilution=self.dilution,
            decimal_mark=self.decimal_mark,
        )
        if isinstance(self.dilution, str) and quantity.dilution < 1 and quantity.value is not None:
            fold = plain(float(f"{1 / quantity.dilution:.4g}"))
            raise QuantityError(
                f"A dilution of {plain(quantity.dilution)} could mean that the sample was diluted {fold} "
                f"times, or concentrated. If it was diluted, write {fold} or 1:{fold}."
            )
        return quantity

    def lowest_quantified(self, units: str, in_water: bool) -> float | None:
        """Return the quantitation limit in the result's units. Raises QuantityError."""
        stated = self.quantitation_limit
        if isinstance(stated, Stated) and isinstance(stated.cell, str):
            stated = stated._replace(cell=stated.cell.lstrip("<"))
        return read_limit("quantitation limit", stated, units, in_water)[0]

    def limit(self, units: str, in_water: bool) -> Limit | None:
        """Return the limits in the result's units. Raises QuantityError if either is not understood."""
        lower, strictly_over = read_limit("lower limit", self.lower, units, in_water)
        upper, strictly_under = read_limit("upper limit", self.upper, units, in_water)
        if lower is None and upper is None:
            return None
        exclusive = self.exclusive or strictly_over or strictly_under
        return Limit(lower=lower, upper=upper, rule=self.rule, exclusive=exclusive, risk=self.risk)


def parse_limit(name: str, stated: Stated) -> tuple[Quantity, bool]:
    """Return a limit in its own units, and whether its sign excludes the figure itself."""
    cell, exclusive = stated.cell, False
    if isinstance(cell, str) and name in _SIGNS and (sign := _SIGNS[name].match(cell)):
        cell, exclusive = cell[sign.end() :], bool(sign["exclusive"])
    quantity = Quantity.parse(cell, units=stated.units, decimal_mark=stated.decimal_mark)
    is_blank = stated.cell == cell and isinstance(cell, str) and read_cell(cell).missing
    if quantity.qualifier or (quantity.value is None and not is_blank):
        raise QuantityError(f'"{str(stated.cell).strip()[:60]}" is not a plain number.')
    return quantity, exclusive


@lru_cache(maxsize=4096)
def read_limit(
    name: str, stated: Stated | float | None, units: str, in_water: bool
) -> tuple[float | None, bool]:
    """Return a limit in the result's units, and whether it is exclusive."""
    if not isinstance(stated, Stated):
        return stated, False
    try:
        quantity, exclusive = parse_limit(name, stated)
        if quantity.value is not None and quantity.units and not units:
            raise QuantityError(f"It is in {quantity.units[:60]}, and the result has no units.")
        value = quantity.to(units, in_water=in_water).value
        if value is not None and not abs(value) <= 1e100:
            raise QuantityError("It is too large to calculate with.")
    except QuantityError as error:
        raise QuantityError(f"The {name} cannot be used. {error}") from None
    return value, exclusive
