"""A result with its uncertainty, and what to say when that uncertainty is zero."""

from __future__ import annotations

from uncalc.metrology.documents import Interval, Notice, warning
from uncalc.metrology.rounding import at_place, beside, last_place, plus_minus, span, with_units


def absolute_interval(value: float, expanded: float, units: str | None) -> Interval:
    return Interval(
        value=value,
        expanded=expanded,
        low=value - expanded,
        high=value + expanded,
        text=plus_minus(value, expanded, units),
    )


def relative_interval(value: float, expanded_percent: float, units: str | None) -> Interval:
    """Return C ± |C|·U/100 (SOP Equation A.26)."""
    return absolute_interval(value, abs(value) * expanded_percent / 100, units)


def factor_interval(value: float, factor: float, units: str | None) -> Interval:
    """Return `4500 (3100 to 6400)`: each figure has two digits, and more where the interval is narrow."""
    low, high = value / factor, value * factor

    def shown(figure: float, distance: float) -> str:
        return at_place(figure, min(last_place(figure), last_place(distance or figure)))

    text = f"{shown(value, value - low)} ({shown(low, value - low)} to {shown(high, high - value)})"
    return Interval(value=value, expanded=None, low=low, high=high, text=with_units(text, units))


def asymmetric_interval(value: float, low: float, high: float | None, units: str | None) -> Interval:
    """Return `45 (31 to 64) mg/L`. The shorter arm sets the last digit, unless it would round an end away."""
    arms = [abs(end - value) for end in (low, high) if end is not None]
    step = min((size for size in (*arms, abs(low)) if size), default=None)
    text = f"{beside(value, step)} ({span(low, high, step)})"
    return Interval(value=value, expanded=None, low=low, high=high, text=with_units(text, units))


def scaled(interval: Interval, factor: float, units: str | None) -> Interval:
    """Return an interval multiplied by a dilution, or by the factor to other units."""
    value = without_residue(interval.value * factor)
    if interval.expanded is not None:
        return absolute_interval(value, interval.expanded * factor, units)
    return asymmetric_interval(value, interval.low * factor, interval.high and interval.high * factor, units)


def without_residue(value: float) -> float:
    """Return a product or quotient of decimal figures as the decimal that it stands for."""
    return float(f"{value:.14g}")


def no_scatter() -> Notice:
    return warning(
        "no_scatter",
        "The data show no scatter, so no uncertainty can be stated. Check that the results were not "
        "rounded or copied, and enter them with more digits.",
    )


def zero_result() -> Notice:
    return warning(
        "zero_result",
        "A relative uncertainty says nothing about a result of zero, so no interval is given. Report the "
        "result against the detection limit, or use a method that holds near zero, such as CCIL's.",
    )
