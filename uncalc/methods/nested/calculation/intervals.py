"""A result's three intervals, read from a finished output."""

from __future__ import annotations

from uncalc.methods.nested.calculation.documents import NestedInput, NestedOutput
from uncalc.metrology.documents import AppliedResult, Interval
from uncalc.metrology.intervals import no_scatter, relative_interval, zero_result
from uncalc.metrology.rounding import beside, span, with_units


def apply(given: NestedInput, output: NestedOutput, value: float) -> AppliedResult:
    """Return a result's intervals.

    SOP Equations A.26 and A.27, and the predicted interval, which only a positive result has.
    """
    corrected = value / (output.recovery / 100)
    return AppliedResult(
        result=relative_interval(value, output.expanded, output.units),
        corrected=relative_interval(corrected, output.expanded, output.units),
        predicted=_predicted(corrected, output.prediction.h, output.units) if value > 0 else None,
        notices=[*([] if output.expanded else [no_scatter()]), *([] if value else [zero_result()])],
    )


def _predicted(value: float, h: float, units: str | None) -> Interval:
    """Return the true contents whose prediction interval, content × (1 ± h), holds the corrected result."""
    low, high = value / (1 + h), value / (1 - h) if h < 1 else None
    # The shorter arm sets the last digit, unless the lower end itself would be rounded away.
    step = min(low * h, low)
    text = beside(value, step) + (f" ({span(low, high, step)})" if h else "")
    return Interval(value=value, expanded=None, low=low, high=high, text=with_units(text, units))
