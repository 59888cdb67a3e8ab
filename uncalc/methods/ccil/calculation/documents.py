"""The input and output documents of CCIL's protocol."""

from __future__ import annotations

from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from uncalc import limits
from uncalc.metrology.documents import (
    Contribution,
    Document,
    InputWithCoverage,
    NonNegative,
    Number,
    Numbers,
    Output,
    Pairs,
    Positive,
)
from uncalc.metrology.qc_series import Term
from uncalc.non_detects import is_non_detect


def _non_detect(text: str) -> str:
    # In a document, any remark may follow "<".
    if not (is_non_detect(text) or text.lstrip().startswith("<")):
        raise ValueError('must be a non-detect, such as "ND" or "<0.005".')
    return text


NonDetect = Annotated[str, Field(strict=True), AfterValidator(_non_detect)]
LowResults = Annotated[list[Number | NonDetect], Field(max_length=limits.SERIES_POINTS)]


class CcilInput(InputWithCoverage):
    low_spikes: LowResults | None = None
    blanks: LowResults | None = None
    duplicates: Pairs | None = None
    long_term: Numbers
    single_batches: Annotated[list[Numbers], Field(max_length=1000)] | None = None
    other: Annotated[list[Contribution], Field(max_length=limits.BUDGET_SOURCES)] = []
    mdl: Positive | None = None
    mdl_multiple: NonNegative = 10
    """Pairs whose mean is under this many times the MDL are left out."""
    replicates: Numbers | None = None
    reference: Positive | None = None
    """The true value of the long-term material, in its results' units."""
    reference_standard: NonNegative | None = None
    blank_correction: Literal["none", "long_term", "batch"] = "none"
    """What is already subtracted from each result: nothing, the mean blank, or its own batch's blank."""
    independent: bool | None = None
    """Whether the long-term QC is independent of the calibration standards. None if nobody has said."""
    calibration_rsd: NonNegative | None = None
    """Where it is not: the long-term RSD of the calibration standards, in percent."""


class LowSeries(Document):
    """Low-level spikes or blanks, in the result's units. Positions are those in the input."""

    n: int
    mean: float | None
    sd: float | None
    outliers: list[int]
    non_detects: list[int]


class PrecisionLevel(Document):
    """The precision of the third of the pairs whose means run from `low` to `high`."""

    name: str
    n: int
    low: float
    high: float
    standard: float


class CcilDuplicates(Document):
    n: int
    standard: float | None
    """None where every pair is left out."""
    cutoff: float
    left_out: list[int]
    outliers: list[int]
    means: list[float]
    rpds: list[float | None]
    """One for each pair of the input, None where it is left out."""
    levels: list[PrecisionLevel]


class SingleBatch(Document):
    n: int
    mean: float
    rsd: float
    outliers: list[int]


class LongTerm(Document):
    n: int
    mean: float
    sd: float
    rsd: float
    outliers: list[int]
    batches: list[SingleBatch]
    single_batch_rsd: float | None
    standard: float
    degrees_of_freedom: float | None


class Replicates(Document):
    n: int
    mean: float
    rsd: float
    standard: float


class CcilBias(Document):
    """The long-term material's bias and that bias's uncertainty, in percent of its reference value."""

    reference: float
    bias: float
    standard: float
    expanded: float
    coverage_factor: float
    significant: bool


class CurvePoint(Document):
    """The expanded uncertainty of a single result at a multiple of the MDL."""

    multiple: float
    concentration: float
    expanded: float
    percent: float


class CcilOutput(Output):
    """The output document of CCIL's protocol.

    `standard` is Θ, which holds far above the MDL. Nearer to it, `s0` and `blank` matter too.
    """

    s0: float
    s0_from: str
    s0_degrees_of_freedom: int
    blank: float
    blank_standard: float | None = None
    """The standard uncertainty of the blank that is subtracted. It is part of `s0`."""
    mdl: float
    low_spikes: LowSeries | None
    blanks: LowSeries | None
    duplicates: CcilDuplicates | None
    long_term: LongTerm
    replicates: Replicates | None
    terms: list[Term]
    single_standard: float
    """Θ of a single result. It differs from `standard` only where replicates are averaged."""
    single_degrees_of_freedom: float | None
    trueness: CcilBias | None
    curve: list[CurvePoint] = []
