"""Which rows under a sheet's header are results, and which are summaries and notes."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from uncalc.errors import Problem
from uncalc.readers.names import words
from uncalc.readers.numbers import NumberCell, read_cell
from uncalc.readers.table import Floats, Table, quoted

_STATISTICS = {
    *("mean", "average", "avg", "median", "std", "stdev", "stddev", "stdv", "deviation", "variance", "rsd"),
    *("bias", "recovery", "count", "min", "max", "minimum", "maximum", "range", "sum", "total", "subtotal"),
    *("totals", "ucl", "lcl", "uwl", "lwl", "limit", "limits", "uncertainty", "summary", "statistics"),
    *("mittelwert", "standardabweichung", "summe", "moyenne", "ecart", "media", "promedio", "desviacion"),
}
# These may also be an analyst's initials or a flag.
_SHORT_STATISTICS = {"sd", "s", "n", "cv", "se", "var", "dev", "df", "u"}
_QUALIFIERS = {
    *(
        "standard",
        "relative",
        "percent",
        "pct",
        "of",
        "results",
        "number",
        "grand",
        "overall",
        "st",
        "d",
        "p",
    ),
    *(
        "upper",
        "lower",
        "control",
        "warning",
        "type",
        "estandar",
        "arithmetic",
        "value",
        "sample",
        "1",
        "2",
        "3",
    ),
}
_MAX_SUMMARY_ROWS = 12
_PEOPLE = re.compile(r"(?i)\b(?:analyst|operator|technician|chemist|initials|by)\b")
_WORD = re.compile(r"[^\W\d_]{3}")
_read_once = lru_cache(maxsize=4096)(read_cell)


@dataclass
class SheetRow:
    position: int
    cells: list[str]
    series_columns: Sequence[int]
    after_gap: bool

    @cached_property
    def readings(self) -> list[NumberCell]:
        return [_read_once(self.cells[column]) for column in self.series_columns]

    @cached_property
    def has_number(self) -> bool:
        return any(reading.is_number or reading.non_detect for reading in self.readings)

    @property
    def first(self) -> str:
        return next(filter(None, self.cells))

    @property
    def label(self) -> str:
        """What stands to the left of the series."""
        return " ".join(filter(None, self.cells[: self.series_columns[0]]))


class RowClassifier:
    """Sorts the rows into `results`, `remarks` on those left out, and `problems` where it cannot tell."""

    def __init__(self, table: Table, rows: list[SheetRow], header: list[str]) -> None:
        self.table, self.header = table, header
        self.notes: list[tuple[int, str]] = []
        self.problems: list[Problem] = []
        self.results = self._without_unlabelled_summary(self._without_labelled(rows))
        self.remarks = [remark for _, remark in sorted(self.notes)]

    def _leave_out(self, row: SheetRow, why: str) -> None:
        number = self.table.row_numbers[row.position]
        self.notes.append((row.position, f"Row {number} ({quoted(row.first)}) was left out: {why}."))

    def _without_labelled(self, rows: list[SheetRow]) -> list[SheetRow]:
        last = max((row.position for row in rows if row.has_number and not _is_prose(row.first)), default=-1)
        labels = Counter(_shape(row.label) for row in rows if row.has_number)
        usual = [row.position for row in rows if row.has_number and labels[_shape(row.label)] > 2]
        last_usual = max(usual, default=self.table.height)
        of_people = any(_PEOPLE.search(heading) for heading in self.header)
        kept: list[SheetRow] = []
        in_summary = titled = gap = False
        for index, row in enumerate(rows):
            near_end = len(rows) - index <= _MAX_SUMMARY_ROWS
            gap = gap or row.after_gap
            # A label unlike any other, below all those that run as the results' labels do.
            shape = _shape(row.label)
            alone = bool(shape) and labels[shape] == 1 and not of_people
            odd_label = alone and row.position > last_usual
            if self._is_summary(row, near_end and (in_summary or gap or alone or not row.label)):
                self._leave_out(row, "it is a summary of the results")
                in_summary, titled = bool(kept), not row.has_number
            elif not row.has_number and _is_note(row, row.position > last):
                if not all(reading.missing for reading in row.readings) or _is_prose(row.first):
                    self._leave_out(row, "it is a note")
            elif (in_summary and (titled or odd_label)) or (
                gap and row.position > last and _is_prose(row.first)
            ):
                self._leave_out(row, "it stands among the summaries and notes")
            elif odd_label and near_end and (gap or not re.search(r"\d", row.label)):
                self._leave_out(row, "it has a label of its own, below the results")
                in_summary = True
            elif in_summary and (not row.label or (shape and labels[shape] == 1)):
                self.problems.append(
                    Problem(
                        self.table.place(row.position),
                        f"This row ({quoted(row.first)}) is below a summary row, and may be one too. "
                        "Move it up among the results, or delete it.",
                    )
                )
            else:
                row.after_gap, gap, in_summary = gap, False, False
                kept.append(row)
        return kept

    def _is_summary(self, row: SheetRow, short_words_count: bool) -> bool:
        """Return whether a row is a summary.

        By a label that comes first in its row, or that stands in a column with no heading.
        """
        for position, cell in enumerate(row.cells):
            if not (cell[:1].isalpha() or cell[:1] == "%") or read_cell(cell).non_detect:
                continue
            if position > row.series_columns[0] and cell != row.first and self.header[position]:
                continue
            found = set(words(cell))
            if found <= _STATISTICS | _SHORT_STATISTICS | _QUALIFIERS and (
                found & _STATISTICS or (short_words_count and found & _SHORT_STATISTICS)
            ):
                return True
        return False

    def _without_unlabelled_summary(self, rows: list[SheetRow]) -> list[SheetRow]:
        """Return the rows, less a summary at their end.

        The last rows are a summary if they equal statistics of the rest too closely for chance.
        """
        if len(rows) < 4:
            return rows
        values = np.array([[_value(reading) for reading in row.readings] for row in rows])
        gaps = sum(row.after_gap for row in rows[1:])
        for start in range(max(3, len(rows) - _MAX_SUMMARY_ROWS), len(rows)):
            apart = rows[start].after_gap and gaps <= 3
            statistics = _statistics(values[:start])
            chances = [_chance(rows[i], values[i], statistics) for i in range(start, len(rows))]
            if (min(chances) < 1e-3 and max(chances) < 1) or (
                apart and (max(chances) < 0.2 or min(chances) < 1e-4)
            ):
                if not apart and min(chances) > 1e-5:
                    continue
                for row in rows[start:]:
                    self._leave_out(row, "it has no label, but holds statistics of the results above it")
                return rows[:start]
        for row in rows[max(1, len(rows) - _MAX_SUMMARY_ROWS) :]:
            if row.after_gap and gaps <= 3:
                number = self.table.row_numbers[row.position]
                remark = f"Row {number} follows a gap, and was read as results. Delete it if it is not."
                self.notes.append((row.position, remark))
        return rows


@lru_cache(maxsize=1024)
def _shape(label: str) -> str:
    """Return a label less its running number or date."""
    label = re.sub(r"(?i)\b(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*(?=\W*\d)", "", label)
    return re.sub(r"[\d\W]+", "", label)


def _is_prose(text: str) -> bool:
    return bool(_WORD.search(text)) and not (
        _read_once(text).non_detect or re.match(r"#[A-Z]+[/!?]|Err:|=", text)
    )


def _is_note(row: SheetRow, below_results: bool) -> bool:
    """Return whether a row is a note.

    A single word among the results is no note: it stands where a number should, and must be seen.
    """
    texts = [
        row.cells[c]
        for c, reading in zip(row.series_columns, row.readings, strict=True)
        if not reading.missing
    ]
    if all(
        re.fullmatch(r"[-=_*:#]+|```\w*|[(\[]?(?:%|percent)[ a-z.]*[)\]]?", text, re.IGNORECASE)
        for text in texts
    ):
        return True
    if not _is_prose(row.first):
        return False
    return (
        row.first.startswith(("#", "*"))
        or len(row.first.split()) > 2
        or (below_results and (row.after_gap or len(row.series_columns) > len(texts) or ":" in row.first))
    )


def _value(reading: NumberCell) -> float:
    """Return the smaller reading of 1,234, since deviations and recoveries do not run to thousands."""
    return min((v for v in (reading.point, reading.comma) if v is not None), key=abs, default=np.nan)


def _statistics(values: Floats) -> Floats:
    """Return a row for each statistic that people put under a column, the standard deviation first."""
    columns = []
    for column in values.T:
        x = column[~np.isnan(column)]
        if len(x) < 2:
            columns.append([np.nan] * 11)
            continue
        sd, mean = x.std(ddof=1), x.mean()
        rsd = 100 * sd / abs(mean) if abs(mean) > 1e-100 else np.nan
        columns.append(
            [sd, x.std(), sd**2, mean, 100 + mean, rsd, len(x), x.sum(), x.min(), x.max(), np.median(x)]
        )
    return np.array(columns).T


def _chance(row: SheetRow, values: Floats, statistics: Floats) -> float:
    """Return roughly how likely a row of results is to equal one statistic in every column, to the digits
    shown.
    """
    texts = [row.cells[column] for column in row.series_columns]
    steps = np.array([10.0 ** -len(m[1]) if (m := re.search(r"[.,](\d{1,12})", t)) else 1.0 for t in texts])
    telling = ~np.isnan(values) & (statistics[0] > 0)
    # A whole step, since the summary may come from results with more digits than those shown.
    equal = np.abs(statistics - values) <= steps * 1.01
    if not telling.any() or not equal[:, telling].all(axis=1).any():
        return 1.0
    spread, distance = statistics[0][telling], np.abs(values - statistics[3])[telling]
    density = np.exp(-0.5 * np.minimum(distance / spread, 3) ** 2) / (2.5 * spread)
    return float(np.minimum(0.99, 2 * steps[telling] * density).prod())
