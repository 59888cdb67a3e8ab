"""Placing a table's columns by the headings that laboratories use, as well as by the series' titles."""

import re
from collections.abc import Collection, Mapping, Sequence

from uncalc.readers.numbers import is_number
from uncalc.readers.table import Table
from uncalc.worksheets.entry import Entry, Point, SeriesEntry
from uncalc.worksheets.layout import WorksheetLayout
from uncalc.worksheets.placement import Placement

DUPLICATES = r"(dup|duplicate|pair)s?[12ab]?|(first|second)(result)?"
_ROWS_SEARCHED = 50


def _plain(heading: str) -> str:
    """Return a heading without case, punctuation, or units in brackets."""
    return re.sub(r"\(.*?\)|[\W_]", "", heading.casefold())


def by_usual_headings(
    table: Table,
    entry: Entry,
    layout: WorksheetLayout,
    usual: Mapping[str, str],
    widening: Collection[str] = (),
    by_column: Mapping[str, Sequence[str]] = {},
) -> Placement | None:
    """Return a function that places columns by their usual headings.

    `usual` gives a pattern for a series' other headings. One in `widening` takes any number of columns.

    `by_column` gives a pattern for each column of a series whose columns differ in meaning, so that their
    order in the table does not matter.
    """
    patterns = {
        key: "|".join(filter(None, (_plain(series.title), usual.get(key), *by_column.get(key, ()))))
        for key, series in layout.series.items()
        if series.form_in(entry).columns
    }
    rows = table.rows()
    for at, header in enumerate(rows[:_ROWS_SEARCHED]):
        owners = [
            next((k for k, p in patterns.items() if re.fullmatch(p, _plain(text))), "") for text in header
        ]
        if any(owners) and not any(map(is_number, header)):
            return _placement(header, rows[at + 1 :], owners, entry, layout, widening, by_column)
    return None


def _placement(
    header: list[str],
    rows: list[list[str]],
    owners: list[str],
    entry: Entry,
    layout: WorksheetLayout,
    widening: Collection[str],
    by_column: Mapping[str, Sequence[str]],
) -> Placement:
    placed, taken = {}, set[int]()
    for key in dict.fromkeys(filter(None, owners)):
        form = layout.series[key].form_in(entry)
        columns = [column for column, owner in enumerate(owners) if owner == key]
        named = [
            next((column for column in columns if re.fullmatch(pattern, _plain(header[column]))), -1)
            for pattern in by_column.get(key, ())
        ]
        if max(named, default=-1) >= 0:
            columns = named
        # A heading over several columns, merged in a spreadsheet, leaves those after the first blank.
        elif len(columns) == 1:
            for column in range(columns[0] + 1, len(header)):
                if header[column].strip():
                    break
                columns.append(column)
        if key not in widening:
            columns = columns[: len(form.columns)]
        taken.update(columns)
        points = [Point(cells=[row[column] if column >= 0 else "" for column in columns]) for row in rows]
        figures = entry.series[key].figures if key in entry.series else {}
        placed[key] = SeriesEntry(form=form.key, figures=figures, points=points)
    remarks = [
        f"Column {column + 1}{f' (“{heading}”)' if heading else ''} was left out: it belongs to no series "
        "here."
        for column, heading in enumerate(header)
        if column not in taken and any(row[column] for row in rows)
    ]
    return Placement(placed, remarks=remarks)
