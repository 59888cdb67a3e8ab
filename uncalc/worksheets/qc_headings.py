"""Placing a table's columns by the headings that laboratories use, as well as by the series' titles."""

import re
from collections.abc import Collection, Mapping, Sequence

from uncalc.readers.numbers import is_number
from uncalc.readers.table import Table
from uncalc.worksheets.entry import Entry
from uncalc.worksheets.layout import WorksheetLayout
from uncalc.worksheets.placement import Placement, place_columns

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
    """Place a table's columns by their usual headings.

    `usual` gives a pattern for a series' other headings. One in `widening` takes any number of columns.

    `by_column` gives a pattern for each column of a series whose columns differ in meaning, so that their
    order in the table does not matter.
    """
    patterns = {
        key: "|".join(filter(None, (_plain(series.title), usual.get(key), *by_column.get(key, ()))))
        for key, series in layout.series.items()
        if series.form_in(entry).columns
    }

    def series_of(text: str) -> str:
        return next((key for key, pattern in patterns.items() if re.fullmatch(pattern, _plain(text))), "")

    rows = table.rows()
    for at, header in enumerate(rows[:_ROWS_SEARCHED]):
        owners = list(map(series_of, header))
        if any(owners) and not any(map(is_number, header)):
            columns = _columns(header, owners, entry, layout, widening, by_column)
            return place_columns(header, rows[at + 1 :], columns, entry, layout, series_of)
    return None


def _columns(
    header: list[str],
    owners: list[str],
    entry: Entry,
    layout: WorksheetLayout,
    widening: Collection[str],
    by_column: Mapping[str, Sequence[str]],
) -> dict[str, list[int]]:
    placed = {}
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
        placed[key] = columns if key in widening else columns[: len(form.columns)]
    return placed
