"""Ranges of concentration or of counts, each of which has an estimate of its own."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

from uncalc.errors import InputError
from uncalc.metrology.documents import Notice, note
from uncalc.metrology.documents import Range as Range
from uncalc.metrology.rounding import plain, with_units

MAX_RANGES = 20


class OutsideRangesError(InputError):
    """A result lies in none of the ranges that have an estimate."""


def check_ranges(ranges: Sequence[Range]) -> None:
    """Raise InputError unless the ranges are in order.

    Ranges run upwards. Neighbours may share an end or leave a gap, but not overlap.
    """
    for position, each in enumerate(ranges):
        if each.low is not None and each.high is not None and each.high <= each.low:
            raise InputError.at(
                f"ranges.{position}.high", f"must be more than the range's lower end, {plain(each.low)}."
            )
    for position, (below, above) in enumerate(pairwise(ranges), start=1):
        if below.high is None or above.low is None or above.low < below.high:
            raise InputError.at(
                f"ranges.{position}.low",
                f"overlaps the range before it ({below.describe()}). List the ranges from low to high, "
                "each starting at or above the end of the last.",
            )


def range_holding(ranges: Sequence[Range], value: float) -> int | None:
    """Return the position of the range that holds a value. An end that two share belongs to the higher."""
    return next((at for at in reversed(range(len(ranges))) if ranges[at].holds(value)), None)


def outside_ranges(ranges: Sequence[Range], value: float, units: str | None = None) -> InputError:
    covered = "; ".join(each.describe(units) for each in ranges)
    return OutsideRangesError.at(
        "result",
        f"{with_units(plain(value), units)} is outside the ranges that have an estimate ({covered}), so no "
        "uncertainty can be stated for it. Test the sample at another dilution, or add data for its range.",
    )


def within(label: str, notices: Sequence[Notice]) -> list[Notice]:
    """Return one range's notices, each saying which range it is about."""
    return [each.model_copy(update={"message": f"Range {label}: {each.message}"}) for each in notices]


def headline_note(label: str) -> Notice:
    return note(
        "several_ranges",
        "Each range has its own uncertainty, so use that of the result's range. Where a single figure "
        f"stands for the whole estimate, it is that of the range {label}.",
    )
