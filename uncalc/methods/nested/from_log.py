"""The nested approach's six series, from the log."""

import numpy as np

from uncalc.errors import InputError
from uncalc.readers.log.codes import FIELD_DUPLICATES, RECOVERY_SERIES
from uncalc.readers.log.fields import FieldResults
from uncalc.worksheets.from_log.drafter import DraftData, Drafter, SelectedSeries, cells, positions


def _fill(field: FieldResults) -> DraftData:
    if field.lacks:
        raise InputError.at("", field.lacks)
    taken = {kind: _recoveries(field, kind) for kind in RECOVERY_SERIES}
    taken |= {kind: _pairs(field, kind) for kind in FIELD_DUPLICATES}
    series = {kind: each for kind, each in taken.items() if each}
    units = field.usual_units()
    settings = {"units": units} if units and "%" not in units and len(units) <= 60 else {}
    return DraftData(series, settings)


def _recoveries(field: FieldResults, kind: str) -> SelectedSeries | None:
    """Return the figures as the files have them, unless a reported recovery had to stand in for any."""
    results = field.results
    if not len(at := positions(field, kind, results.recovery)):
        return None
    recovery, true, parent = results.recovery[at], results.reference[at], results.parent[at]
    measured = results.result[at] - np.where(results.parent_non_detect[at] | np.isnan(parent), 0, parent)
    if ((true > 0) & (np.abs(100 * measured - recovery * true) <= 1e-9 * true)).all():
        return SelectedSeries("measured", at, [cells(measured), cells(true)])
    return SelectedSeries("recoveries", at, [cells(recovery)], {"confirmed": "recoveries"})


def _pairs(field: FieldResults, kind: str) -> SelectedSeries | None:
    results = field.results
    if kind not in field.series or not len(at := positions(field, kind, results.parent, results.result)):
        return None
    return SelectedSeries("pairs", at, [cells(results.parent[at]), cells(results.result[at])])


DRAFTER = Drafter((*RECOVERY_SERIES, *FIELD_DUPLICATES), _fill)
