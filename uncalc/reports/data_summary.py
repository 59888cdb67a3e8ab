"""How much data an estimate rests on, and from when: what an assessor asks first."""

from dataclasses import dataclass

from uncalc.metrology.qc_series import counted
from uncalc.quantities.cells import read_cell
from uncalc.reports.presentation import AnyEvaluation, get_presentation
from uncalc.worksheets.descriptions import ListedSeries, listed_grids
from uncalc.worksheets.entry import Entry, Point
from uncalc.worksheets.worksheet import get_worksheet

_MAX_SERIES_NAMED = 7


@dataclass(frozen=True)
class SeriesAmount:
    title: str
    results: int
    days: frozenset[str]
    """Those that are known."""

    def __str__(self) -> str:
        return f"{self.title} {self.results:,}" + (
            f" on {counted(len(self.days), 'day')}" if self.days else ""
        )


@dataclass(frozen=True)
class DataSummary:
    series: list[SeriesAmount]

    @property
    def results(self) -> int:
        return sum(series.results for series in self.series)

    @property
    def days(self) -> list[str]:
        return sorted({day for series in self.series for day in series.days})

    @property
    def period(self) -> str:
        """Such as `2026-01-05 to 2026-12-14`. Empty where no result has a date."""
        return " to ".join(dict.fromkeys(self.days[:1] + self.days[-1:]))

    @property
    def amount(self) -> str:
        """Such as `40 results on 20 days: LCS 20 on 20 days; MIS 20 on 10 days`, or empty."""
        if not self.results:
            return ""
        text = counted(self.results, "result") + (
            f" on {counted(len(self.days), 'day')}" if self.days else ""
        )
        named = 1 < len(self.series) <= _MAX_SERIES_NAMED
        return f"{text}: {'; '.join(map(str, self.series))}" if named else text


def data_summary(evaluation: AnyEvaluation, entry: Entry) -> DataSummary:
    """Count the results in the series used: rows not excluded, and those behind summary figures."""
    method = evaluation.method.name
    unused = get_presentation(method).unused_series(evaluation)
    grids = listed_grids(entry, get_worksheet(method).layout(entry))
    amounts = (
        _amount(each, entry) for grid in grids for each in grid.listed if each.series.key not in unused
    )
    return DataSummary([amount for amount in amounts if amount.results])


def _amount(listed: ListedSeries, entry: Entry) -> SeriesAmount:
    title, form = listed.series.title, listed.form
    if not form.columns:
        stated = entry.series[listed.series.key].figures.get("n", "").strip()
        known = stated.isdecimal() and any(box.key == "n" for box in form.figures)
        return SeriesAmount(title, int(stated) if known else 0, frozenset())
    if form.key == "other":
        return SeriesAmount(title, 0, frozenset())
    used = [point for point in listed.points if _is_used(point, spikes=form.columns[0].spikes)]
    numbers = [at for at, box in enumerate(form.columns) if box.kind == "number"]
    # A row whose cells are all optional is a group of results. Any other is one result, or one pair.
    is_group = numbers and not any(form.columns[at].required for at in numbers)
    results = sum(bool(point.cell(at)) for point in used for at in numbers) if is_group else len(used)
    return SeriesAmount(title, results, frozenset(point.day for point in used if point.day))


def _is_used(point: Point, *, spikes: bool) -> bool:
    if point.excluded.strip() or not any(map(str.strip, point.cells)):
        return False
    return not (spikes and read_cell(point.cell(0)).non_detect)
