"""The sheet: one field of testing, with a column for each QC series."""

from __future__ import annotations

import re
import statistics
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from uncalc import limits
from uncalc.errors import InputError, Problem
from uncalc.names import name_key
from uncalc.readers.dates import DateOrder
from uncalc.readers.numbers import DecimalMark, decide_decimal_mark, is_missing, is_number, read_numbers
from uncalc.readers.sheet_dates import RowLabels
from uncalc.readers.sheet_headings import (
    Heading,
    concentration_headings,
    field_in_title,
    label_of,
    series_heading,
)
from uncalc.readers.sheet_rows import RowClassifier, SheetRow
from uncalc.readers.table import Table, column_letters, quoted

LOOKED_FOR = "a row of headings such as ICS, ICV, LCS, MIS, FDS and CLS, with percent deviations below them"
_MAX_TITLE_ROWS = 100
# In a table of analysis of variance, MS is a mean square.
_ANOVA = re.compile(r"(?i)df|sum of squares|p-value|source of variation")


@dataclass(frozen=True)
class Sheet:
    table: Table = field(repr=False)
    columns: dict[str, list[str]]
    """For each series that has a heading, its cells as entered, bad ones too."""
    positions: dict[str, list[tuple[int, int]]] = field(repr=False)
    """The row and column in the table of each of those cells."""
    analyte: str
    matrix: str
    technology: str
    remarks: list[str]
    headed_recovery: set[str]
    """The series whose headings say that they hold recoveries."""
    dates: dict[str, list[str]] = field(repr=False)
    """The day of each cell of `columns` in ISO form, or empty. Likewise its sample's name."""
    samples: dict[str, list[str]] = field(repr=False)

    def numbers(self, decimal_mark: DecimalMark | None = None) -> dict[str, list[float]]:
        """Return the series that hold numbers. Raises InputError with the place of every bad cell."""
        return {series: list(values.values()) for series, values in self.numbers_by_row(decimal_mark).items()}

    def numbers_by_row(self, decimal_mark: DecimalMark | None = None) -> dict[str, dict[int, float]]:
        """Return the same, each by its position among the series' cells."""
        shared = decide_decimal_mark(cell for cells in self.columns.values() for cell in cells)
        numbers, problems = {}, []
        for series, cells in self.columns.items():
            column = read_numbers(cells, decimal_mark or shared)
            faults = column.problems | {
                index: f"{quoted(cells[index])} is a non-detect, which has no value to use. Clear the cell."
                for index in column.non_detects
            }
            problems += [(self.positions[series][index], series, fault) for index, fault in faults.items()]
            if values := {at: value for at, value in enumerate(column.values) if value is not None}:
                numbers[series] = values
        if problems:
            raise InputError(
                Problem(self.table.place(*at, series), fault) for at, series, fault in sorted(problems)
            )
        return numbers


def looks_like_recoveries(values: Sequence[float]) -> bool:
    """Return whether a column lies nearer to 100 than to 0."""
    return len(values) > 0 and statistics.median(values) > 50


def looks_like_fractions(values: Sequence[float]) -> bool:
    """Return whether a column lies closely round 1, as recoveries do when 1 stands for 100 %."""
    if len(values) < 7:
        return False
    low, middle, high = statistics.quantiles(values, n=4)
    return 0.8 <= middle <= 1.2 and high - low < 0.25 and min(values) >= 0 and max(values) < 2


def find_sheet(table: Table, date_order: DateOrder | None = None) -> Sheet | None:
    """Return the sheet in a table.

    None without a header of series. Raises InputError for a sheet whose layout cannot be trusted.
    """
    filled = np.flatnonzero(table.filled_cells()).tolist()
    top = _header_position(table, filled[:_MAX_TITLE_ROWS])
    if top is None:
        return None
    header = table.row(top)
    if beside := concentration_headings(header):
        raise InputError.at(
            table.place(top),
            f"{quoted(beside[0])} stands beside {quoted(beside[1])}, so it holds concentrations, and a sheet "
            "holds percentages. Give each series as recoveries, or read the file as a QC log and name its "
            "analyte.",
        )
    headings = _headings(header)
    above = [table.row(position) for position in filled if position < top]
    below = [position for position in filled if position > top]
    if len(below) > limits.SERIES_POINTS + _MAX_TITLE_ROWS:
        raise _too_long(table)
    remarks: list[str] = []
    sorter = RowClassifier(table, _body(table, top, below, above, remarks), header)
    rows = sorter.results
    names = field_in_title(above, table.separator)
    problems = _doubled_headings(table, top, headings) + _slipped_rows(table, top, rows) + sorter.problems
    owners = {position: heading.series for position, heading in headings.items()}
    labels = RowLabels(header, [row.cells for row in rows], owners, _series_named, date_order)
    for position, heading in enumerate(header):
        texts = {name_key(row.cells[position]): row.cells[position] for row in rows if row.cells[position]}
        if position in headings or position in labels.columns or not texts:
            continue
        if (part := label_of(heading)) and len(texts) > 1:
            listed = ", ".join(map(quoted, list(texts.values())[:3]))
            message = f"A sheet holds one field of testing, but this column names several: {listed}."
            problems.append(Problem(table.place(top, position, heading), message))
        elif part:
            names[part] = next(iter(texts.values()))
        else:
            shown = f" ({quoted(heading)})" if heading else ""
            remarks.append(
                f"Column {column_letters(position)}{shown} was left out: its heading names no series."
            )
    if problems:
        raise InputError(problems)
    columns: dict[str, list[str]] = {}
    positions: dict[str, list[tuple[int, int]]] = {}
    dates: dict[str, list[str]] = {}
    samples: dict[str, list[str]] = {}
    for position, series in owners.items():
        length = max((n for n, row in enumerate(rows, 1) if row.cells[position]), default=0)
        if series in columns:
            remarks.append(
                f"Column {column_letters(position)} ({quoted(header[position])}) was added to {series}."
            )
        columns.setdefault(series, []).extend(row.cells[position] for row in rows[:length])
        positions.setdefault(series, []).extend((row.position, position) for row in rows[:length])
        dates.setdefault(series, []).extend(labels.days(position)[:length])
        samples.setdefault(series, []).extend(labels.samples(position)[:length])
    if any(len(cells) > limits.SERIES_POINTS for cells in columns.values()):
        raise _too_long(table)
    analyte, matrix, technology = (names.get(part, "") for part in ("analyte", "matrix", "technology"))
    recovery = {h.series for at, h in headings.items() if re.search(r"(?i)(?<![a-z])rec|% ?R\b", header[at])}
    remarks += labels.remarks + sorter.remarks
    return Sheet(table, columns, positions, analyte, matrix, technology, remarks, recovery, dates, samples)


def _series_named(text: str) -> str | None:
    return heading.series if (heading := series_heading(text)) else None


def _too_long(table: Table) -> InputError:
    return InputError.at(table.place(), f"A series passes the limit of {limits.SERIES_POINTS:,} results.")


def _headings(row: list[str]) -> dict[int, Heading]:
    if any(map(_ANOVA.fullmatch, row)):
        return {}
    return {position: heading for position, cell in enumerate(row) if (heading := series_heading(cell))}


def _header_position(table: Table, candidates: list[int]) -> int | None:
    """Return the last row of headings before the first numbers that stand under any.

    A legend has none under it.
    """
    best: int | None = None
    headings: dict[int, Heading] = {}
    for position in candidates:
        row = table.row(position)
        if any(is_number(row[column]) for column in headings):
            return best
        found = _headings(row)
        named = len({heading.series for heading in found.values()})
        # A lone code among figures is a row of a log.
        if named >= max(1, len({h.series for h in headings.values()})) and (
            named > 1 or not any(map(is_number, row))
        ):
            best, headings = position, found
    several = len({heading.series for heading in headings.values()}) > 1
    return best if several or (best is not None and len(table.columns) == 1) else None


def _body(
    table: Table, top: int, below: list[int], above: list[list[str]], remarks: list[str]
) -> list[SheetRow]:
    """Return the rows under the header.

    The header may come again, as on a new page, but not under a new title.
    """
    headings = _headings(table.row(top))
    series_columns = list(headings)
    cells = table.rows()
    rows: list[SheetRow] = []
    for previous, position in zip([top, *below], below, strict=False):
        row = SheetRow(position, cells[position], series_columns, after_gap=position > previous + 1)
        again = {} if row.has_number else _headings(row.cells)
        if not rows and again.items() <= headings.items() and again:
            continue
        if again == headings or len({heading.series for heading in again.values()}) > 1:
            while rows and (rows[-1].cells in above or re.match(r"(?i)page \d", rows[-1].first)):
                rows.pop()
            if again != headings or (rows and not rows[-1].has_number):
                raise InputError.at(
                    table.place(position),
                    "A second table starts here, and may be for another field of testing. "
                    "Give each its own file, or put all the results under one row of headings.",
                )
            remarks.append(f"Row {table.row_numbers[position]} repeats the headings; results continue.")
        else:
            rows.append(row)
    return rows


def _doubled_headings(table: Table, top: int, headings: dict[int, Heading]) -> list[Problem]:
    first: dict[Heading, int] = {}
    return [
        Problem(
            table.place(top, position, table.columns[position][top]),
            f"Column {column_letters(first[heading])} is {heading.series} too. Keep one column of each.",
        )
        for position, heading in headings.items()
        if first.setdefault(heading, position) != position
    ]


def _slipped_rows(table: Table, top: int, rows: list[SheetRow]) -> list[Problem]:
    """Return rows of a text file whose cells may not be under their own headings."""
    if table.lengths is None:
        return []
    width, problems = int(table.lengths[top]), []
    for row in rows:
        length = int(table.lengths[row.position])
        extra = [cell for cell in row.cells[width:] if not is_missing(cell)]
        if any(map(is_number, extra)):
            advice = "Look for a stray separator, or a decimal comma in a file that commas separate."
        elif table.separator == " " and length != width:
            advice = "With only spaces between cells, write NA in each empty one."
        else:
            continue
        found = quoted(table.separator.join(row.cells[:length]))
        message = f"There are {length} cells in {found}, under {width} headings. {advice}"
        problems.append(Problem(table.place(row.position), message))
    return problems
