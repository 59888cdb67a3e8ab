"""A source's units as a size in base units and a dimension. pint knows each symbol."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Mapping, Sequence
from functools import cache, lru_cache
from typing import Any, NamedTuple

from uncalc.quantities import units as laboratory_units

Powers = Mapping[str, float]

# What laboratories write, and pint lacks or takes for something else: to it, pH is a picohenry.
_COUNTED = ("CFU", "MPN", "PFU", "NTU", "FNU", "IU", "eq", "cells", "copies")
_MEANINGS = {
    "%": "percent",
    "‰": "permille",
    "°": "degree",
    "°C": "degC",
    "°F": "degF",
    "gr": "gram",
    **dict.fromkeys(("AU", "Abs", "abs", "pH", "area"), "count"),
}
_REWRITTEN = {
    laboratory_units.PH: "pH",
    laboratory_units.RECOVERY: "%",
    "% w/w": "%",
    "% v/v": "%",
    "% w/v": "g/100 mL",
    "ppmv": "ppm",
    "ppbv": "ppb",
}
_FACTOR = re.compile(r"(?P<times>10*(?![\d.]))|(?P<symbol>[%‰]|°[CF]?|[^\W\d]+)(?:\^?(?P<power>-?\d))?")
_BASIS = re.compile(r"(.+?)(?: (dry|wet|as \S+|as \S+ dry|as \S+ wet))?")
_BETWEEN = re.compile(r"[\s*·⋅.]*")


class UnknownUnitError(ValueError):
    """The message says what is not understood."""


class Unit(NamedTuple):
    size: float
    """In pint's base units. For a temperature, that of one degree."""
    dimension: Powers
    zero: float = 0.0
    """The scale's zero in kelvin, for °C and °F."""
    basis: str = ""
    """Such as `dry` or `as N`. It takes no part in conversion."""


NUMBER = Unit(1.0, {})


def combined(first: Powers, second: Powers, power: float = 1) -> dict[str, float]:
    """Return the powers of `first` times `second` raised to `power`."""
    sums = {name: round(first.get(name, 0) + power * second.get(name, 0), 9) for name in {**first, **second}}
    return {name: total for name, total in sums.items() if total}


@cache
def _registry() -> Any:
    import pint

    registry: Any = pint.UnitRegistry(on_redefinition="ignore")
    for definition in ("ppb = 1e-9", "cpm = count / minute", "dpm = count / minute", "dps = count / second"):
        registry.define(definition)
    for name in _COUNTED:
        registry.define(f"{name} = [{name}]")
    return registry


def _symbol(text: str) -> Unit:
    import pint

    if text == "ppt":
        raise UnknownUnitError("ppt can mean parts per trillion or parts per thousand")
    try:
        name = _registry().get_name(_MEANINGS.get(text, text))
        zero, one, two = (_registry().Quantity(float(n), name).to_root_units() for n in range(3))
    except (pint.PintError, ValueError):
        raise UnknownUnitError(f"“{text}” is not a known unit") from None
    size = one.magnitude - zero.magnitude
    if not math.isclose(two.magnitude - one.magnitude, size):
        raise UnknownUnitError(f"“{text}” is logarithmic")
    return Unit(float(f"{size:.13g}") if zero.magnitude else size, dict(one.dimensionality), zero.magnitude)


@lru_cache(maxsize=1024)
def read_units(text: str) -> Unit:
    """Read units as chemists write them, such as `µg/100 mL`, `mg L-1` or `J/(mol·K)`.

    All that follows a slash divides. Within a compound, °C is the size of a degree.
    Raises UnknownUnitError.
    """
    text = laboratory_units.spelling(text) if laboratory_units.is_unit(text) else text.strip()
    text = unicodedata.normalize("NFKC", _REWRITTEN.get(text, text)).replace("−", "-").replace("**", "^")
    if text in ("", "-", "–"):
        return NUMBER
    text, basis = match.groups("") if (match := _BASIS.fullmatch(text)) else (text, "")
    factors = []
    for at, part in enumerate(text.split("/")):
        part = re.sub(r"^\((.*)\)$", r"\1", part.strip())
        if at and not part:
            raise UnknownUnitError("nothing follows the slash")
        while part:
            if not (match := _FACTOR.match(part)):
                raise UnknownUnitError(f"“{part}” is not a known unit")
            unit = _symbol(match["symbol"]) if match["symbol"] else Unit(float(match["times"]), {})
            factors.append((unit, int(match["power"] or 1) * (-1 if at else 1)))
            part = _BETWEEN.sub("", part[match.end() :], count=1)
    is_alone = len(factors) == 1 and factors[0][1] == 1
    return (factors[0][0] if is_alone else product(factors))._replace(basis=basis)


def product(factors: Sequence[tuple[Unit, float]]) -> Unit:
    dimension: Powers = {}
    for unit, power in factors:
        dimension = combined(dimension, unit.dimension, power)
    return Unit(math.prod(unit.size**power for unit, power in factors), dimension)
