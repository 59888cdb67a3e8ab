"""The input and output documents for colony counts."""

from __future__ import annotations

from typing import Annotated, Literal

from pydantic import Field

from uncalc import limits
from uncalc.metrology.documents import Document, InputWithCoverage, Name, NonNegative, Output, Positive
from uncalc.metrology.ranges import MAX_RANGES, Range

# The ranges that CALA A2.5 suggests, in colonies on one filter or plate.
PRESETS = {"filters": ((1, 19), (20, 80), (81, 100)), "plates": ((1, 29), (30, 99), (100, 300))}

Counts = Annotated[list[NonNegative], Field(max_length=limits.SERIES_POINTS)]


class CountComponent(Document):
    """A source of scatter. Each group holds the counts of one sample."""

    name: Name
    groups: Annotated[list[Counts], Field(min_length=1, max_length=limits.SERIES_POINTS)]


class MicrobiologyInput(InputWithCoverage):
    components: Annotated[list[CountComponent], Field(min_length=1, max_length=20)]
    scale: Literal["linear", "log10"] = "linear"
    dilution_factor: Positive = 1
    ranges: Annotated[list[Range], Field(max_length=MAX_RANGES)] | Literal["filters", "plates"] | None = None


class PooledComponent(Document):
    """A component within one range. Positions are those of its groups in the input."""

    name: str
    groups: list[int]
    n: int
    """The number of counts."""
    degrees_of_freedom: int
    mean: float | None = None
    """Of all its counts, or of their logarithms. Like the figures below, None without groups."""
    sd: float | None = None
    standard: float | None = None
    share: float | None = None
    outliers: list[int] = []


class CountRange(Range):
    """The estimate for one range of counts. It has figures only if every component has groups in it."""

    label: str
    components: list[PooledComponent]
    lowest: float | None = None
    highest: float | None = None
    """The lowest and highest count in its data."""
    standard: float | None = None
    degrees_of_freedom: float | None = None
    coverage_factor: float | None = None
    expanded: float | None = None
    factor: float | None = None
    """10^expanded, on the log10 scale."""


class MicrobiologyOutput(Output):
    """The output document for colony counts.

    On the log10 scale the basis is absolute, and uncertainties are in log10 units.
    """

    dilution_factor: float
    components: list[PooledComponent]
    ranges: list[CountRange]
    """Without ranges in the input, one with open ends."""
    range: int
    """The position of the range whose figures stand at the top of this document."""
    left_out: list[list[int]]
    """For each component, the groups that fall in no range."""
