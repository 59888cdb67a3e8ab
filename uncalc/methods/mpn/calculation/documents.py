"""The input and output documents for most probable numbers."""

from __future__ import annotations

from typing import Annotated, Literal

from pydantic import Field

from uncalc import limits
from uncalc.metrology.documents import Count, Document, Input, Interval, Output

MAX_DILUTIONS = 20
MAX_TUBES = 100_000

Amount = Annotated[float, Field(strict=True, ge=1e-30, le=1e30)]
Positives = Annotated[list[Count], Field(max_length=MAX_DILUTIONS)]


class Dilution(Document):
    amount: Amount
    """Of the original sample in each tube or well, in mL or g."""
    tubes: Annotated[Count, Field(ge=1, le=MAX_TUBES)]
    positive: Count | None = None


class MpnInput(Input):
    dilutions: Annotated[list[Dilution], Field(min_length=1, max_length=MAX_DILUTIONS)]
    per: Amount = 1
    patterns: Annotated[list[Positives], Field(max_length=limits.SERIES_POINTS)] | None = None
    """A period's results, each the positive tubes at every dilution."""


class PatternResult(Document):
    """What one pattern of positive tubes says."""

    positive: list[int]
    label: str
    result: Interval
    bound: Literal["upper", "lower"] | None
    """Set where the tubes are all negative or all positive, and give only that one-sided bound."""
    table_value: float | None = None
    """Beside a bound: the "less than" or "more than" of MPN tables, which is the nearest pattern's MPN."""
    standard: float | None
    likelihood: float
    """In percent of the likeliest pattern's at this density."""
    improbable: bool


class PatternCount(PatternResult):
    count: int


class PatternReview(Document):
    """A period's results, judged as CALA A2.6 asks."""

    n: int
    improbable: list[int]
    """Positions in the input."""
    share: float
    conforms: bool
    distinct: list[PatternCount]


class MpnOutput(Output):
    """The output document for most probable numbers.

    `standard` and `expanded` are in log10 units, and belong to the one sample's pattern.
    """

    sample: PatternResult | None
    patterns: PatternReview | None
