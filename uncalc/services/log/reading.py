"""A field's usable results, for checks on its estimates."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from uncalc.models.fields import FieldOfTesting
from uncalc.services.log.loading import EVERYTHING, Loaded, Period
from uncalc.tables.log import codes
from uncalc.tables.table import Floats, Indices


@dataclass(frozen=True)
class Series:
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
) -> dict[str, Series]:
    """For each kind that has any."""
    loaded = Loaded([field], kinds, period)
    return {kind: series_at(loaded, kind, at) for kind, at in loaded.of(field).series.items()}


def results_of_each(
    fields: Iterable[FieldOfTesting], kind: str = "MIS", period: Period = EVERYTHING
) -> dict[int, Series]:
    """By each field's key, for those that have any. It takes four queries however many fields there are."""
    fields = list(fields)
    loaded = Loaded(fields, [kind], period)
    found = ((field.pk, loaded.of(field).series.get(kind)) for field in fields)
    return {pk: series_at(loaded, kind, at) for pk, at in found if at is not None}


def series_at(loaded: Loaded, kind: str, at: Indices) -> Series:
    results = loaded.results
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
    return Series(
        loaded.ids[at], results.analysed[at], loaded.imported[at], measured, true, deviations, units
    )
