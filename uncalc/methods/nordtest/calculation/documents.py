"""The input and output documents of the reproducibility-and-bias method."""

from __future__ import annotations

from typing import Annotated, Literal

from pydantic import Field

from uncalc import limits
from uncalc.metrology.documents import (
    Basis,
    Contribution,
    Count,
    Document,
    InputWithCoverage,
    Name,
    NonNegative,
    Number,
    Numbers,
    Output,
    Pairs,
    Positive,
)
from uncalc.metrology.qc_series import Term
from uncalc.metrology.ranges import MAX_RANGES, Range


class ReferenceMaterial(Document):
    """One material, with its results or their summary, all in the result's units."""

    name: Name | None = None
    certified: Number
    certified_standard: NonNegative
    results: Numbers | None = None
    mean: Number | None = None
    sd: NonNegative | None = None
    n: Annotated[Count, Field(ge=2)] | None = None


class ReferenceComparison(Document):
    """One of several reference materials, proficiency samples or spikes, in the result's units."""

    name: Name | None = None
    result: Number
    reference: Number
    reference_standard: NonNegative | None = None
    reproducibility_sd: NonNegative | None = None
    reproducibility_rsd: NonNegative | None = None
    """A proficiency round's sR, in the result's units or in percent, in place of `reference_standard`."""
    participants: Annotated[Count, Field(ge=2)] | None = None
    robust: bool = False
    """Whether the round's assigned value is a median or a robust mean."""


class ControlSeries(Document):
    """One of several control samples."""

    name: Name
    results: Numbers


class Published(Document):
    """A reproducibility standard deviation between laboratories, in the basis's unit."""

    standard: Positive
    source: Name
    repeatability: Positive | None = None
    """The study's standard deviation within a laboratory."""
    own_sd: NonNegative | None = None
    own_n: Annotated[Count, Field(ge=2)] | None = None
    own_bias: Number | None = None
    """The laboratory's own figures, which are checked against the study's and enter no estimate."""


class NordtestData(Document):
    """The data for one estimate."""

    basis: Basis = "relative"
    control: Numbers | None = None
    controls: Annotated[list[ControlSeries], Field(max_length=limits.BUDGET_SOURCES)] | None = None
    control_sd: NonNegative | None = None
    duplicates: Pairs | None = None
    between_batch_sd: NonNegative | None = None
    reference_material: ReferenceMaterial | None = None
    comparisons: Annotated[list[ReferenceComparison], Field(max_length=limits.SERIES_POINTS)] | None = None
    published: Published | None = None
    other: Annotated[list[Contribution], Field(max_length=limits.BUDGET_SOURCES)] = []


class RangeData(NordtestData, Range):
    """The data for one range. A range that names no basis takes the document's."""


class NordtestInput(InputWithCoverage, NordtestData):
    ranges: Annotated[list[RangeData], Field(max_length=MAX_RANGES)] | None = None


class ControlSample(Document):
    n: int
    mean: float
    sd: float
    standard: float
    outliers: list[int]


class PooledControls(Document):
    n: int
    standard: float
    degrees_of_freedom: int
    series: list[ControlSample]


class PublishedCheck(Document):
    """The most that the laboratory's standard deviation and bias may be, in the basis's unit."""

    sd_limit: float
    precision_agrees: bool
    bias_limit: float
    bias_agrees: bool | None


class NordtestDuplicates(Document):
    n: int
    standard: float
    differences: list[float | None]
    """One for each pair of the input: the RPD on the relative basis. None where it is left out."""
    left_out: list[int]
    outliers: list[int]


class NordtestBias(Document):
    """The parts of the bias's uncertainty, in the basis's unit unless said."""

    source: Literal["reference_material", "comparisons"]
    n: int
    bias: float
    """The mean bias, with its sign."""
    rms_bias: float
    reference_standard: float
    standard: float
    mean: float | None = None
    sd: float | None = None
    """The mean and sd of one material's results are in the result's units."""
    standard_error: float | None = None
    outliers: list[int] = []
    biases: list[float] = []
    reference_standards: list[float] = []


class NordtestRange(Range):
    label: str
    basis: Basis
    control: ControlSample | None
    controls: PooledControls | None = None
    published_check: PublishedCheck | None = None
    duplicates: NordtestDuplicates | None
    trueness: NordtestBias | None
    within_lab: float | None
    bias_standard: float | None
    likely_overestimate: bool
    terms: list[Term]
    standard: float
    degrees_of_freedom: float | None
    coverage_factor: float
    expanded: float


class NordtestOutput(Output):
    within_lab: float | None
    bias_standard: float | None
    likely_overestimate: bool
    ranges: list[NordtestRange]
    """Without ranges in the input, one with open ends."""
    range: int
    """The position of the range whose figures stand at the top of this document."""
