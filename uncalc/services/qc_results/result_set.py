"""Stored QC results, loaded as columns."""

import datetime as dt
from collections import defaultdict
from collections.abc import Collection, Sequence
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from django.db.models import IntegerField, QuerySet
from django.db.models.functions import Cast
from numpy.typing import NDArray

from uncalc.models.fields import FieldOfTesting
from uncalc.models.log import ImportFile, Narrowing, QCResult
from uncalc.readers.log import codes
from uncalc.readers.log.fields import FieldResults, ResultIndex, has_figures
from uncalc.readers.log.results import Results
from uncalc.readers.table import Column, Indices
from uncalc.services import bulk

_NO_DATE = np.iinfo(np.int64).min
_COLUMNS: dict[str, Any] = {
    **dict.fromkeys(("pk", "analyte", "matrix", "technology", "file", "row", "analysed"), np.int64),
    **dict.fromkeys(("result", "reference", "parent", "recovery"), np.float64),
    **dict.fromkeys(("non_detect", "parent_non_detect", "surrogate"), bool),
    **dict.fromkeys(("kind", "units", "sample_id", "excluded", "sheet"), Column),
}


@dataclass(frozen=True)
class Period:
    """From `start` to `end` inclusive and, within that, the `latest` so many of each series."""

    start: dt.date | None = None
    end: dt.date | None = None
    latest: int | None = None

    def __str__(self) -> str:
        which = f"the latest {self.latest} results of each series" if self.latest else "all results"
        return which + (f" from {self.start}" if self.start else "") + (f" to {self.end}" if self.end else "")


EVERYTHING = Period()


class QCResultSet:
    """The results that may serve some fields, oldest first, from a number of queries that does not grow."""

    def __init__(
        self, fields: Sequence[FieldOfTesting], kinds: Collection[str] = codes.QC, period: Period = EVERYTHING
    ) -> None:
        self.period = period
        found = _columns(_queries(fields, kinds, period))
        # Undated results come first, so that they are never taken for the latest.
        order = np.lexsort((found["pk"], found["analysed"]))
        found = {name: c.take(order) if isinstance(c, Column) else c[order] for name, c in found.items()}
        self.ids: Indices = found.pop("pk")
        self.analyte, self.matrix, self.technology = map(found.pop, ("analyte", "matrix", "technology"))
        files, self._file = np.unique(found.pop("file"), return_inverse=True)
        self._files = _files(files.tolist())
        blank = Column.filled("", len(order))
        self.results = Results(
            **dict.fromkeys(("analyte", "matrix", "technology", "code", "note"), blank),  # type: ignore[arg-type]
            analysed=found.pop("analysed").view("datetime64[s]"),
            quantitation_limit=np.full(len(order), np.nan),
            left_out=found.pop("excluded"),
            file=Column([name for name, _ in self._files], self._file),
            **found,
        )
        self._narrowed: dict[int, list[int]] = defaultdict(list)
        for matrix, clean in Narrowing.objects.values_list("matrix", "clean_matrix"):
            self._narrowed[matrix].append(clean)
        self._index()

    def _index(self) -> None:
        self.index = ResultIndex(self.results, self.analyte, self.matrix, self.technology)
        self.has_figures, self.usable = has_figures(self.results), self.index.usable

    def with_reason(self, result: int, reason: str) -> "QCResultSet":
        """Return these results as they would be with one excluded or, with no reason, put back."""
        other = copy(self)
        other.results = replace(
            self.results, left_out=self.results.left_out.replaced(self.ids == result, reason)
        )
        other._index()
        return other

    @cached_property
    def imported(self) -> NDArray[np.datetime64]:
        """When each result entered the log, in UTC."""
        times = [at.astimezone(dt.UTC).replace(tzinfo=None) if at else None for _, at in self._files]
        return np.array(times, "datetime64[us]")[self._file]

    def for_field(self, field: FieldOfTesting) -> FieldResults:
        """Return the results that serve a field. Its names are left empty, to spare their queries."""
        key = field.analyte_id, field.matrix_id, field.technology_id
        return self.index.field(key, ("", "", ""), self.period.latest, self._narrowed[field.matrix_id])


def _queries(
    fields: Sequence[FieldOfTesting], kinds: Collection[str], period: Period
) -> list[QuerySet[QCResult]]:
    if not fields or not kinds:
        return []
    results = QCResult.objects.filter(repeated=False, kind__in=kinds)
    if period.start:
        results = results.filter(analysed__gte=_seconds(period.start))
    if period.end:
        results = results.filter(analysed__lt=_seconds(period.end) + 86_400)
    own = results.filter(surrogate=False)
    analytes, technologies = {f.analyte_id for f in fields}, {f.technology_id for f in fields}
    if len(analytes) + len(technologies) <= bulk.MAX_PARAMETERS:
        own = own.filter(analyte__in=analytes, technology__in=technologies)
        results = results.filter(technology__in=technologies)
    return [own, results.filter(surrogate=True)]


def _seconds(day: dt.date) -> int:
    return (day - dt.date(1970, 1, 1)).days * 86_400


def _columns(queries: list[QuerySet[QCResult]]) -> dict[str, Any]:
    parts: dict[str, list[Any]] = {name: [] for name in _COLUMNS}
    # SQLite's own booleans would each be converted by a call to Python.
    selected = [Cast(name, IntegerField()) if kind is bool else name for name, kind in _COLUMNS.items()]
    for query in queries:
        for columns in bulk.columns_of(query.values_list(*selected)):
            for (name, kind), cells in zip(_COLUMNS.items(), columns, strict=True):
                if name == "analysed" and None in cells:
                    cells = tuple(_NO_DATE if cell is None else cell for cell in cells)
                parts[name].append(Column.of(cells) if kind is Column else np.array(cells, kind))
    return {
        name: Column.joined(parts[name])
        if kind is Column
        else np.concatenate([np.zeros(0, kind), *parts[name]])
        for name, kind in _COLUMNS.items()
    }


def _files(pks: list[int]) -> list[tuple[str, dt.datetime | None]]:
    files = ImportFile.objects.filter(pk__range=(min(pks, default=0), max(pks, default=0)))
    found = {pk: (name, at) for pk, name, at in files.values_list("pk", "name", "source__imported_at")}
    return [found[pk] for pk in pks]
