"""What puts a figure read from a calibration curve in doubt."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from uncalc.methods.budget.calculation.documents import Calibration, CalibrationLine, SourceQuantity
from uncalc.methods.budget.calculation.residuals import CLEAR, SUGGESTIVE
from uncalc.methods.budget.calculation.weighting import CLEAR_ODDS, VARIANCE_POWERS
from uncalc.methods.budget.calculation.wording import WEIGHTINGS
from uncalc.metrology.documents import Notice, note, warning
from uncalc.metrology.qc_series import counted
from uncalc.metrology.rounding import fixed, percent, plain, significant, with_units

MAX_SLOPE_RELATIVE = 15
MAX_READ_BACK_ERROR = 30
ADVISED_REPLICATES = 10


def about_calibration(data: Calibration, source: SourceQuantity, line: CalibrationLine) -> Iterator[Notice]:
    name = f"“{source.name}”"
    if not line.standard_additions:
        yield from _about_range(name, source, line)
    yield from _about_shape(name, line)
    yield from _about_scatter(name, line)
    if line.weights == "1/s^2" and (fewest := min(Counter(data.x).values())) < ADVISED_REPLICATES:
        yield warning(
            "few_replicates",
            f"The weights of {name} rest on as few as {fewest} responses at a level. Under "
            f"{ADVISED_REPLICATES} they are so uncertain that the interval holds less often than it says. "
            "Prefer 1/x².",
        )
    if (relative := line.slope_relative or 0) > MAX_SLOPE_RELATIVE:
        yield warning(
            "weak_calibration",
            f"The slope of {name} is itself uncertain by {percent(relative)} %, too much for the uncertainty "
            "read back to be trusted. Check the standards, or add more.",
        )
    errors = [(error, x) for error, x in zip(line.relative_errors, data.x, strict=True) if error is not None]
    if poor := [each for each in errors if abs(each[0]) > MAX_READ_BACK_ERROR]:
        error, x = max(poor, key=lambda each: abs(each[0]))
        yield note(
            "poor_read_back",
            f"The curve of {name} reads {counted(len(poor), 'standard')} back over {MAX_READ_BACK_ERROR} % "
            f"off. The worst, {with_units(plain(float(x)), source.units)}, reads {fixed(abs(error), 0)} % "
            f"{'high' if error > 0 else 'low'}. Results near that level are no better.",
        )


def _about_range(name: str, source: SourceQuantity, line: CalibrationLine) -> Iterator[Notice]:
    # A calibration at one level is a line through zero, and spans from there.
    ends = [line.lowest, line.highest, *([0.0] if line.fit == "through_zero" else [])]
    lowest, highest = (min(ends), max(ends)) if line.lowest == line.highest else ends[:2]
    span, slack = with_units(f"{plain(lowest)} to {plain(highest)}", source.units), 1e-9 * (highest - lowest)

    def outside(value: float | None) -> bool:
        return value is None or not lowest - slack <= value <= highest + slack

    if outside(source.value):
        yield warning(
            "outside_calibration",
            f"{name} reads back as {significant(source.value, 4)}, outside the calibrated range of {span}. "
            "The curve is not known to hold there. Dilute the sample or extend the calibration.",
        )
    elif count := sum(map(outside, line.read_back)):
        message = f"The calibrated range of {name}, {span}, holds the mean reading but not {count} of them."
        yield note("outside_calibration", message)


def _about_shape(name: str, line: CalibrationLine) -> Iterator[Notice]:
    if line.intercept_p is not None and line.intercept_p < CLEAR:
        yield warning(
            "intercept_not_zero",
            f"The standards of {name} do not pass through zero ({_p(line.intercept_p)}), so a line forced "
            "through it misreads low results. Fit a line with an intercept.",
        )
    if line.curvature_p is not None and line.curvature_p < CLEAR:
        remedy = "Add less" if line.standard_additions else "Fit a quadratic, narrow the range"
        yield warning(
            "curvature",
            f"The residuals of {name} show curvature ({_p(line.curvature_p)}). A straight line then reads "
            f"high in one part of the range and low in another. {remedy}, or show that this is small enough "
            "for the purpose.",
        )


def _about_scatter(name: str, line: CalibrationLine) -> Iterator[Notice]:
    """Yield what the test of the residuals and the likelihood of other weights say, by the stronger."""
    suggested, odds = line.suggested_weights, line.suggested_odds or 1
    if suggested and line.weights != "given" and VARIANCE_POWERS[suggested] < VARIANCE_POWERS[line.weights]:
        yield (warning if odds >= CLEAR_ODDS else note)(
            "weights_too_steep",
            f"The scatter of {name} grows less than its weights assume, so the uncertainty of low results is "
            f"understated. The standards suit {WEIGHTINGS[suggested]} better.",
        )
        return
    tested = 1 if line.scatter_p is None else line.scatter_p
    if tested >= SUGGESTIVE and not suggested:
        return
    grows = "with the standards' level" if line.weights == "none" else "faster than its weights assume"
    evidence = f" ({_p(tested)})" if tested < SUGGESTIVE else ""
    advice = f" The standards suit {WEIGHTINGS[suggested]}." if suggested else ""
    if suggested and line.lowest <= 0:
        advice += " Exclude the standard of zero to use them."
    yield (warning if tested < CLEAR or odds >= CLEAR_ODDS else note)(
        "growing_scatter",
        f"The scatter of {name} grows {grows}{evidence}. This fit then overstates the uncertainty of low "
        f"results and understates that of high ones.{advice}",
    )


def _p(probability: float) -> str:
    return "p < 0.001" if probability < 0.001 else f"p = {significant(probability)}"
