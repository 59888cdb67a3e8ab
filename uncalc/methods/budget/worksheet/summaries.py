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
from uncalc.methods.budget.calculation.wording import line_equation, value_of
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
    relative = f" ({percent(found.relative_standard)} %)" if found.relative_standard else ""
    curve, line = source.calibration, found.calibration
    return SourceSummary(
        {"Read back" if line else "Mean": value, "Standard uncertainty": standard},
        brief=f"{value}, u = {standard}{relative}",
        notices=[notice.model_dump() for notice in sources.notices(source, found)],
        plot=_plot(curve, line, found) if curve and line and line.n <= _MAX_POINTS_PLOTTED else None,
    )


def _plot(curve: Calibration, line: CalibrationLine, found: SourceQuantity) -> dict[str, Any]:
    ends = min(line.lowest, found.value), max(line.highest, found.value)
    return {
        "standards": list(zip(curve.x, curve.y, strict=True)),
        "residuals": list(zip(curve.x, line.residuals, strict=True)),
        "line": [(x, line.intercept + line.slope * x) for x in ends],
        "sample": (found.value, line.response),
        "ticks": [(x, plain(x)) for x in (line.lowest, line.highest)],
        "equation": line_equation(line),
        "scatter": f"Residual standard deviation {significant(line.residual_sd, 3)}",
    }
