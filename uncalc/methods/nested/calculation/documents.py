"""The nested approach's input and output documents. Every uncertainty, bias and recovery is in percent."""

from __future__ import annotations

from datetime import datetime
from functools import lru_cache
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Discriminator, Field, Tag

from uncalc import limits
from uncalc.metrology.documents import (
    AppliedResult,
    Contribution,
    Count,
    Document,
    Input,
    Interval,
    NonNegative,
    Number,
    Numbers,
    Output,
    Pairs,
)

DuplicateStatistic = Literal["spreadsheet", "pooled"]
ReportedFigure = Literal["sop", "bias_inclusive"]
Form = Literal["deviations", "recoveries", "measured", "limits", "sd", "pairs"]


def _one_or_each(reference: Any) -> str:
    return "each" if isinstance(reference, list | tuple) else "one"


Reference = Annotated[
    Annotated[Number, Tag("one")] | Annotated[Numbers, Tag("each")], Discriminator(_one_or_each)
]


@lru_cache(maxsize=4096)
def _day(text: str) -> str:
    try:
        return datetime.fromisoformat(text).date().isoformat()
    except ValueError:
        raise ValueError("must be a date such as 2026-03-02.") from None


Day = Annotated[str, Field(max_length=40), AfterValidator(_day)]
Label = Annotated[str, Field(max_length=10_000)]
_EACH = Field(max_length=limits.SERIES_POINTS)


class SeriesInput(Document):
    """One series in one form. `series.KEYS` says which keys go together."""

    deviations: Numbers | None = None
    recoveries: Numbers | None = None
    measured: Numbers | None = None
    reference: Reference | None = None
    limits: tuple[Number, Number] | None = None
    sd: NonNegative | None = None
    bias: Number | None = None
    n: Count | None = None
    pairs: Pairs | None = None
    dates: Annotated[list[Day | None], _EACH] | None = None
    """The day of each result's analysis. One that is not known counts as a day of its own."""
    days: Count | None = None
    """The number of different days, in place of `dates`."""
    samples: Annotated[list[Label], _EACH] | None = None
    """Each result's sample, by which the notices name it."""


class CheckInput(Document):
    """Matrix spikes that the estimate did not use."""

    deviations: Numbers


class NestedInput(Input):
    series: dict[str, SeriesInput]
    duplicate_statistic: DuplicateStatistic = "spreadsheet"
    report: ReportedFigure = "sop"
    other: Annotated[list[Contribution], Field(max_length=limits.SERIES_POINTS)] = Field(default_factory=list)
    check: CheckInput | None = None


class SeriesFigures(Document):
    form: Form | None = None
    """None where the series was not given."""
    n: int = 0
    sd: float | None = None
    bias: float | None = None
    recovery: float | None = None
    outliers: list[int] | None = None
    """Zero-based positions. None where the series is not tested: summary figures, and FDS to SFS."""
    masked_outliers: list[int] | None = None
    """Those that only Rosner's test finds, because they hide each other from Grubbs's."""
    days: int = 0
    """The number of different days. Where none were given, each result counts as one."""
    spreadsheet_sd: float | None = None
    pooled_sd: float | None = None
    statistic: DuplicateStatistic | None = None
    """Which of the two `sd` is, for individual duplicates."""
    in_use: bool = False
    unused: Literal["absent", "too_few", "all_zero"] | None = None
    reason: str | None = None
    """`unused`, in a sentence."""


class SeriesSummary(SeriesFigures):
    deviations: list[float] = []
    """Each result's percent deviation, or each pair's RPD. For SFS, the deviation from the mean."""


class NestedComponent(Document):
    series: str
    standard: float | None = None
    recovery: float | None = None
    bias: float | None = None
    clamped: bool = False
    subtracted: list[str] = Field(default_factory=list)
    """The lower components taken out of the series' variance."""
    includes: list[str] = Field(default_factory=list)
    """Lower components that were not measured, and whose effects this one therefore holds."""
    routine: bool = False
    """Whether it is part of a routine sample's uncertainty and bias."""


class NestedBudgetLine(Document):
    """A row of SOP Table A-2."""

    component: str
    name: str
    standard: float
    distribution: str
    sensitivity: float
    """0 for spike preparation, which does not touch a field sample."""
    ratio: float | None
    """To the smallest counted component above zero."""
    share: float | None
    """Percent of the variance of all counted components, sampling and site included."""
    routine: bool
    routine_share: float | None
    """Percent of a routine sample's variance."""
    negligible: bool


class SiteComparison(Document):
    measurement: float
    """The standard uncertainty of sampling and analysis: all that is subtracted from SFS."""
    site: float
    ratio: float | None
    under_a_third: bool
    statement: str


class Prediction(Document):
    """What the predicted interval rests on."""

    series: str
    degrees_of_freedom: int
    t: float
    h: float
    """The relative half-width, as a fraction."""


class BiasInclusive(Document):
    """One ± for a result that is not corrected for recovery."""

    series: str
    days: int
    recovery: float
    """R: the series' own, with spike preparation left in."""
    sd: float
    sd_from: str
    """`series`, or LCS where that scatters more."""
    prediction_sd: float
    """p: the standard deviation of one more sample's recovery, with the `other` terms."""
    t: float
    expanded: float | None
    """None where it would be 100 % or more. The interval is then not symmetric."""
    sop_holds: float
    """How often the SOP's interval would hold the true value, by the same model."""
    result: Interval | None = None


class WithSampling(Document):
    """Laboratory and field together."""

    standard: float
    expanded: float | None
    """Never under the reported figure. None where `bias_inclusive` has none."""
    collection: float | None
    location: float | None
    """SCE and SLE by the pooled statistic."""
    coverage_factor: float
    degrees_of_freedom: int
    bias_inclusive: BiasInclusive | None = None
    """What `expanded` rests on where the bias-inclusive figure is reported."""
    result: Interval | None = None


class NestedApplied(AppliedResult):
    bias_inclusive: BiasInclusive | None = None
    with_sampling: WithSampling | None = None


class CheckOutput(Document):
    """The percentage of the spikes whose interval holds the true value. None where there are no spikes."""

    n: int
    result: float | None
    corrected: float | None
    predicted: float | None
    bias_inclusive: float | None = None


class NestedOutput(Output):
    standard: float
    expanded: float
    coverage_factor: float
    degrees_of_freedom: int
    degrees_of_freedom_from: str
    bias: float
    recovery: float
    duplicate_statistic: DuplicateStatistic
    series: dict[str, SeriesFigures]
    components: dict[str, NestedComponent]
    budget: list[NestedBudgetLine]
    site: SiteComparison | None = None
    prediction: Prediction
    expanded_without_outliers: float | None = None
    corrected: Interval | None = None
    predicted: Interval | None = None
    check: CheckOutput | None = None
    other_standard: float = 0
    """v: the root sum of squares of the `other` terms, which `standard` includes."""
    bias_inclusive: BiasInclusive | None = None
    with_sampling: WithSampling | None = None

    @property
    def reported_bias_inclusive(self) -> BiasInclusive | None:
        """The bias-inclusive figure, if it is the one reported."""
        return self.bias_inclusive if self.reported.figure == "bias_inclusive" else None
