"""A source's figures as the editor, the pages and the report all show them."""

from __future__ import annotations

from uncalc.methods.budget.calculation.documents import CalibrationLine, SourceQuantity
from uncalc.metrology.rounding import beside, plain


def value_of(source: SourceQuantity) -> str:
    """Return a stated value as it was given, and a calculated one to its uncertainty's third digit."""
    if source.kind in ("standard", "tolerance", "expanded"):
        return plain(source.value)
    return beside(source.value, source.standard / 10)


def line_equation(line: CalibrationLine) -> str:
    slope = beside(line.slope, line.slope_standard / 10)
    intercept = beside(abs(line.intercept), line.intercept_standard / 10)
    return f"Response = {slope} × standard {'−' if line.intercept < 0 else '+'} {intercept}"
