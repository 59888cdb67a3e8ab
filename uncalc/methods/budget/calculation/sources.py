"""From a source as it was stated to its value and standard uncertainty (GUM 4.2 and 4.3)."""

from __future__ import annotations

import math

from uncalc.errors import InputError, Problem
from uncalc.methods.budget.calculation import calibration
from uncalc.methods.budget.calculation.calibration_notices import about_calibration
from uncalc.methods.budget.calculation.documents import (
    BudgetSource,
    Distribution,
    Kind,
    SourceQuantity,
)
from uncalc.metrology import statistics
from uncalc.metrology.documents import Notice, warning

# SOP Appendix B. Its normal half-width is a 99.7 % limit.
DIVISORS: dict[Distribution, float] = {
    "normal": 3.0,
    "triangular": math.sqrt(6),
    "rectangular": math.sqrt(3),
    "u-shaped": math.sqrt(2),
}

# The keys of each way to state a source. The first tells it from the others, and only `time` is optional.
KEYS: dict[Kind, tuple[str, ...]] = {
    "standard": ("standard", "value"),
    "tolerance": ("half_width", "value", "distribution"),
    "expanded": ("expanded", "value", "coverage_factor"),
    "readings": ("readings",),
    "counts": ("counts", "time"),
    "calibration": ("calibration",),
}
_FIGURES = tuple(dict.fromkeys(key for keys in KEYS.values() for key in keys))
_STATISTICAL = ("readings", "counts", "calibration")
_MIN_COUNTS = 20


def quantities(sources: list[BudgetSource]) -> list[SourceQuantity]:
    """Return each source's value and standard uncertainty.

    Raises InputError with the problems of all the sources.
    """
    found, problems, names = [], [], set()
    for position, source in enumerate(sources):
        place = f"sources.{position}"
        if source.name in names:
            message = f"“{source.name}” names an earlier source too. Give each source its own name."
            problems.append(Problem(f"{place}.name", message))
        names.add(source.name)
        try:
            found.append(quantity(source, place))
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(problems)
    return found


def kind_of(source: BudgetSource, place: str) -> Kind:
    given = [key for key in _FIGURES if getattr(source, key) is not None]
    kinds = [kind for kind, keys in KEYS.items() if keys[0] in given]
    if not kinds:
        ways = ", ".join(keys[0] for keys in KEYS.values())
        raise InputError.at(
            place, f"“{source.name}” has no uncertainty. Give one of: {ways}. A constant has a standard of 0."
        )
    if len(kinds) > 1:
        ways = " and ".join(KEYS[kind][0] for kind in kinds)
        raise InputError.at(place, f"“{source.name}” states its uncertainty as {ways}. Keep one.")
    keys = KEYS[kinds[0]]
    if kinds[0] in ("standard", "expanded") and source.distribution in ("normal", "lognormal"):
        keys = (*keys, "distribution")
    problems = [
        Problem(f"{place}.{key}", f"is missing; a source with {keys[0]} needs it.")
        for key in keys
        if key not in given and key != "time"
    ] + [Problem(f"{place}.{key}", f"does not go with {keys[0]}.") for key in given if key not in keys]
    if source.distribution == "lognormal" and kinds[0] == "tolerance":
        message = "cannot be lognormal, which has no limits. State a standard or an expanded uncertainty."
        problems.append(Problem(f"{place}.distribution", message))
    elif source.distribution == "lognormal" and source.value is not None and source.value <= 0:
        problems.append(Problem(f"{place}.value", "must be more than 0 for a lognormal distribution."))
    if problems:
        raise InputError(problems)
    return kinds[0]


def quantity(source: BudgetSource, place: str) -> SourceQuantity:
    kind = kind_of(source, place)
    value, standard = source.value or 0.0, source.standard or 0.0
    distribution: Distribution = source.distribution or "normal"
    divisor = degrees = line = None
    if source.half_width is not None:
        divisor = DIVISORS[distribution]
        standard = source.half_width / divisor
    elif source.expanded is not None and source.coverage_factor:
        divisor = source.coverage_factor
        standard = source.expanded / divisor
    elif source.readings:
        distribution, divisor, degrees = "student", math.sqrt(len(source.readings)), len(source.readings) - 1
        value = statistics.mean(source.readings)
        standard = statistics.standard_deviation(source.readings) / divisor
    elif source.counts is not None:
        value, standard = source.counts / (source.time or 1), math.sqrt(source.counts) / (source.time or 1)
    elif source.calibration:
        found = calibration.read_back(source.calibration, f"{place}.calibration")
        value, standard, line = found.value, found.standard, calibration.describe(source.calibration, found)
        distribution, degrees = "student", found.curve.degrees
    return SourceQuantity(
        name=source.name,
        description=source.description,
        units=source.units,
        type=source.type or ("A" if kind in _STATISTICAL else "B"),
        origin=source.origin,
        kind=kind,
        distribution=distribution,
        value=value,
        standard=standard,
        relative_standard=100 * standard / abs(value) if value else None,
        degrees_of_freedom=source.degrees_of_freedom or degrees,
        divisor=divisor,
        calibration=line,
    )


def notices(source: BudgetSource, found: SourceQuantity) -> list[Notice]:
    """Return what puts one source's figure in doubt."""
    data, line = source.calibration, found.calibration
    raised = list(about_calibration(data, found, line)) if data and line else []
    if found.distribution == "student" and not found.standard:
        raised.append(
            warning(
                "source_without_scatter",
                f"The data of “{found.name}” show no scatter, so it adds no uncertainty. Enter them with "
                "more digits, or add the instrument's resolution as a rectangular tolerance.",
            )
        )
    if source.counts is not None and source.counts < _MIN_COUNTS:
        raised.append(
            warning(
                "few_counts",
                f"“{found.name}” has {source.counts} counts. Below {_MIN_COUNTS}, the square root of "
                "the count is a poor measure of its uncertainty. Count for longer.",
            )
        )
    return raised
