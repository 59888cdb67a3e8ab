"""The nested approach's six series, from the log."""

from typing import Any

import numpy as np

from uncalc.errors import InputError
from uncalc.tables.log.codes import FIELD_DUPLICATES, RECOVERY_SERIES
from uncalc.tables.log.fields import Field
from uncalc.worksheets.from_log.drafter import Drafter, Filling, Taken, cells, positions


def _fill(field: Field) -> Filling:
    if field.lacks:
        raise InputError.at("", field.lacks)
    taken = {kind: _recoveries(field, kind) for kind in RECOVERY_SERIES}
    taken |= {kind: _pairs(field, kind) for kind in FIELD_DUPLICATES}
    series = {kind: each for kind, each in taken.items() if each}
    units = field.usual_units()
    settings = {"units": units} if units and "%" not in units and len(units) <= 60 else {}
    if field.left_out:
        return Filling(series, settings)
    return Filling(
        series, settings, {"series": {kind: _given(each) for kind, each in series.items()}, **settings}
    )


def _recoveries(field: Field, kind: str) -> Taken | None:
    """The figures as the files have them, unless a reported recovery had to stand in for any."""
    results = field.results
    if not len(at := positions(field, kind, results.recovery)):
        return None
    recovery, true, parent = results.recovery[at], results.reference[at], results.parent[at]
    measured = results.result[at] - np.where(results.parent_non_detect[at] | np.isnan(parent), 0, parent)
    if ((true > 0) & (np.abs(100 * measured - recovery * true) <= 1e-9 * true)).all():
        return Taken("measured", at, [cells(measured), cells(true)])
    return Taken("recoveries", at, [cells(recovery)], {"confirmed": "recoveries"})


def _pairs(field: Field, kind: str) -> Taken | None:
    results = field.results
    if kind not in field.series or not len(at := positions(field, kind, results.parent, results.result)):
        return None
    return Taken("pairs", at, [cells(results.parent[at]), cells(results.result[at])])


def _given(taken: Taken) -> dict[str, Any]:
    columns = [list(map(float, column)) for column in taken.columns]
    if taken.form == "pairs":
        return {"pairs": [list(pair) for pair in zip(*columns, strict=True)]}
    return dict(zip((taken.form, "reference"), columns, strict=False))


DRAFTER = Drafter((*RECOVERY_SERIES, *FIELD_DUPLICATES), _fill)
