"""Finding where the columns of a table with headings belong in a worksheet."""

import re
from dataclasses import dataclass, field

from uncalc.readers.sheet_dates import RowLabels, SeriesOf
from uncalc.readers.table import Table
from uncalc.worksheets.entry import Entry, Point, SeriesEntry
from uncalc.worksheets.layout import WorksheetLayout

_ROWS_SEARCHED = 50


@dataclass(frozen=True)
class Placement:
    series: dict[str, SeriesEntry]
    names: dict[str, str] = field(default_factory=dict)
    """The analyte, matrix and technology, where the table gives them."""
    remarks: list[str] = field(default_factory=list)


def _plain(heading: str) -> str:
    return re.sub(r"[\W_]+", "", heading.casefold())


def by_headings(table: Table, entry: Entry, layout: WorksheetLayout) -> Placement | None:
    """Place a table's columns by their headings.

    A column headed by a series' title starts that series, which takes as many columns as its form has.

    Nothing under the headings is dropped: a note or a summary row shows as a cell to correct.
    """
    titled = [series for series in layout.series.values() if series.form_in(entry).columns]
    by_heading = {
        _plain(text): series for series in titled for text in (series.name, series.title, series.key)
    }
    by_heading.pop("", None)
    rows = table.rows()
    for at, header in enumerate(rows[:_ROWS_SEARCHED]):
        starts: dict[str, int] = {}
        for column, heading in enumerate(header):
            if series := by_heading.get(_plain(heading)):
                starts.setdefault(series.key, column)
        if starts:
            return _placement(header, rows[at + 1 :], starts, entry, layout)
    return None


def _placement(
    header: list[str], rows: list[list[str]], starts: dict[str, int], entry: Entry, layout: WorksheetLayout
) -> Placement:
    columns = {}
    for key, start in starts.items():
        width = len(layout.series[key].form_in(entry).columns)
        end = min([start + width, len(header), *(other for other in starts.values() if other > start)])
        columns[key] = list(range(start, end))
    return place_columns(header, rows, columns, entry, layout)


def place_columns(
    header: list[str],
    rows: list[list[str]],
    columns: dict[str, list[int]],
    entry: Entry,
    layout: WorksheetLayout,
    series_of: SeriesOf = lambda text: None,
) -> Placement:
    """Give each series these columns of the table, with each row's date and sample. -1 is an empty column."""
    owners = {column: key for key, own in columns.items() for column in own if column >= 0}
    labels = RowLabels(header, rows, owners, series_of)
    placed = {}
    for key, own in columns.items():
        cells = [[row[column] if column >= 0 else "" for column in own] for row in rows]
        first = min(column for column in own if column >= 0)
        placed[key] = SeriesEntry(
            form=layout.series[key].form_in(entry).key,
            figures=entry.series[key].figures if key in entry.series else {},
            points=[
                Point(cells=row, date=day, sample=sample)
                for row, day, sample in zip(cells, labels.days(first), labels.samples(first), strict=True)
            ],
        )
    remarks = [
        f"Column {column + 1}{f' (“{heading}”)' if heading else ''} was left out: it belongs to no series "
        "here."
        for column, heading in enumerate(header)
        if column not in owners and column not in labels.columns and any(row[column] for row in rows)
    ]
    return Placement(placed, remarks=remarks + labels.remarks)
