"""The results that an estimate applies to: its range, and whether its basis suits their scale.

The multiples behind the default range are our own choice, and come from no standard.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

from uncalc.errors import InputError
from uncalc.metrology.documents import Basis, Input, Notice, Output, Range, warning
from uncalc.metrology.intervals import without_residue
from uncalc.metrology.registry import Method, get_method
from uncalc.metrology.rounding import plain, significant, with_units
from uncalc.quantities import units as unit_rules

# An absolute figure applies up to this many times the highest level in its data.
MAX_MULTIPLE = 3
# A relative figure gets a caution under this fraction of the lowest level in its data.
CAUTION_FRACTION = 0.1


def check_input(method: Method[Any, Any], given: Input) -> None:
    for key, ends in (("applies_to", given.applies_to), ("levels", given.levels)):
        if ends and ends.low is not None and ends.high is not None and ends.high < ends.low:
            raise InputError.at(f"{key}.high", f"must be at least the lower end, {plain(ends.low)}.")
    if given.dilution != 1 and (method.apply is None or method.apply_diluted):
        instead = " A count takes a dilution_factor." if method.apply_diluted else ""
        raise InputError.at("dilution", f"is for a chemical result, and this method takes none.{instead}")
    if given.dilution != 1 and given.result is None:
        raise InputError.at("dilution", "has no result to go with. Give a result, or remove the dilution.")


def levels_of(method: Method[Any, Any], given: Input, output: Output) -> Range | None:
    """Return the lowest and highest concentration of the data, or None where they show none."""
    stated = [given.levels.low, given.levels.high] if given.levels else []
    levels = [level for level in (*stated, *method.levels(given, output)) if level is not None]
    return Range(low=_end(min(levels)), high=_end(max(levels))) if levels else None


def range_of(method: Method[Any, Any], given: Input, output: Output) -> Range | None:
    if given.applies_to is not None:
        return given.applies_to
    if method.default_range:
        return method.default_range(given, output)
    if method.holds_near_zero:
        return None
    basis: Basis = "relative" if _grows_with_result(output) else "absolute"
    return default_range(given, output.levels, basis, basis)


def default_range(given: Input, levels: Range | None, at_bottom: Basis, at_top: Basis) -> Range | None:
    """Return the range of an estimate that has these bases at its lowest and its highest concentrations.

    A relative figure applies down to the quantitation limit, and an absolute one up to three times the
    highest level. A multiple means nothing on a scale with no true zero, which so has no default.
    """
    if not unit_rules.has_true_zero(given.units or "", given.analyte or ""):
        return None
    low = given.quantitation_limit if at_bottom == "relative" else None
    highest = levels.high if levels and at_top == "absolute" else None
    high = _end(MAX_MULTIPLE * highest) if highest and highest > 0 else None
    return None if low is None and high is None else Range(low=low, high=high)


def caution_level(output: Output) -> float | None:
    """Return the level under which a result is far below the data of a relative figure."""
    lowest = output.levels.low if output.levels else None
    if not _grows_with_result(output) or not lowest or lowest < 0:
        return None
    return without_residue(CAUTION_FRACTION * lowest)


def range_text(output: Output) -> str:
    """Return the range in words that follow "It applies to", such as `results from 0.5 to 200 mg/L`."""
    if words := get_method(output.method).range_words(output):
        return words
    ends = output.applies_to or Range()
    low, high = (None if end is None else _shown(end, None) for end in (ends.low, ends.high))
    if low and high:
        text = with_units(f"results from {low} to {high}", output.units)
    elif low or high:
        text = with_units(f"results from {low}" if low else f"results up to {high}", output.units)
        text += " upwards" if low else ""
    elif _grows_with_result(output):
        text = "results above the quantitation limit"
    else:
        text = "results at any level"
    if (caution := caution_level(output)) and (ends.low is None or ends.low < caution):
        text += f", with a caution under {_shown(caution, output.units)}"
    return text


def _grows_with_result(output: Output) -> bool:
    """Return whether the figure is a percentage or a factor, and nothing more."""
    is_relative = output.basis == "relative" or output.scale == "log10"
    return is_relative and not get_method(output.method).holds_near_zero


def levels_text(output: Output) -> str:
    """Return the levels of the data, such as `0.5 to 2 mg/L`, or an empty text where they are not known."""
    ends = (output.levels.low, output.levels.high) if output.levels else ()
    figures = dict.fromkeys(_shown(end, None, 3) for end in ends if end is not None)
    return with_units(" to ".join(figures), output.units) if figures else ""


def is_outside(output: Output, level: float) -> bool:
    """Return whether a level is outside the range. Binary residue does not carry it over an end."""
    ends = output.applies_to or Range()
    on_an_end = any(
        end is not None and math.isclose(level, end, rel_tol=1e-12) for end in (ends.low, ends.high)
    )
    return not (ends.holds(level) or on_an_end)


def about_scale(output: Output, analyte: str | None) -> Iterator[Notice]:
    """Yield the warning for a percentage on a scale with no true zero, known by its units or its analyte."""
    if output.basis == "relative" and output.standard is not None:
        if not unit_rules.has_true_zero(output.units or ""):
            yield not_a_ratio_scale(output.units)
        elif not unit_rules.has_true_zero(output.units or "", analyte or ""):
            yield not_a_ratio_scale(analyte)


def to_own_units(output: Output, units: str | None, *, in_water: bool = False) -> float:
    """Return the factor from a result's units to the estimate's. Raises InputError for another kind."""
    if not units or not output.units:
        return 1
    if (factor := unit_rules.factor(units, output.units, in_water=in_water)) is None:
        why = unit_rules.why_not(units, output.units)
        raise InputError.at("units", f"This estimate holds only for results in {output.units}. {why}")
    return factor


def units_unknown(units: str) -> Notice:
    return warning(
        "units_unknown",
        f"This estimate depends on the result's units and names none. Check that its data were in {units}.",
    )


def not_a_ratio_scale(scale: str | None) -> Notice:
    return warning(
        "not_a_ratio_scale",
        f"The scale of {scale} has no true zero, so a percentage of a result means nothing. Estimate the "
        "uncertainty on the absolute basis, by reproducibility and bias (Nordtest).",
    )


def about_result(output: Output, value: float, dilution: float = 1) -> Iterator[Notice]:
    """Yield what is to be said of a result, in the estimate's units, that includes this dilution."""
    level = without_residue(value / dilution)
    outside = is_outside(output, level)
    if not (outside or (level and level < (caution_level(output) or -math.inf))):
        return
    subject = f"The result, {_shown(value, output.units, 6)},"
    if dilution != 1:
        subject += f" was measured at {_shown(level, output.units, 6)} after dilution, which"
    if outside:
        yield warning(
            "outside_range",
            f"{subject} is outside the range of this estimate ({range_text(output).partition(', with')[0]}). "
            "Its uncertainty is not known there.",
        )
    else:
        yield warning(
            "far_below_data",
            f"{subject} is under a tenth of the lowest level in the QC data ({levels_text(output)}). "
            "Relative uncertainty grows towards the detection limit, so this figure is probably too small.",
        )


def _end(level: float) -> float:
    """Return a level as the end of a range, within what a document can hold."""
    return min(max(without_residue(level), -1e100), 1e100)


def _shown(figure: float, units: str | None, digits: int = 4) -> str:
    return with_units(plain(float(significant(figure, digits))), units)
