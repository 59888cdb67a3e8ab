"""A figure with all that was stated about it."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

from uncalc.non_detects import is_non_detect
from uncalc.quantities import units as unit_rules
from uncalc.quantities.cells import CellParts, DecimalMark, read_cell, split_cell
from uncalc.quantities.qualifiers import read_qualifier


class QuantityError(ValueError):
    """Something stated about a figure is not understood. The message is a sentence for a person."""


@dataclass(frozen=True)
class Quantity:
    """A figure with its units, qualifier and dilution.

    `value` is None unless there is a figure to calculate with, so that `<0.5` can never be taken for 0.5.
    """

    value: float | None = None
    units: str = ""
    qualifier: str = ""
    """As it was written, with any prefix."""
    dilution: float = 1.0
    """How many times the sample was diluted. The value already includes it."""
    non_detect: bool = False
    above_range: bool = False
    rejected: bool = False
    bound: float | None = None
    """The 0.5 of `<0.5`, or the 2419.6 of `>2419.6`."""
    caution: str = ""
    """A clause that says why the value is less sure than others, as for the qualifier J."""

    @classmethod
    def parse(
        cls,
        cell: str | float | None,
        *,
        units: str = "",
        qualifier: str = "",
        prefix: str = "",
        dilution: str | float | None = None,
        decimal_mark: DecimalMark | None = None,
        answers: Mapping[str, str] | None = None,
    ) -> Quantity:
        """Read a cell such as `1.2`, `<0,5`, `12 µg/L`, `0.5 J`, `5 %` or `TNTC`, with what stands beside it.

        A cell's own units are converted to `units`. Raises QuantityError for whatever is not understood.
        """
        number, parts = _read(cell, decimal_mark)
        flags = ", ".join(filter(None, [prefix.strip(), parts.qualifier, qualifier.strip()]))
        said = read_qualifier(flags, answers)
        if said.unknown:
            raise QuantityError(f'The qualifier "{said.unknown[:60]}" is not known.')
        if said.non_detect and said.above_range:
            raise QuantityError("It is marked both as not detected and as above the range.")
        censored = said.non_detect or said.above_range
        quantity = cls(
            value=None if censored or said.rejected else number,
            units=unit_rules.spelling(parts.units or units),
            qualifier=flags,
            dilution=read_dilution(dilution, decimal_mark),
            non_detect=said.non_detect,
            above_range=said.above_range,
            rejected=said.rejected,
            bound=number if censored else None,
            caution=said.caution,
        )
        return quantity.to(units)

    @property
    def why_no_value(self) -> str:
        """A sentence that says why `value` is None, or nothing."""
        if self.rejected:
            return "The result was rejected."
        if self.non_detect or self.above_range:
            return "The analyte was not detected." if self.non_detect else "The result is above the range."
        return "There is no result." if self.value is None else ""

    @property
    def as_measured(self) -> float | None:
        """The value in the diluted sample, which is the level at which the instrument worked."""
        return None if self.value is None else self.value / self.dilution

    def to(self, units: str, *, in_water: bool = False) -> Quantity:
        """Return this in other units of its kind, or raise QuantityError. If either is blank, it stays."""
        if not units.strip() or not self.units:
            return self
        if (factor := unit_rules.factor(self.units, units, in_water=in_water)) is None:
            raise QuantityError(unit_rules.why_not(self.units, units))
        value, bound = (None if each is None else scaled(each, factor) for each in (self.value, self.bound))
        return replace(self, value=value, bound=bound, units=unit_rules.spelling(units))

    def amount_of(self, whole: float, units: str = "") -> float:
        """Return an uncertainty or a tolerance in the units of the figure that it belongs to.

        A percentage is a share of `whole`. Of a figure that is itself in percent, it is refused as ambiguous.
        """
        if self.value is None:
            raise QuantityError("A plain number is needed here.")
        if self.units != "%":
            return self.to(units).value or 0.0
        if unit_rules.spelling(units).startswith("%"):
            raise QuantityError("This could be a share of the value or percentage points. Leave out the %.")
        if not unit_rules.has_true_zero(units):
            raise QuantityError(f"A percentage of a figure in {units} means nothing.")
        return abs(whole) * self.value / 100


def scaled(value: float, factor: float) -> float:
    """Multiply by a power of ten, so that 1300 µg/L is exactly 1.3 mg/L, and equal to a limit of 1.3."""
    return value if factor == 1 else float(f"{value * factor:.15g}")


def read_dilution(cell: str | float | None, decimal_mark: DecimalMark | None = None) -> float:
    """Return how many times a sample was diluted, from `50`, `50x`, `1:50` or `1/50`. Blank is 1."""
    if isinstance(cell, str):
        text = cell.strip().lower().strip("x× ")
        cell = text[2:] if text[:2] in ("1:", "1/") else text
    try:
        number, parts = _read(cell, decimal_mark)
    except QuantityError as error:
        raise QuantityError(f"The dilution cannot be read. {error}") from None
    if parts.units or parts.qualifier or (number is not None and number <= 0):
        raise QuantityError("The dilution must be a number above 0, such as 50.")
    return number or 1.0


def _read(cell: str | float | None, mark: DecimalMark | None) -> tuple[float | None, CellParts]:
    if not isinstance(cell, str):
        if cell is not None and math.isinf(cell):
            raise QuantityError("It is not a finite number.")
        return None if cell is None or math.isnan(cell) else float(cell), CellParts()
    if read_cell(cell).missing:
        return None, CellParts()
    if not (parts := split_cell(cell)):
        if is_non_detect(cell):
            return None, CellParts(qualifier="ND")
        raise QuantityError(f'"{cell.strip()[:60]}" is not a number.')
    number = read_cell(parts.number)
    if number.depends_on_mark and mark is None and "," in parts.number:
        raise QuantityError(f'"{parts.number}" could be {number.comma:g} or {number.point:g}.')
    by_comma = number.point is None or (mark == "," and number.comma is not None)
    return number.comma if by_comma else number.point, parts
