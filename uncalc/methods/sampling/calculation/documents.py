"""The input and output documents of the duplicate method."""

from __future__ import annotations

from typing import Annotated, Literal

from pydantic import Field

from uncalc import limits
from uncalc.metrology.documents import (
    Basis,
    Contribution,
    Document,
    InputWithCoverage,
    Name,
    NonNegative,
    Number,
    Output,
)
from uncalc.metrology.qc_series import Term
from uncalc.quantities.units import has_true_zero

Anova = Literal["classical", "robust", "log"]
DesignName = Literal["balanced", "unbalanced", "simplified", "irregular"]

Sample = Annotated[list[Number], Field(min_length=1, max_length=limits.COLUMNS)]
SamplingTarget = Annotated[list[Sample], Field(min_length=1, max_length=limits.COLUMNS)]


class SamplingInput(InputWithCoverage):
    targets: Annotated[list[SamplingTarget], Field(max_length=limits.SERIES_POINTS)]
    target_names: list[Name] | None = None
    procedure: Name | None = None
    """The sampling procedure that the duplicates were taken by. The estimate holds for no other."""
    anova: Anova = "classical"
    basis: Basis = "relative"
    other: Annotated[list[Contribution], Field(max_length=limits.BUDGET_SOURCES)] = Field(
        default_factory=list
    )
    analysis_standard: NonNegative | None = None
    """In percent, for the simplified design, which cannot show it."""

    @property
    def has_true_zero(self) -> bool:
        """Whether a percentage of a result means anything, which it does not for pH or °C."""
        return has_true_zero(self.units or "", self.analyte or "")

    def target_name(self, position: int) -> str:
        return self.target_names[position] if self.target_names else str(position + 1)


class Levels(Document):
    """A figure for each level of the analysis of variance. The simplified design has none for analysis."""

    between_target: float
    sampling: float
    analysis: float | None


class VarianceComponent(Document):
    sd: float
    relative: float | None
    """In percent of the table's mean. None where that is zero or less."""
    share: float | None
    """Of the total variance, in percent. None where that is zero."""
    clamped: bool = False
    """Whether its variance came out negative, and was set to zero."""
    expanded: float | None = None
    """k times `relative`, in the classical and robust tables."""
    factor: float | None = None
    """exp(k·sd), in the log table."""


class AnovaTable(Document):
    mean: float
    mean_squares: Levels
    degrees_of_freedom: float
    """Of the measurement's variance."""
    between_target: VarianceComponent
    sampling: VarianceComponent | None
    analysis: VarianceComponent | None
    """Like `sampling`, None in a simplified design with no `analysis_standard`."""
    measurement: VarianceComponent
    total: VarianceComponent


class PulledIn(Document):
    """The targets, counted from 0, in which the robust analysis pulled in an analysis or a sample."""

    analysis: list[int]
    sampling: list[int]


class RobustTable(AnovaTable):
    pulled_in: PulledIn


class LogTable(AnovaTable):
    """The analysis of the results' natural logarithms."""

    geometric_mean: float


class SamplingOutput(Output):
    """The output document of the duplicate method.

    With the log analysis the basis is absolute, and `standard`, `expanded` and `terms` are in log10 units.
    """

    procedure: str | None
    design: DesignName
    anova: Anova
    n: int
    """The number of targets."""
    samples: int
    results: int
    level_degrees: Levels
    factor: float | None
    """What a result is divided and multiplied by. None unless the log analysis is the headline."""
    analysis_share: float | None
    """Of the measurement's variance, in percent."""
    terms: list[Term]
    """The headline table's measurement, and then each of `other`."""
    classical: AnovaTable
    robust: RobustTable | None
    log: LogTable | None

    @property
    def table(self) -> AnovaTable:
        """The table that gives the headline."""
        table: AnovaTable = getattr(self, self.anova)
        return table
