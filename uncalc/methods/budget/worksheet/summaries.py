"""What the editor shows of one source as it is typed, before there is an estimate."""

from dataclasses import dataclass, field
from typing import Any

from pydantic import ValidationError

from uncalc.methods.budget.calculation import sources
from uncalc.methods.budget.calculation.documents import (
    BudgetSource,
    Calibration,
    CalibrationLine,
    SourceQuantity,
)
from uncalc.methods.budget.calculation.residuals import CLEAR
from uncalc.methods.budget.calculation.wording import (
    WEIGHTINGS,
    curve_points,
    line_equation,
    read_back_points,
    relative_text,
    sample_point,
    value_of,
)
from uncalc.methods.budget.worksheet.documents import source_document
from uncalc.methods.budget.worksheet.layout import sample_key, source_keys
from uncalc.metrology.rounding import percent, plain, significant, with_units
from uncalc.worksheets.entry_reader import EntryReader
from uncalc.worksheets.feedback import SeriesFeedback

_MAX_POINTS_PLOTTED = 1000


@dataclass(frozen=True)
class SourceSummary(SeriesFeedback):
    brief: str = ""
    """The source in a line."""
    notices: list[dict[str, str]] = field(default_factory=list)
    offers: list[dict[str, Any]] = field(default_factory=list)
    plot: dict[str, Any] | None = None


def summarise(reader: EntryReader, key: str) -> SeriesFeedback | None:
    if key not in source_keys(reader.entry) or not reader.is_sound(sample_key(key)):
        return None
    try:
        source = BudgetSource.model_validate(source_document(reader, key))
        found = sources.quantity(source, "")
    except ValidationError:
        return None  # The evaluation names the cause.
    value = with_units(value_of(found), found.units)
    standard = with_units(significant(found.standard, 3), found.units)
    relative = f" ({text})" if (text := relative_text(found)) else ""
    curve, line = source.calibration, found.calibration
    return SourceSummary(
        {"Read back" if line else "Mean": value, "Standard uncertainty": standard},
        brief=f"{value}, u = {standard}{relative}",
        notices=[notice.model_dump() for notice in sources.notices(source, found)],
        offers=_offers(line) if line else [],
        plot=_plot(curve, line, found) if curve and line and line.n <= _MAX_POINTS_PLOTTED else None,
    )


def _offers(line: CalibrationLine) -> list[dict[str, Any]]:
    """Return the changes of fit that the standards ask for, each with a label and the figures it sets."""
    offers = []
    if line.suggested_weights:
        label = f"Use {WEIGHTINGS[line.suggested_weights]}"
        offers.append({"label": label, "figures": {"weights": line.suggested_weights}})
    if line.intercept_p is not None and line.intercept_p < CLEAR:
        offers.append({"label": "Fit a line with an intercept", "figures": {"fit": "line"}})
    if line.curvature_p is not None and line.curvature_p < CLEAR and not line.standard_additions:
        offers.append({"label": "Fit a quadratic", "figures": {"fit": "quadratic"}})
    return offers


def _plot(curve: Calibration, line: CalibrationLine, found: SourceQuantity) -> dict[str, Any]:
    residuals = "weighted residuals" if line.weighted_residuals else "residuals"
    errors = read_back_points(curve, line)
    worst = max((abs(error) for _, error in errors), default=0)
    return {
        "standards": list(zip(curve.x, curve.y, strict=True)),
        "residuals": list(zip(curve.x, line.weighted_residuals or line.residuals, strict=True)),
        "errors": errors,
        "line": curve_points(found, line),
        "sample": sample_point(found, line),
        "ticks": [(x, plain(x)) for x in (line.lowest, line.highest)],
        "equation": line_equation(line),
        "scatter": f"The {residuals} should be an even band (SD {significant(line.residual_sd, 3)}).",
        "accuracy": f"How far off each standard reads back. The worst is {percent(worst)} %.",
    }
