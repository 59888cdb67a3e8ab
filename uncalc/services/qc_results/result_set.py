"""Stored QC results, loaded as columns."""

import datetime as dt
from collections import defaultdict
from collections.abc import Collection, Sequence
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from django.db.models import Q, QuerySet
from numpy.typing import NDArray

from uncalc.models.fields import FieldOfTesting
from uncalc.models.log import Narrowing, QCResult
from uncalc.readers.log import codes, reasons
from uncalc.readers.log.arrays import among, filled
from uncalc.readers.log.fields import FieldResults, ResultIndex
from uncalc.readers.log.reanalyses import MAX_DAYS_BETWEEN_RUNS
from uncalc.readers.log.recoveries import has_figures
from uncalc.readers.log.results import ResultRow, Results
from uncalc.readers.log.rules import settled
from uncalc.readers.table import Indices
from uncalc.services import bulk
from uncalc.services.qc_results.corrections import unsettled_results
from uncalc.services.qc_results.loading import StoredResults, material_rows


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
DETAILS = ("note", "batch", "instrument", "qualifier", "dilution", "recovery_low", "recovery_high", "column")
"""The columns that have no bearing on which results serve a field, nor on their figures."""


class QCResultSet:
    """The results that may serve some fields, oldest first, from a number of queries that does not grow."""

    def __init__(
        self,
        fields: Sequence[FieldOfTesting],
        kinds: Collection[str] = codes.QC,
        period: Period = EVERYTHING,
        *,
        omit: Collection[str] = (),
    ) -> None:
        """`omit` may name any of DETAILS, which are then left blank and not loaded."""
        self.period, self._kinds = period, set(kinds)
        # Which control samples serve a matrix depends on its other results.
        needed = kinds if self._kinds <= set(codes.OF_OWN_MATRIX) else codes.QC
        self._stored = stored = StoredResults(_queries(fields, needed, period), omit=omit)
        self.ids: Indices = stored.ids
        self.analyte, self.matrix, self.technology = stored.analyte, stored.matrix, stored.technology
        self.results = _settled(stored)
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
        return self._stored.imported

    def for_field(self, field: FieldOfTesting) -> FieldResults:
        """Return the results that serve a field. Its names are left empty, to spare their queries."""
        key = field.analyte_id, field.matrix_id, field.technology_id
        found = self.index.field(key, ("", "", ""), self.period.latest, self._narrowed[field.matrix_id])
        series, left_out = (
            {kind: at for kind, at in part.items() if kind in self._kinds}
            for part in (found.series, found.left_out)
        )
        return replace(found, series=series, left_out=left_out)


def row_of(result: QCResult) -> ResultRow:
    """Return a stored result as it is used: with its material's figures, and any reason that it is not."""
    wanted = Q(pk=result.pk)
    if not result.repeated and result.analysed is not None:
        # Its re-analyses are among these.
        span = 2 * MAX_DAYS_BETWEEN_RUNS * 86_400
        wanted |= Q(
            analyte=result.analyte_id,
            technology=result.technology_id,
            kind=result.kind,
            repeated=False,
            analysed__range=(result.analysed - span, result.analysed + span),
        )
    stored = StoredResults([QCResult.objects.filter(wanted)])
    return _settled(stored).at(int(np.argmax(stored.ids == result.pk)))


def _settled(stored: StoredResults) -> Results:
    if not len(stored.ids):
        return stored.results
    results = settled(stored.results, material_rows())
    results.conflict = np.isin(stored.ids, unsettled_results())
    # A spike that is swamped only by its material's amount may have been put back.
    if (swamped := among(results.left_out, reasons.SWAMPED) & ~filled(stored.results.left_out)).any():
        put_back = QCResult.objects.filter(kind="MIS", excluded="").exclude(judgement="")
        swamped &= np.isin(stored.ids, list(put_back.values_list("pk", flat=True)))
        results.left_out = results.left_out.replaced(swamped, "")
    return results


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
