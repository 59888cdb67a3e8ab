"""The nested approach's six series, from the log."""

import numpy as np

from uncalc.errors import InputError
from uncalc.readers.log.codes import FIELD_DUPLICATES, RECOVERY_SERIES
from uncalc.readers.log.fields import MIN_RESULTS
from uncalc.worksheets.from_log.drafter import DraftData, Drafter
from uncalc.worksheets.from_log.selector import Selector
from uncalc.worksheets.from_log.series import SelectedSeries, cells


def _fill(data: Selector) -> DraftData:
    taken = {kind: data.once(_recoveries, kind) for kind in RECOVERY_SERIES}
    taken |= {kind: _pairs(data, kind) for kind in FIELD_DUPLICATES}
    lcs, mis = (len(data.field.series.get(kind, ())) for kind in ("LCS", "MIS"))
    if max(lcs, mis) < MIN_RESULTS:
        raise InputError.at(
            "", f"It has {lcs} LCS and {mis} MIS results, and needs at least {MIN_RESULTS} of either."
        )
    return DraftData({kind: each for kind, each in taken.items() if each})


def _recoveries(data: Selector, kind: str) -> SelectedSeries | None:
    """Return the figures as measured, or recoveries where any result lacks them in the field's units."""
    results = data.results
    if not len(at := data.positions(kind, results.recovery)):
        return None
    data.pooled(kind, at)
    recovery, true, parent = data.recoveries(at), data.true_values(at), results.parent[at]
    measured = (
        results.result[at] - np.where(results.parent_non_detect[at] | np.isnan(parent), 0, parent)
    ) * data.factors(at)
    failed = np.isnan(recovery)
    if ((true > 0) & (failed | (np.abs(100 * measured - recovery * true) <= 1e-9 * true))).all():
        return SelectedSeries("measured", at, [cells(np.where(failed, np.nan, measured)), cells(true)])
    return SelectedSeries("recoveries", at, [cells(recovery)], {"confirmed": "recoveries"})


def _pairs(data: Selector, kind: str) -> SelectedSeries | None:
    if kind not in data.field.series and kind not in data.field.left_out:
        return None
    first, second = data.results.parent, data.results.result
    at = data.positions(kind, first, second)
    if kind not in data.field.series:
        return None
    # A relative difference is the same in any units.
    factors = np.nan_to_num(data.factors(at), nan=1)
    return SelectedSeries("pairs", at, [cells(first[at] * factors), cells(second[at] * factors)])


DRAFTER = Drafter(_fill)
