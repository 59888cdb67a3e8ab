"""A field's usable results, for checks on its estimates."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from uncalc.models.fields import FieldOfTesting
from uncalc.readers.log import codes
from uncalc.readers.table import Floats, Indices
from uncalc.services.qc_results.result_set import EVERYTHING, Period, QCResultSet


@dataclass(frozen=True)
class ResultSeries:
    """Results of one kind, oldest first. A figure that is missing is NaN, and a date NaT."""

    ids: Indices
    dates: NDArray[np.datetime64]
    """Of analysis, by the laboratory's clock."""
    imported: NDArray[np.datetime64]
    """In UTC."""
    measured: Floats
    """For a spike or standard, what was recovered of `true`."""
    true: Floats
    """For a duplicate, the other result of the pair."""
    deviations: Floats
    """Recovery less 100, in percent. For a duplicate, the signed relative percent difference."""
    units: list[str]

    def __len__(self) -> int:
        return len(self.ids)


def results_of(
    field: FieldOfTesting, period: Period = EVERYTHING, kinds: Collection[str] = codes.QC
) -> dict[str, ResultSeries]:
    """Return a field's usable results, for each kind that has any."""
    result_set = QCResultSet([field], kinds, period)
    return {kind: series_at(result_set, kind, at) for kind, at in result_set.for_field(field).series.items()}


def results_of_each(
    fields: Iterable[FieldOfTesting], kind: str = "MIS", period: Period = EVERYTHING
) -> dict[int, ResultSeries]:
    """Return one kind of result by each field's key. More fields take no more queries."""
    fields = list(fields)
    result_set = QCResultSet(fields, [kind], period)
    found = ((field.pk, result_set.for_field(field).series.get(kind)) for field in fields)
    return {pk: series_at(result_set, kind, at) for pk, at in found if at is not None}


def series_at(result_set: QCResultSet, kind: str, at: Indices) -> ResultSeries:
    results = result_set.results
    measured = results.result[at]
    with np.errstate(all="ignore"):
        if kind in codes.DUPLICATES:
            true = results.parent[at]
            deviations = 200 * (true - measured) / (true + measured)
        else:
            true, deviations = results.reference[at], results.recovery[at] - 100
            true = np.where(true > 0, true, np.nan)
            if kind in codes.KNOWN_CONTENT:
                measured = true * results.recovery[at] / 100
    units = [results.units.texts[code] for code in results.units.codes[at].tolist()]
    return ResultSeries(
        result_set.ids[at], results.analysed[at], result_set.imported[at], measured, true, deviations, units
    )
