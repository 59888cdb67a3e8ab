"""A result with its uncertainty, and what to say when that uncertainty is zero."""

from __future__ import annotations

from uncalc.metrology.documents import Interval, Notice, warning
from uncalc.metrology.rounding import plus_minus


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
