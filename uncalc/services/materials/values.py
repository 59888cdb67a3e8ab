"""Assigned values as a person types them, and as they are stored."""

from collections.abc import Sequence
from typing import NamedTuple

from uncalc.errors import InputError, Problem
from uncalc.metrology.rounding import plain, with_units
from uncalc.models.fields import NAME_LENGTH
from uncalc.models.materials import AssignedValue
from uncalc.names import clean_text, name_key
from uncalc.quantities import Quantity, QuantityError, units

EVERY_ANALYTE = "Every analyte"


class ValueRow(NamedTuple):
    """One analyte's cells, as typed. An empty analyte stands for every one."""

    analyte: str = ""
    value: str = ""
    units: str = ""
    uncertainty: str = ""
    coverage_factor: str = ""
    low: str = ""
    high: str = ""


def as_row(value: AssignedValue) -> ValueRow:
    def text(figure: float | None) -> str:
        return "" if figure is None else plain(float(f"{figure:.12g}"))

    sign = (units.RECOVERY if value.units == "%" else "%") if value.limits_are_recoveries else ""
    stated = None if value.standard is None else value.standard * value.coverage_factor
    return ValueRow(
        value.analyte.name if value.analyte else "",
        text(value.value),
        value.units,
        text(stated),
        text(None if stated is None else value.coverage_factor),
        *("" if limit is None else with_units(text(limit), sign) for limit in (value.low, value.high)),
    )


def describe(value: AssignedValue) -> str:
    """Return such as `20.1 ± 0.4 µg/L (k = 2), accepted from 85 % to 115 %`."""
    row = as_row(value)
    figure = with_units(f"{row.value} ± {row.uncertainty}" if row.uncertainty else row.value, row.units)
    parts = [
        figure + (f" (k = {row.coverage_factor})" if row.uncertainty else "") if row.value else "No value"
    ]
    if ends := [f"{word} {limit}" for word, limit in (("from", row.low), ("up to", row.high)) if limit]:
        parts.append(
            with_units(f"accepted {' '.join(ends)}", "" if value.limits_are_recoveries else row.units)
        )
    return ", ".join(parts)


def read_values(rows: Sequence[ValueRow]) -> dict[str, AssignedValue]:
    """Return unsaved values by their analyte's name, or raise InputError with each problem and its row."""
    found: dict[str, AssignedValue] = {}
    seen: set[str] = set()
    problems = []
    for number, typed in enumerate(rows, 1):
        if not any(row := ValueRow(*map(clean_text, typed))):
            continue
        name = "" if name_key(row.analyte) == name_key(EVERY_ANALYTE) else row.analyte
        place = f"Row {number}, {name[:60] or EVERY_ANALYTE.lower()}"
        try:
            if name_key(name) in seen:
                raise QuantityError("It is listed twice.")
            seen.add(name_key(name))
            found[name] = _read(row._replace(analyte=name))
        except QuantityError as error:
            problems.append(Problem(place, str(error)))
    if problems:
        raise InputError(problems)
    return found


def _read(row: ValueRow) -> AssignedValue:
    if max(len(row.analyte), len(row.units)) > NAME_LENGTH:
        raise QuantityError(f"A name can have {NAME_LENGTH} characters at most.")
    value = _figure(row.value, row.units)
    found = AssignedValue(value=value.value, units=value.units or units.spelling(row.units))
    if value.value is not None and value.value <= 0:
        raise QuantityError("An assigned value must be above 0, since recoveries are divided by it.")
    if row.uncertainty:
        if value.value is None:
            raise QuantityError("It has an uncertainty, but no value.")
        factor = _figure(row.coverage_factor).value
        if factor is None or not 1 <= factor <= 15:
            raise QuantityError("Give the coverage factor k: usually 2, or 1 for a standard uncertainty.")
        stated = _figure(row.uncertainty.removeprefix("±")).amount_of(value.value, found.units)
        if not 0 <= stated < value.value:
            raise QuantityError("The uncertainty must be positive, and smaller than the value.")
        found.standard, found.coverage_factor = stated / factor, factor
    _read_limits(row, found)
    return found


def _read_limits(row: ValueRow, found: AssignedValue) -> None:
    limits = [_figure(cell) for cell in (row.low, row.high)]
    given = {limit.units for limit in limits if limit.value is not None}
    found.limits_are_recoveries = bool(given) and (
        units.RECOVERY in given
        or ("%" in given and found.units != "%")
        or not (row.analyte or row.value or found.units or any(given))
    )
    if found.limits_are_recoveries and given - {"", "%", units.RECOVERY}:
        raise QuantityError("Give both acceptance limits as recoveries, or both in the value's units.")
    if not found.limits_are_recoveries:
        found.units = found.units or max(given, default="")
        limits = [limit.to(found.units) for limit in limits]
    found.low, found.high = low, high = limits[0].value, limits[1].value
    if low is not None and high is not None and low >= high:
        raise QuantityError("The lower acceptance limit must be below the upper.")
    if found.limits_are_recoveries or (value := found.value) is None:
        return
    if (low is not None and low > value) or (high is not None and high < value):
        raise QuantityError("The value is outside its acceptance limits. If they are recoveries, write 85 %.")


def _figure(cell: str, given_in: str = "") -> Quantity:
    figure = Quantity.parse(cell, units=given_in)
    if figure.qualifier:
        raise QuantityError(f'"{cell[:60]}" is not a plain number.')
    return figure
