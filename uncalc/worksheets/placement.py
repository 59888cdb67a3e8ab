"""Finding where the columns of a table with headings belong in a worksheet."""

import re
from dataclasses import dataclass, field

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
    placed, taken = {}, set[int]()
    for key, start in starts.items():
        form = layout.series[key].form_in(entry)
        end = min([start + len(form.columns), *(other for other in starts.values() if other > start)])
        taken.update(range(start, end))
        figures = entry.series[key].figures if key in entry.series else {}
        placed[key] = SeriesEntry(
            form=form.key, figures=figures, points=[Point(cells=r[start:end]) for r in rows]
        )
    remarks = [
        f"Column {column + 1}{f' (“{heading}”)' if heading else ''} is no series here, and was left out."
        for column, heading in enumerate(header)
        if column not in taken and any(row[column : column + 1] not in ([], [""]) for row in rows)
    ]
    return Placement(placed, remarks=remarks)
