"""The interval that an uncertainty factor gives."""

from uncalc.metrology.documents import Interval
from uncalc.metrology.rounding import at_place, last_place, with_units


def factor_interval(value: float, factor: float, units: str | None) -> Interval:
    """Return `4500 (3100 to 6400)`: each figure has two digits, and more where the interval is narrow."""
    low, high = value / factor, value * factor

    def shown(figure: float, distance: float) -> str:
        return at_place(figure, min(last_place(figure), last_place(distance or figure)))

    text = f"{shown(value, value - low)} ({shown(low, value - low)} to {shown(high, high - value)})"
    return Interval(value=value, expanded=None, low=low, high=high, text=with_units(text, units))
