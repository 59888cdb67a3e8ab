"""A budget's input and output documents."""

from __future__ import annotations

from typing import Annotated, Literal

from pydantic import Field

from uncalc import limits
from uncalc.metrology.documents import (
    Count,
    Document,
    InputWithCoverage,
    Name,
    NonNegative,
    Number,
    Numbers,
    Output,
    Positive,
)

Shape = Literal["normal", "triangular", "rectangular", "u-shaped"]
Distribution = Literal["normal", "triangular", "rectangular", "u-shaped", "student"]
Kind = Literal["standard", "tolerance", "expanded", "readings", "counts", "calibration"]
EvaluationType = Literal["A", "B"]

_PAIRS_OF_SOURCES = limits.BUDGET_SOURCES * (limits.BUDGET_SOURCES - 1) // 2


class Calibration(Document):
    """The standards' values `x`, their responses `y`, and the sample's responses."""

    x: Annotated[Numbers, Field(min_length=3)]
    y: Annotated[Numbers, Field(min_length=3)]
    readings: Annotated[Numbers, Field(min_length=1)]


class BudgetSource(Document):
    """An input quantity, stated in one of the ways that `sources.KEYS` lists."""

    name: Name
    description: Annotated[str, Field(max_length=200)] | None = None
    units: Annotated[str, Field(max_length=60)] | None = None
    type: EvaluationType | None = None
    """By default A for readings, counts and calibrations, and B for the rest."""
    origin: Annotated[str, Field(max_length=500)] | None = None
    """Where the figure came from, such as a certificate's number."""
    degrees_of_freedom: Annotated[float, Field(strict=True, ge=1, le=1e100)] | None = None
    sensitivity: Number | None = None

    value: Number | None = None
    standard: NonNegative | None = None
    half_width: NonNegative | None = None
    distribution: Shape | None = None
    expanded: NonNegative | None = None
    coverage_factor: Positive | None = None
    readings: Annotated[Numbers, Field(min_length=2)] | None = None
    counts: Count | None = None
    time: Positive | None = None
    calibration: Calibration | None = None


class Correlation(Document):
    between: tuple[Name, Name]
    r: Annotated[float, Field(strict=True, ge=-1, le=1)]


class MonteCarlo(Document):
    trials: Count = 1_000_000
    seed: Count = 1


class BudgetInput(InputWithCoverage):
    method: Literal["budget"]
    model: str | None = None
    sources: Annotated[list[BudgetSource], Field(min_length=1, max_length=limits.BUDGET_SOURCES)]
    correlations: Annotated[list[Correlation], Field(max_length=_PAIRS_OF_SOURCES)] = []
    monte_carlo: MonteCarlo | None = None


class CalibrationLine(Document):
    """y = intercept + slope·x by ordinary least squares, and the sample read back from it."""

    n: int
    slope: float
    slope_standard: float
    intercept: float
    intercept_standard: float
    residual_sd: float
    r_squared: float
    residuals: list[float]
    """Response less line, in the order of the standards."""
    lowest: float
    highest: float
    response: float
    """The mean of the sample's readings."""
    read_back: list[float]
    """Each of the sample's readings, in the units of x."""
    curvature_p: float | None
    """How often a straight line would look this curved by chance. None with too few standards to say."""
    scatter_p: float | None
    """How often even scatter would seem to grow this much by chance. None with too few to say."""


class SourceQuantity(Document):
    """A source as a value with a standard uncertainty, both in the source's own units."""

    name: str
    description: str | None
    units: str | None
    type: EvaluationType
    origin: str | None
    kind: Kind
    distribution: Distribution
    value: float
    standard: float
    relative_standard: float | None
    """In percent. None for a value of zero."""
    degrees_of_freedom: float | None
    divisor: float | None
    """What a half-width, an expanded uncertainty or the readings' standard deviation was divided by."""
    calibration: CalibrationLine | None


class BudgetLine(SourceQuantity):
    sensitivity: float | None
    """The equation's derivative, or without one the factor's power. None for a constant that has none."""
    contribution: float
    """To the result's standard uncertainty, in the result's units (GUM Equation 11b)."""
    share: float | None
    """The contribution's square in percent of the combined variance. None where that is zero."""
    counted: bool
    """False for a source that is only listed."""
    negligible: bool


class Histogram(Document):
    """Trials in equal bins from `low` to `high`, and the number that fell on either side."""

    low: float
    high: float
    counts: list[int]
    below: int
    above: int


class Simulation(Document):
    trials: int
    seed: int
    undefined: int
    """Trials in which the equation had no value. They are in none of the figures."""
    value: float
    standard: float
    low: float
    high: float
    agrees: bool
    """Whether each end is within a tenth of `expanded` of the first-order interval's."""
    histogram: Histogram | None
    """None where the trials have no scatter."""


class BudgetOutput(Output):
    model: str | None
    sources: list[BudgetLine]
    relative_standard: float | None
    """In percent. None where an equation's value is zero."""
    relative_expanded: float | None
    correlation_share: float | None
    """What correlations add to the variance, in percent of it, so that all the shares sum to 100."""
    monte_carlo: Simulation | None
