"""Fields of testing, and the results that serve each."""

from __future__ import annotations

import datetime as dt
from collections import Counter
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from uncalc.tables.log import codes
from uncalc.tables.log.arrays import among, filled, group_numbers, groups
from uncalc.tables.log.results import Results
from uncalc.tables.names import name_key
from uncalc.tables.table import Column, Flags, Indices

FEWEST_RESULTS = 7
_CLEAN = {name_key(matrix) for matrix in codes.CLEAN_MATRICES}


@dataclass(frozen=True)
class Field:
    analyte: str
    matrix: str
    technology: str
    series: dict[str, Indices]
    """For each kind that has any, the positions in `results` of those to use, oldest first."""
    left_out: dict[str, Indices]
    """Likewise for those of the period that are not to be used."""
    results: Results = field(repr=False)

    @property
    def lacks(self) -> str | None:
        """Why there can be no nested estimate, if there cannot."""
        lcs, mis = (len(self.series.get(kind, ())) for kind in ("LCS", "MIS"))
        if max(lcs, mis) >= FEWEST_RESULTS:
            return None
        return f"It has {lcs} LCS and {mis} MIS results, and needs at least {FEWEST_RESULTS} of either."

    def nested_series(self) -> dict[str, dict[str, Any]]:
        """The `series` of a nested input document."""
        series: dict[str, dict[str, Any]] = {}
        for kind in (*codes.RECOVERY_SERIES, *codes.FIELD_DUPLICATES):
            if (at := self.series.get(kind)) is None:
                continue
            if kind in codes.RECOVERY_SERIES:
                series[kind] = {"recoveries": self.results.recovery[at].tolist()}
            else:
                series[kind] = {
                    "pairs": np.column_stack([self.results.parent[at], self.results.result[at]]).tolist()
                }
        return series

    def usual_units(self) -> str:
        """The units of most of this field's own results, or failing those, of all that serve it."""
        kinds = [kind for kind in self.series if kind in codes.OF_OWN_MATRIX] or list(self.series)
        written = self.results.units
        found = Counter(
            written.texts[code] for kind in kinds for code in written.codes[self.series[kind]].tolist()
        )
        return next((text for text, _ in found.most_common() if text), "")


def group_fields(
    results: Results,
    start: dt.date | None = None,
    end: dt.date | None = None,
    latest: int | None = None,
) -> list[Field]:
    """The fields of testing, sorted by name, with their results from `start` to `end` inclusive.

    Matrix spikes and duplicates serve their own matrix. All other QC serves every matrix of its analyte and
    technology. A surrogate stands as MIS for the analytes of its technology that have too few matrix spikes
    of their own.
    """
    analyte, matrix, technology = map(_one_spelling, (results.analyte, results.matrix, results.technology))
    in_period = _in_period(results, start, end)
    # Undated results come first, so that they are never taken for the latest.
    by_date = np.argsort(results.analysed.view(np.int64), kind="stable")
    state = np.where(in_period, np.where(_usable(results), 0, 1), 2)

    surrogates: dict[tuple[str, str], Indices] = {}
    if results.surrogate.any():
        chosen = by_date[(results.surrogate & (state == 0))[by_date]]
        surrogates = {
            (technology[at[0]], matrix[at[0]]): at for at in groups(group_numbers(technology, matrix), chosen)
        }

    own = among(results.kind, *codes.OF_OWN_MATRIX)
    place = np.where(own, matrix.codes + 1, 0)
    numbers = group_numbers(analyte, technology, Column(["", *matrix.texts], place), results.kind, state)
    methods: dict[tuple[str, str], list[_Batch]] = {}
    for at in groups(numbers, by_date[~results.surrogate[by_date]]):
        first = int(at[0])
        batch = (matrix[first] if own[first] else None, results.kind[first], int(state[first]), at)
        methods.setdefault((analyte[first], technology[first]), []).append(batch)

    fields = []
    for (name, method), batches in methods.items():
        matrices = {each for each, *_ in batches if each is not None} | {
            m for t, m in surrogates if t == method
        }
        if not matrices:
            matrices = {text for *_, at in batches for text in matrix.take(at).texts}
            matrices = matrices - {""} or matrices
        for each in {each for each in matrices if name_key(each) not in _CLEAN} or matrices:
            series: dict[str, Indices] = {}
            left_out: dict[str, Indices] = {}
            for owner, kind, outcome, at in batches:
                if owner in (None, each) and outcome < 2 and len(at):
                    (left_out if outcome else series)[kind] = at
            if (method, each) in surrogates and len(series.get("MIS", ())) < FEWEST_RESULTS:
                series["MIS"] = surrogates[method, each]
            if latest:
                series = {kind: at[-latest:] for kind, at in series.items()}
            fields.append(Field(name, each, method, series, left_out, results))
    return sorted(fields, key=lambda f: (f.analyte.casefold(), f.matrix.casefold(), f.technology.casefold()))


# Results of one kind: the matrix that owns them if any, the kind, 0 used or 1 left out or 2 out of period.
_Batch = tuple[str | None, str, int, Indices]


def _one_spelling(column: Column) -> Column:
    """Each name as it is most often written."""
    spellings: dict[str, str] = {}
    for code in np.argsort(-np.bincount(column.codes, minlength=len(column.texts)), kind="stable").tolist():
        spellings.setdefault(name_key(column.texts[code]), column.texts[code])
    return column.map(lambda name: spellings[name_key(name)])


def _in_period(results: Results, start: dt.date | None, end: dt.date | None) -> Flags:
    inside = np.ones(len(results), bool)
    if start:
        inside &= results.analysed >= np.datetime64(start, "D")
    if end:
        inside &= results.analysed < np.datetime64(end, "D") + 1
    return inside


def _usable(results: Results) -> Flags:
    no_recovery = among(results.kind, *codes.RECOVERY_SERIES) & np.isnan(results.recovery)
    no_pair = among(results.kind, *codes.DUPLICATES) & ~(np.minimum(results.result, results.parent) > 0)
    return np.asarray(~(filled(results.left_out) | no_recovery | no_pair))
