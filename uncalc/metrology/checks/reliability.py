"""How well an uncertainty is itself known, given the number of results behind it (GUM E.4)."""

from __future__ import annotations

import math

from uncalc.metrology.documents import Document, Output
from uncalc.metrology.registry import get_method
from uncalc.metrology.rounding import plain, significant, with_units
from uncalc.metrology.statistics import variance_range


class ExpandedRange(Document):
    """A confidence range for `expanded`, at the same coverage factor."""

    expanded: float
    units: str | None
    low: float
    high: float
    confidence: float
    statement: str


def expanded_range(output: Output, confidence: float = 95) -> ExpandedRange | None:
    """Return the range in which the true expanded uncertainty lies, if errors are normal.

    None where the output has no single uncertainty, or no degrees of freedom.
    """
    if not (output.expanded and output.standard and output.degrees_of_freedom):
        return None
    if len(getattr(output, "ranges", ())) > 1:
        return None
    found = get_method(output.method).variance_range(output, confidence)
    low, high, _ = found or variance_range(
        [(output.standard**2, max(output.degrees_of_freedom, 1))], confidence
    )
    expanded, whose = output.expanded, "The"
    units = "log10 units" if output.scale == "log10" else "%" if output.basis == "relative" else output.units
    result = output.result
    if (
        units == "%"
        and result
        and result.expanded
        and not math.isclose(100 * result.expanded, expanded * abs(result.value))
    ):
        # Where the percentage is only a part of the uncertainty, the degrees of freedom are the result's.
        expanded, whose, units = result.expanded, "This result's", output.units
    low, high = (expanded * math.sqrt(variance) / output.standard for variance in (low, high))
    subject = f"{whose} expanded uncertainty"
    if not get_method(output.method).reports_own_result(output):
        subject = f"The figure from scatter alone, {with_units(significant(expanded, 3), units)},"
    statement = (
        f"{subject} is itself an estimate. The data fix it only to between "
        f"{significant(low)} and {with_units(significant(high), units)} ({plain(confidence)} % confidence)."
    )
    if not (found and found.complete):
        statement += " That takes as exact any figure that was given without its number of results."
    return ExpandedRange(
        expanded=expanded, units=units, low=low, high=high, confidence=confidence, statement=statement
    )
