"""What every method's input and output documents have in common."""

from __future__ import annotations

from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from uncalc import limits
from uncalc.metrology.rounding import plain, with_units

# Numbers are strict, so that true and "1,5" are errors and never 1. The bound keeps squares finite.
Number = Annotated[float, Field(strict=True, ge=-1e100, le=1e100)]
Positive = Annotated[float, Field(strict=True, gt=0, le=1e100)]
NonNegative = Annotated[float, Field(strict=True, ge=0, le=1e100)]
Numbers = Annotated[list[Number], Field(max_length=limits.SERIES_POINTS)]
Pairs = Annotated[list[tuple[Number, Number]], Field(max_length=limits.SERIES_POINTS)]
Name = Annotated[str, Field(min_length=1, max_length=200)]


def _whole(value: Any) -> Any:
    return int(value) if isinstance(value, float) and value.is_integer() else value


Count = Annotated[int, Field(strict=True, ge=0, le=10**15), BeforeValidator(_whole)]

Basis = Literal["relative", "absolute"]
Rule = Literal["simple", "guard_band", "four_way"]
DecisionOutcome = Literal["pass", "conditional_pass", "conditional_fail", "fail"]


class Document(BaseModel):
    """A part of an input or output document. Unknown keys and non-finite numbers are errors."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, defer_build=True)


class Notice(Document):
    """A remark on an estimate.

    A warning puts the estimate in doubt, and its approver must answer it. A note only informs.
    """

    code: str
    level: Literal["warning", "note"]
    message: str


def warning(code: str, message: str) -> Notice:
    return Notice(code=code, level="warning", message=message)


def note(code: str, message: str) -> Notice:
    return Notice(code=code, level="note", message=message)


class Exclusion(Document):
    """A result that a person left out of a series. It is on the record and in no calculation."""

    series: Name
    row: Count | None = None
    values: list[str]
    reason: Annotated[str, Field(min_length=1)]
    date: str = ""
    sample: str = ""


class Contribution(Document):
    """A further standard uncertainty that the QC data do not show."""

    name: Name
    standard: NonNegative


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


class Limit(Document):
    """An action level or specification, in the result's units, and the ILAC G8 rule to judge by."""

    upper: Number | None = None
    lower: Number | None = None
    rule: Rule = "simple"
    exclusive: Annotated[bool, Field(strict=True)] = False
    """Whether a figure exactly on a limit fails."""
    risk: Annotated[float, Field(strict=True, gt=0, le=50)] | None = None
    """For `guard_band`: pass when the probability of not conforming, in percent, is no more than this."""


class Decision(Document):
    outcome: DecisionOutcome
    rule: Rule
    probability_outside: float | None
    """In percent. None where the interval is one-sided or has no width."""
    outcome_if_corrected: DecisionOutcome | None = None
    """The outcome once a known bias is taken out. None where no bias is known."""
    statement: str

    @property
    def grounds(self) -> str:
        """The statement after its first sentence, which is the outcome."""
        return self.statement.partition(". ")[2]


class Target(Document):
    """The largest expanded uncertainty that is fit for the field's purpose."""

    expanded: Positive
    basis: Basis = "relative"
    at: Positive | None = None
    """The result at which to judge, for an uncertainty that depends on it."""


class TargetVerdict(Document):
    met: bool | None
    """None where the estimate and the target cannot be compared."""
    achieved: float | None
    statement: str


class Interval(Document):
    """A result with its expanded uncertainty, in the result's units."""

    value: float
    expanded: float | None
    """None where the interval is not symmetric about the value."""
    low: float
    high: float | None
    """None where there is no upper bound."""
    text: str


class Reported(Document):
    """The one figure that the laboratory gives its clients."""

    figure: str = ""
    """The method's name, unless the method offers a choice of figures."""
    expanded: float | None = None
    """In the unit of the output's `expanded`. None where there is no symmetric interval."""
    result: Interval | None = None


class Input(Document):
    method: str
    result: Number | None = None
    units: Annotated[str, Field(max_length=60)] | None = None
    confidence: Annotated[float, Field(strict=True, ge=50, le=99.99)] = 95
    grubbs_risk: Annotated[float, Field(strict=True, gt=0, le=50)] = 5
    exclusions: list[Exclusion] = Field(default_factory=list)
    limit: Limit | None = None
    target: Target | None = None
    applies_to: Range | None = None
    """The results, in `units`, for which the laboratory vouches. See `applicability` for the default."""
    levels: Range | None = None
    """The lowest and highest concentration of the QC data, where the data as given do not show them."""
    quantitation_limit: Positive | None = None
    dilution: Positive = 1
    """The dilution that `result` already includes."""
    analyte: Name | None = None
    """What is measured, where that decides whether a percentage has a meaning, as for pH."""
    data_notices: Annotated[list[Notice], Field(max_length=100)] = []
    """What was chosen or left out when the data were gathered. They join the output's notices."""


class InputWithCoverage(Input):
    """The input of a method whose coverage factor may be chosen. See `statistics.coverage_factor`."""

    coverage_factor: Positive | Literal["student"] | None = None


class LocalFigures(Document):
    """The figures behind one result's interval, where they vary with the result. Named as in `Output`."""

    basis: Basis
    coverage_factor: float | None
    degrees_of_freedom: float | None
    distribution: Literal["normal", "student"]
    bias: float | None = None


class AppliedResult(Document):
    """What an estimate says about one sample's result."""

    result: Interval
    corrected: Interval | None = None
    predicted: Interval | None = None
    reported: Reported = Field(default_factory=Reported)
    """Left alone by a method that reports `result`. `reporting.intervals_at` then fills it in."""
    local: LocalFigures | None = None
    """None where the output's own figures hold for every result."""
    decision: Decision | None = None
    notices: list[Notice] = Field(default_factory=list)


class Output(Document):
    """What every output document has.

    Uncertainties are in percent on the relative basis, and in the result's units on the absolute.
    """

    method: str
    basis: Basis
    scale: Literal["linear", "log10"] = "linear"
    """On the log10 scale, `standard` and `expanded` are in log10 units, and never in the result's."""
    standard: float | None
    expanded: float | None
    coverage_factor: float | None
    confidence: float
    degrees_of_freedom: float | None = None
    """Of the standard uncertainty. None where it is infinite or unknown."""
    distribution: Literal["normal", "student"] = "normal"
    """Student where the coverage factor is t."""
    bias: float | None = None
    units: str | None = None
    notices: list[Notice] = Field(default_factory=list)
    result: Interval | None = None
    decision: Decision | None = None
    target: TargetVerdict | None = None
    reported: Reported = Field(default_factory=Reported)
    applies_to: Range | None = None
    """The range that was given, or else the default one. None where there is neither."""
    levels: Range | None = None
    """The lowest and highest concentration of the data. None where that is not known."""

    @property
    def warnings(self) -> list[Notice]:
        return [notice for notice in self.notices if notice.level == "warning"]
