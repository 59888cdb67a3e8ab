"""Ranges of concentration or of counts, each of which has an estimate of its own."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

from uncalc.errors import InputError
from uncalc.metrology.documents import Document, Notice, Number, note
from uncalc.metrology.rounding import plain, with_units

MAX_RANGES = 20


class Range(Document):
    """A range of concentrations or counts. Both ends belong to it. An end that is None is open."""

    low: Number | None = None
    high: Number | None = None

    @property
    def bounded(self) -> bool:
        return self.low is not None or self.high is not None

    def holds(self, value: float) -> bool:
        return (self.low is None or self.low <= value) and (self.high is None or value <= self.high)

    def describe(self, units: str | None = None) -> str:
        if self.low is None:
            return "all results" if self.high is None else with_units(f"up to {plain(self.high)}", units)
        if self.high is None:
            return with_units(plain(self.low), units) + " and above"
        return with_units(f"{plain(self.low)} to {plain(self.high)}", units)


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
    return InputError.at(
        "result",
        f"{plain(value)} is outside the ranges that have an estimate ({covered}), so no uncertainty can be "
        "stated for it. Test the sample at another dilution, or add data for its range.",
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
