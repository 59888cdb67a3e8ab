"""The columns that say when each row of a sheet was analysed, and of which sample."""

from __future__ import annotations

import datetime as dt
from collections.abc import Callable, Sequence

import numpy as np

from uncalc.readers.dates import DateOrder, read_dates
from uncalc.readers.names import words
from uncalc.readers.numbers import is_number
from uncalc.readers.table import column_letters, quoted

_DATE = {"date", "dates", "datum", "fecha", "datetime", "analysed", "analyzed"}
_ANALYSIS = {"analysis", "analysed", "analyzed", "run", "test", "tested", "measured", "measurement"}
_OTHER_EVENTS = {"collected", "collection", "sampled", "sampling", "sample", "received", "prep", "prepared"}
_NEVER = {"expiry", "expires", "expiration", "due", "printed", "report", "reported", "approved", "reviewed"}
_FILLING = {"of", "on", "and", "time", "the", "yyyy", "yy", "mm", "dd", "m", "d", "y"}
_SAMPLE = {"sample", "id", "sample id", "sample name", "sample no", "sample number", "lab id", "qc id"}

SeriesOf = Callable[[str], str | None]


class RowLabels:
    """The date and sample name of each row, for each column of results.

    `owners` gives the series of each such column, and `series_of` the series that some words name, as in
    `LCS date`.
    """

    def __init__(
        self,
        header: Sequence[str],
        rows: Sequence[Sequence[str]],
        owners: dict[int, str],
        series_of: SeriesOf = lambda text: None,
        order: DateOrder | None = None,
    ) -> None:
        self.header, self.rows, self.owners = header, rows, owners
        self.remarks: list[str] = []
        others = {at: words(text) for at, text in enumerate(header) if at not in owners and len(text) < 80}
        named = {at: found for at, found in others.items() if _DATE & {*found} and not _NEVER & {*found}}
        of_analysis = {at: found for at, found in named.items() if not _OTHER_EVENTS & {*found}}
        self._series = {
            at: series_of(" ".join(word for word in found if word not in _DATE | _ANALYSIS | _FILLING))
            for at, found in (of_analysis or named).items()
        }
        self._days = {at: days for at in self._series if any(days := self._read(at, order))}
        self._samples = [at for at, found in others.items() if " ".join(found) in _SAMPLE]
        serving = (self._serving(column, each) for column in owners for each in (self._days, self._samples))
        self.columns = {at for at in serving if at is not None}
        """Those that were read."""

    def days(self, column: int) -> list[str]:
        """Return each row's day in ISO form, or empty."""
        at = self._serving(column, self._days)
        return [""] * len(self.rows) if at is None else self._days[at]

    def samples(self, column: int) -> list[str]:
        at = self._serving(column, self._samples)
        return ["" if at is None else row[at].strip()[:200] for row in self.rows]

    def _serving(self, column: int, candidates: Sequence[int] | dict[int, list[str]]) -> int | None:
        """Return the column that names this series, or else the nearest on the side of the first."""
        own = [at for at in candidates if self._series.get(at) == self.owners[column]]
        shared = own or [at for at in candidates if not self._series.get(at)]
        if not shared:
            return None
        if shared[0] < min(self.owners):
            return max((at for at in shared if at < column), default=shared[0])
        return min((at for at in shared if at > column), default=shared[-1])

    def _read(self, column: int, order: DateOrder | None) -> list[str]:
        cells = [row[column].strip() for row in self.rows]
        found = read_dates(cells, order)
        if np.isnat(found.values).all():
            return []
        name = f"Column {column_letters(column)} ({quoted(self.header[column])})"
        if found.undecided:
            order = _likelier_order(cells)
            self.remarks.append(
                f"{name} has dates such as {quoted(cells[found.undecided[0]])}, which were read {order}. "
                "If that is wrong, write them like 2024-03-31."
            )
            found = read_dates(cells, order)
        if found.problems:
            first = next(iter(found.problems.values()))
            self.remarks.append(f"{name} leaves {len(found.problems)} of its rows with no date. {first}")
        return _iso(found.values)


def days_in(cells: Sequence[str]) -> list[str] | None:
    """Return the days of a column with no heading, if every cell is plainly a date."""
    found = read_dates(cells)
    if not any(cells) or found.problems or found.undecided or any(map(is_number, cells)):
        return None
    return days if any(days := _iso(found.values)) else None


def _iso(moments: np.typing.NDArray[np.datetime64]) -> list[str]:
    return [day.replace("NaT", "") for day in np.datetime_as_string(moments, "D").tolist()]


def _likelier_order(cells: list[str]) -> DateOrder:
    """Return day first only where that alone puts the rows in order and in the past."""

    def plausible(order: DateOrder) -> bool:
        days = [day for day in _iso(read_dates(cells, order).values) if day]
        return sorted(days) in (days, days[::-1]) and max(days) <= dt.date.today().isoformat()

    return "day-first" if plausible("day-first") and not plausible("month-first") else "month-first"
