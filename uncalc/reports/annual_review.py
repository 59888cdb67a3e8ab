"""The annual review as a table, for its page and its three exports."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from enum import IntEnum

from django.template.loader import render_to_string
from django.utils import timezone

from uncalc import __version__
from uncalc.metrology.rounding import percent
from uncalc.reports import tabular
from uncalc.reports.engine import to_pdf
from uncalc.reports.report import Letterhead
from uncalc.reports.statement import stated_percent

_ROWS_PER_TABLE = 100


class ReviewState(IntEnum):
    """Where a field stands in the annual review, in order of urgency."""

    OVERDUE = 1
    DUE = 2
    MISSING = 3
    DUE_SOON = 4
    CURRENT = 5
    RETIRED = 6


STATE_LABELS = {
    ReviewState.OVERDUE: ("Overdue", "bad"),
    ReviewState.DUE: ("Due after a change", "bad"),
    ReviewState.MISSING: ("Missing", "caution"),
    ReviewState.DUE_SOON: ("Due soon", "caution"),
    ReviewState.CURRENT: ("Current", "good"),
    ReviewState.RETIRED: ("Out of scope", ""),
}


@dataclass(frozen=True)
class ApprovedEstimate:
    """An estimate that is, or was, in force."""

    pk: int
    in_force: bool
    approved_at: datetime
    number: str
    method: str
    sampling: bool
    headline: str
    basis: str
    expanded: float | None
    bias: float | None

    @property
    def approved(self) -> date:
        return timezone.localdate(self.approved_at)

    @property
    def percent(self) -> float | None:
        """The reported figure, where it is one percentage."""
        return stated_percent(self.headline, self.expanded)


@dataclass(frozen=True)
class FieldStatus:
    """Where one field of testing stands."""

    field: int
    names: tuple[str, str, str]
    state: ReviewState
    in_force: ApprovedEstimate | None
    sampling: ApprovedEstimate | None
    """The sampling estimate that is in force beside it."""
    due: date | None
    change: str
    """The major change since its approval, if there is one."""
    mark: str
    watched: str
    """Why the later results put a mark on it."""
    past: list[ApprovedEstimate]
    pending: tuple[int, str] | None
    """The id and status of an estimate in the making."""

    @property
    def label(self) -> str:
        return STATE_LABELS[self.state][0]

    @property
    def tone(self) -> str:
        return STATE_LABELS[self.state][1]

    @property
    def trend(self) -> list[tuple[int, float]]:
        """Year and expanded uncertainty of the latest estimates that can be compared.

        Only percentages by one method at one confidence can: the words after a headline's figure say which.
        """

        def kind(past: ApprovedEstimate) -> tuple[str, str]:
            return past.method, past.headline.partition("%")[2].partition(";")[0]

        return [
            (past.approved.year, past.percent)
            for past in self.past[-5:]
            if past.percent and kind(past) == kind(self.past[-1])
        ]

    @property
    def trend_text(self) -> str:
        trend = self.trend
        return "; ".join(f"{year}: {percent(value)} %" for year, value in trend) if len(trend) > 1 else ""

    @property
    def sampling_text(self) -> str:
        beside = self.sampling
        return f"{beside.headline}, {beside.number}, approved {beside.approved}" if beside else ""

    @property
    def sparkline(self) -> str:
        """The points of a line in a box of 60 by 20, whose foot is zero."""
        values = [value for _, value in self.trend]
        step, top = 56 / max(len(values) - 1, 1), max(values, default=1)
        return " ".join(f"{2 + at * step:.1f},{19 - 16 * value / top:.1f}" for at, value in enumerate(values))


HEADINGS = (
    *(
        "Analyte",
        "Matrix",
        "Technology",
        "State",
        "Method",
        "Uncertainty in force",
        "Expanded uncertainty, %",
    ),
    *(
        "Bias, %",
        "Report",
        "Approved",
        "Review due",
        "Trend",
        "Major change",
        "Later results",
        "With sampling",
    ),
)


def _cells(standing: FieldStatus) -> list[tabular.Cell]:
    figures: list[tabular.Cell] = [None] * 6
    if now := standing.in_force:
        bias = now.bias if now.basis == "relative" else None
        figures = [now.method, now.headline, now.percent, bias, now.number, now.approved]
    notes = standing.trend_text, standing.change, standing.watched, standing.sampling_text
    return [*standing.names, standing.label, *figures, standing.due, *notes]


def as_csv(standings: Sequence[FieldStatus]) -> bytes:
    return tabular.as_csv(HEADINGS, map(_cells, standings))


def as_workbook(standings: Sequence[FieldStatus]) -> bytes:
    return tabular.as_workbook("Annual review", HEADINGS, map(_cells, standings))


def as_pdf(standings: Sequence[FieldStatus], laboratory: Letterhead, selection: str, months: int) -> bytes:
    context = {
        # One long table takes far longer to lay out than several short ones.
        "tables": [standings[at : at + _ROWS_PER_TABLE] for at in range(0, len(standings), _ROWS_PER_TABLE)],
        "count": len(standings),
        "laboratory": laboratory,
        "selection": selection,
        "months": months,
        "today": timezone.localdate(),
        "version": __version__,
    }
    return to_pdf([render_to_string("scope/annual_review_pdf.html", context)])
