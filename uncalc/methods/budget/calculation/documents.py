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
Distribution = Literal["normal", "triangular", "rectangular", "u-shaped", "lognormal", "student"]
Fit = Literal["line", "through_zero", "quadratic"]
Weighting = Literal["none", "1/x", "1/x^2", "1/s^2"]
Kind = Literal["standard", "tolerance", "expanded", "readings", "counts", "calibration"]
EvaluationType = Literal["A", "B"]

Flag = Annotated[bool, Field(strict=True)]

_PAIRS_OF_SOURCES = limits.BUDGET_SOURCES * (limits.BUDGET_SOURCES - 1) // 2


class Calibration(Document):
    """The standards' values `x`, their responses `y`, and the sample's responses."""

    x: Numbers
    y: Numbers
    readings: Annotated[Numbers, Field(min_length=1)] | None = None
    fit: Fit = "line"
    weights: Weighting | Annotated[list[Positive], Field(max_length=limits.SERIES_POINTS)] = "none"
    reading_weight: Positive | None = None
    """The weight of one of the sample's readings, where the standards' weights are a list."""
    standard_additions: Flag = False
    """Whether `x` holds amounts added to the sample itself, which then has no `readings`."""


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
    distribution: Literal[Shape, "lognormal"] | None = None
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
    convert_units: Flag = False


class CalibrationLine(Document):
    """y = intercept + slope·x + quadratic·x² by least squares, and the sample read back from it.

    A coefficient that is not fitted is None.
    """

    n: int
    fit: Fit = "line"
    weights: Literal[Weighting, "given"] = "none"
    standard_additions: bool = False
    slope: float
    slope_standard: float
    intercept: float | None
    intercept_standard: float | None
    quadratic: float | None = None
    quadratic_standard: float | None = None
    residual_sd: float
    """For a weight of 1."""
    r_squared: float
    residuals: list[float]
    """Response less curve, in the order of the standards."""
    weighted_residuals: list[float] | None = None
    """Each times the root of its weight. None without weights."""
    relative_errors: list[float | None] = []
    """How far off each standard reads back, in percent. None at zero, or where it cannot be read back."""
    relative_standard_error: float | None = None
    lowest: float
    highest: float
    response: float
    """The mean of the sample's readings."""
    read_back: list[float | None]
    """Each of the sample's readings, in the units of x. None for one that the curve never reaches."""
    reading_weight: float | None = None
    local_slope: float | None = None
    """Where the sample was read."""
    slope_relative: float | None = None
    """The local slope's standard uncertainty, in percent."""
    curvature_p: float | None
    """How often a straight line would look this curved by chance. None with too few standards to say."""
    scatter_p: float | None
    """How often even scatter would seem to grow this much by chance. None with too few to say."""
    intercept_p: float | None = None
    """Through zero: how often a free intercept would be this far from zero by chance."""
    suggested_weights: Weighting | None = None
    """A weighting that suits the standards' scatter clearly better than the one used."""
    suggested_odds: float | None = None
    """How many times likelier the responses are under it."""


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
    shortest_low: float | None = None
    shortest_high: float | None = None
    """The ends of the shortest interval that holds the same share of the trials."""
    quantiles: list[float] | None = None
    """The trials at `intervals.NORMAL_SCORES`, by which a limit is judged. None where the intervals agree."""
    agrees: bool
    """Whether each end is within a tenth of `expanded` of the first-order interval's."""
    histogram: Histogram | None
    """None where the trials have no scatter."""


class BudgetOutput(Output):
    model: str | None
    units_converted: bool = False
    sources: list[BudgetLine]
    relative_standard: float | None
    """In percent. None where an equation's value is zero."""
    relative_expanded: float | None
    correlation_share: float | None
    """What correlations add to the variance, in percent of it, so that all the shares sum to 100."""
    monte_carlo: Simulation | None
    shared_curves: list[Correlation] = []
    """The correlations of sources that were read from one calibration curve."""
