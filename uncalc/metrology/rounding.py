"""Figures as they are shown. Nothing is rounded anywhere else (GUM 7.2.6)."""

from __future__ import annotations

from decimal import ROUND_HALF_UP, Context, Decimal
from functools import lru_cache

_EXACT = Context(prec=700, rounding=ROUND_HALF_UP)
_PLAIN_FROM, _PLAIN_TO = Decimal("1e-6"), Decimal("1e9")


@lru_cache(maxsize=256)
def _decimal(value: float) -> Decimal:
    # Fifteen digits drop the binary residue, so that 0.1 * 1.15 is the half it stands for.
    return Decimal(f"{value:.15g}")


def _rounded(value: float, place: int) -> Decimal:
    rounded = _decimal(value).quantize(Decimal(1).scaleb(place), context=_EXACT)
    return rounded.copy_abs() if rounded.is_zero() else rounded


@lru_cache(maxsize=256)
def last_place(value: float, digits: int = 2) -> int:
    """Return the power of ten of the last of `digits` significant digits, after any carry: 9.96 gives 0."""
    place = _decimal(value).adjusted() - digits + 1
    return _rounded(value, place).adjusted() - digits + 1 if value else place


def at_place(value: float, place: int, scale: float | None = None) -> str:
    """Return `value` rounded to a power of ten, halves away from zero.

    It has an exponent only if `scale`, by default the value itself, is outside 1e-6 to 1e9.
    """
    rounded = _rounded(value, place)
    size = abs(_decimal(value if scale is None else scale))
    if size.is_zero() or _PLAIN_FROM <= size <= _PLAIN_TO:
        return f"{rounded:f}"
    return "0" if rounded.is_zero() else f"{rounded:e}".replace("e+", "e")


def fixed(value: float, decimals: int = 1) -> str:
    return at_place(value, -decimals, scale=max(abs(value), 1))


def significant(value: float, digits: int = 2) -> str:
    return at_place(value, last_place(value, digits)) if value else "0"


def percent(value: float) -> str:
    """Return a relative uncertainty: one decimal, and more where two significant digits need them."""
    return significant(value) if 0 < abs(value) < 0.995 else fixed(value)


def plain(value: float) -> str:
    """Return a figure as it was given, with no padding and no binary residue."""
    exponent = _decimal(value).normalize().as_tuple().exponent
    return at_place(value, int(exponent))


def beside(figure: float, uncertainty: float | None, value: float | None = None) -> str:
    """Return `figure` to the place of the uncertainty's second digit, in the notation of `value`."""
    if not uncertainty:
        return plain(float(f"{figure:.10g}"))
    scale = figure if value is None else value
    return at_place(figure, last_place(uncertainty), scale=scale or uncertainty)


def with_units(text: str, units: str | None) -> str:
    return f"{text} {units}" if units else text


def plus_minus(value: float, expanded: float, units: str | None = None) -> str:
    """Return `693 ± 12 mg/L`. An uncertainty of zero is left out, since `± 0` would claim exactness."""
    text = beside(value, expanded)
    if expanded:
        text += f" ± {beside(expanded, expanded, value)}"
    return with_units(text, units)


def span(low: float, high: float | None, uncertainty: float | None, units: str | None = None) -> str:
    """Return `7.7 to 12.3 mg/L`, to the place of the uncertainty's second digit."""
    if high is None:
        return with_units(beside(low, uncertainty), units) + " or more"
    scale = (low + high) / 2
    return with_units(f"{beside(low, uncertainty, scale)} to {beside(high, uncertainty, scale)}", units)
