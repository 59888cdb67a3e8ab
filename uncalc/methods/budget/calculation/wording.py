"""A source's figures as the editor, the pages and the report all show them."""

from __future__ import annotations

from uncalc.methods.budget.calculation.documents import Calibration, CalibrationLine, SourceQuantity
from uncalc.metrology.rounding import beside, percent, plain
from uncalc.quantities.units import has_true_zero

WEIGHTINGS = {
    "none": "no weights",
    "1/x": "weights of 1/x",
    "1/x^2": "weights of 1/x²",
    "1/s^2": "weights of 1/s²",
    "given": "the weights given",
}


def value_of(source: SourceQuantity) -> str:
    """Return a stated value as it was given, and a calculated one to its uncertainty's third digit."""
    if source.kind in ("standard", "tolerance", "expanded"):
        return plain(source.value)
    return beside(source.value, source.standard / 10)


def relative_text(source: SourceQuantity) -> str:
    """Return the relative standard uncertainty, such as `0.5 %`, or nothing where that has no meaning."""
    is_ratio = source.relative_standard and has_true_zero(source.units or "")
    return f"{percent(source.relative_standard or 0)} %" if is_ratio else ""


def line_equation(line: CalibrationLine) -> str:
    x = "added" if line.standard_additions else "standard"
    terms = [
        (line.quadratic, line.quadratic_standard, f" × {x}²"),
        (line.slope, line.slope_standard, f" × {x}"),
        (line.intercept, line.intercept_standard, ""),
    ]
    text = "".join(
        f" {'−' if value < 0 else '+'} {beside(abs(value), (standard or 0) / 10)}{times}"
        for value, standard, times in terms
        if value is not None
    )
    return f"Response = {'−' if text.startswith(' −') else ''}{text[3:]}"


def curve_points(source: SourceQuantity, line: CalibrationLine) -> list[tuple[float, float]]:
    """Return points that draw the curve over its standards, and as far as the sample."""
    reach = [
        line.lowest,
        line.highest,
        sample_point(source, line)[0],
        *([0.0] if line.intercept is None else []),
    ]
    steps = 1 if line.quadratic is None else 40
    xs = [min(reach) + (max(reach) - min(reach)) * step / steps for step in range(steps + 1)]
    return [(x, (line.intercept or 0) + x * (line.slope + x * (line.quadratic or 0))) for x in xs]


def sample_point(source: SourceQuantity, line: CalibrationLine) -> tuple[float, float]:
    return -source.value if line.standard_additions else source.value, line.response


def read_back_points(data: Calibration, line: CalibrationLine) -> list[tuple[float, float]]:
    """Return each standard that was read back, with its error in percent. An output of 0.1.0 has none."""
    return [(x, error) for x, error in zip(data.x, line.relative_errors, strict=False) if error is not None]
