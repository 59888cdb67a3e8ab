"""The statement of uncertainty for clients and assessors: a line for each estimate in force."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from itertools import groupby

from django.template.loader import render_to_string
from django.utils import timezone
from pydantic import TypeAdapter

from uncalc import __version__
from uncalc.metrology import applicability, rounding
from uncalc.metrology.documents import Output
from uncalc.names import Names
from uncalc.reports import phrases, tabular
from uncalc.reports.data_summary import data_summary
from uncalc.reports.engine import to_pdf
from uncalc.reports.pdf import inline
from uncalc.reports.presentation import AnyEvaluation, get_presentation
from uncalc.reports.report import Letterhead
from uncalc.worksheets.entry import Entry

# One long table takes far longer to lay out than several short ones.
_ROWS_PER_TABLE = 100


@dataclass(frozen=True)
class EstimateSummary:
    """What lists give of an estimate. Records store it, so a key that is added needs a default."""

    headline: str
    figure: str
    """Which figure is reported, as in the output's `reported`."""
    basis: str
    expanded: float | None
    """The headline's figure, in percent on the relative basis. None unless it is one symmetric figure."""
    units: str | None
    bias: float | None
    confidence: float
    coverage: str
    range: str
    low: float | None
    high: float | None
    first_day: date | None
    last_day: date | None
    results: int | None
    days: int | None
    title: str = ""
    procedure: str = ""
    """The test method's title and procedure, at approval."""
    sampling_procedure: str = ""
    flags: tuple[str, ...] = ()
    """The names of the warnings, serious or not, with which it was approved."""

    @property
    def percent(self) -> float | None:
        return self.expanded if self.basis == "relative" else None

    @property
    def coverage_detail(self) -> str:
        """What the coverage says beyond the confidence, which is in the headline."""
        return self.coverage.partition(", ")[2]

    @property
    def period(self) -> str:
        return " to ".join(str(day) for day in dict.fromkeys((self.first_day, self.last_day)) if day)


SUMMARY = TypeAdapter(EstimateSummary)


def stated_percent(headline: str, expanded: float | None) -> float | None:
    """Return the one percentage that a headline states, if it states one.

    An output's `expanded` can be another figure, such as that of the sample that was entered with it. It is
    used, for its digits, only where it is the headline's.
    """
    if not (stated := re.match(r"± ([0-9.]+) % (?:at|with) ", headline)):
        return None
    return expanded if expanded and rounding.percent(expanded) == stated[1] else float(stated[1])


def summarise(evaluation: AnyEvaluation, entry: Entry) -> EstimateSummary:
    output, data = evaluation.output, data_summary(evaluation, entry)
    headline = get_presentation(evaluation.method.name).headline(evaluation)
    percent = stated_percent(headline, output.reported.expanded)
    days = [*filter(None, map(_day, data.days))]
    applies = evaluation.method.apply is not None
    ends = output.applies_to if applies else None
    return EstimateSummary(
        headline=headline,
        figure=output.reported.figure,
        basis="relative" if percent else output.basis,
        expanded=percent or _stated_amount(headline, output),
        units=output.units,
        bias=output.bias if output.basis == "relative" else None,
        confidence=output.confidence,
        coverage=_coverage(evaluation),
        range=applicability.range_text(output).removeprefix("results ") if applies else "",
        low=ends.low if ends else None,
        high=ends.high if ends else None,
        first_day=min(days, default=None),
        last_day=max(days, default=None),
        results=data.results or None,
        days=len(days) or None,
        sampling_procedure=getattr(output, "procedure", None) or "",
    )


def _day(text: str) -> date | None:
    try:
        return date.fromisoformat(text)
    except ValueError:
        return None


def _stated_amount(headline: str, output: Output) -> float | None:
    """Return the reported figure in the result's units, if the headline is that one figure."""
    if not (expanded := output.reported.expanded) or (output.basis, output.scale) != ("absolute", "linear"):
        return None
    figure = re.escape(phrases.uncertainty(expanded, output.basis, output.units))
    return expanded if re.match(f"± {figure} (at|with) ", headline) else None


def _coverage(evaluation: AnyEvaluation) -> str:
    """Return `95 %, k = 2.093`. The factor is given only where it made the reported figure."""
    output = evaluation.output
    if not (output.reported.expanded or output.reported.result or output.expanded):
        return ""
    if (stated := phrases.short_confidence(evaluation)).startswith("with "):
        return stated.removeprefix("with ")
    stated = phrases.confidence(evaluation).removeprefix("at ").removesuffix(" confidence")
    if output.reported.expanded != output.expanded:
        return f"{stated}, bias included"
    return (
        f"{stated}, k = {phrases.coverage_factor(output.coverage_factor)}"
        if output.coverage_factor
        else stated
    )


@dataclass(frozen=True)
class StatementLine:
    estimate: int
    field: int
    names: Names
    """As they were at approval."""
    kind: str
    method: str
    """The name of the method of estimation."""
    method_title: str
    summary: EstimateSummary
    number: str
    approved_by: str
    approved_on: date
    cautions: list[str]
    """What a reader should know: the warnings that its approver answered, and any doubt since."""

    @property
    def test_method(self) -> str:
        named = ": ".join(dict.fromkeys(filter(None, [self.names[2], self.summary.title])))
        return f"{named} ({self.summary.procedure})" if self.summary.procedure else named

    @property
    def estimated_by(self) -> str:
        if self.kind != "sampling":
            return self.method_title
        procedure = self.summary.sampling_procedure
        return f"{self.method_title}, for analysis and sampling together" + (
            f" ({procedure})" if procedure else ""
        )


HEADINGS = (
    *("Analyte", "Matrix", "Test method", "Title", "Procedure", "Range", "Reported uncertainty"),
    *("Expanded uncertainty, %", "Coverage", "Estimated by", "Data from", "Data to", "Results", "Report"),
    *("Approved by", "Approved on", "Cautions"),
)


def _cells(line: StatementLine) -> list[tabular.Cell]:
    summary = line.summary
    return [
        *(*line.names, summary.title, summary.procedure, summary.range, summary.headline),
        *(summary.percent and float(rounding.percent(summary.percent)), summary.coverage, line.estimated_by),
        *(summary.first_day, summary.last_day, summary.results),
        *(line.number, line.approved_by, line.approved_on, " ".join(line.cautions)),
    ]


def as_workbook(lines: Sequence[StatementLine]) -> bytes:
    return tabular.as_workbook("Statement of uncertainty", HEADINGS, map(_cells, lines))


def by_test_method(lines: Sequence[StatementLine]) -> list[tuple[str, list[list[StatementLine]]]]:
    """Return each test method's heading with its lines, in tables short enough to lay out quickly."""
    ordered = sorted(lines, key=lambda line: line.test_method.casefold())
    groups = ((heading, list(alike)) for heading, alike in groupby(ordered, lambda line: line.test_method))
    return [
        (heading, [alike[at : at + _ROWS_PER_TABLE] for at in range(0, len(alike), _ROWS_PER_TABLE)])
        for heading, alike in groups
    ]


def as_pdf(lines: Sequence[StatementLine], laboratory: Letterhead, scope: str, lacking: int) -> bytes:
    """Return the statement. `scope` names its one test method, and `lacking` counts fields with none."""
    context = {
        "methods": by_test_method(lines),
        "count": len(lines),
        "lacking": lacking,
        "scope": scope,
        "laboratory": laboratory,
        "logo": laboratory.logo and inline("image/png", laboratory.logo),
        "today": timezone.localdate(),
        "version": __version__,
        "in_report": True,
    }
    return to_pdf([render_to_string("scope/statement_pdf.html", context)])
