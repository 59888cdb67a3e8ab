"""A result's intervals, read from a finished output."""

from __future__ import annotations

from uncalc.methods.nested.calculation import bias_inclusive
from uncalc.methods.nested.calculation.documents import NestedApplied, NestedInput, NestedOutput
from uncalc.metrology.documents import Interval, Notice, warning
from uncalc.metrology.intervals import no_scatter, relative_interval, zero_result
from uncalc.metrology.rounding import beside, span, with_units

INTERVAL_KEYS = ("result", "corrected", "predicted", "reported", "bias_inclusive", "with_sampling")


def apply(given: NestedInput, output: NestedOutput, value: float) -> NestedApplied:
    """Return a result's intervals.

    SOP Equations A.26 and A.27; the predicted interval, which only a positive result has; the bias-inclusive
    interval; and the one with sampling.
    """
    units, corrected = output.units, value / (output.recovery / 100)
    sop = relative_interval(value, output.expanded, units)
    inclusive, sampling = output.bias_inclusive, output.with_sampling
    if inclusive:
        inclusive = inclusive.model_copy(update={"result": bias_inclusive.interval(inclusive, value, units)})
    if sampling:
        if sampling.bias_inclusive:
            widened = bias_inclusive.interval(sampling.bias_inclusive, value, units)
        else:
            widened = relative_interval(value, sampling.expanded or 0, units)
        sampling = sampling.model_copy(update={"result": widened})
    reported = inclusive.result if inclusive and output.reported_bias_inclusive else sop
    return NestedApplied(
        result=sop,
        corrected=relative_interval(corrected, output.expanded, units),
        predicted=_predicted(corrected, output.prediction.h, units) if value > 0 else None,
        reported=output.reported.model_copy(update={"result": reported}),
        bias_inclusive=inclusive,
        with_sampling=sampling,
        notices=[
            *([no_scatter()] if output.reported.expanded == 0 else []),
            *([zero_result()] if value == 0 else [_negative_result()] if reported is None else []),
        ],
    )


def _negative_result() -> Notice:
    return warning(
        "negative_result",
        "This estimate has no symmetric interval, and so gives none for a result below zero. Report the "
        "result against the detection limit.",
    )


def _predicted(value: float, h: float, units: str | None) -> Interval:
    """Return the true contents whose prediction interval, content × (1 ± h), holds the corrected result."""
    low, high = value / (1 + h), value / (1 - h) if h < 1 else None
    # The shorter arm sets the last digit, unless the lower end itself would be rounded away.
    step = min(low * h, low)
    text = beside(value, step) + (f" ({span(low, high, step)})" if h else "")
    return Interval(value=value, expanded=None, low=low, high=high, text=with_units(text, units))
