"""Fields of testing, and the results that serve each."""

from __future__ import annotations

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from uncalc.names import Names, name_key
from uncalc.readers.log import codes
from uncalc.readers.log.arrays import among, filled, group_numbers, groups
from uncalc.readers.log.results import Results
from uncalc.readers.table import Column, Flags, Indices

MIN_RESULTS = 7
_ANY = -1
_NONE: Indices = np.zeros(0, np.int64)
_CLEAN = {name_key(matrix) for matrix in codes.CLEAN_MATRICES}


@dataclass(frozen=True)
class FieldResults:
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
        if max(lcs, mis) >= MIN_RESULTS:
            return None
        return f"It has {lcs} LCS and {mis} MIS results, and needs at least {MIN_RESULTS} of either."

    def nested_series(self) -> dict[str, dict[str, Any]]:
        """Return the `series` of a nested input document."""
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
        """Return the units of most of this field's own results, or failing those, of all that serve it."""
        kinds = [kind for kind in self.series if kind in codes.OF_OWN_MATRIX] or list(self.series)
        written = self.results.units
        found = Counter(
            written.texts[code] for kind in kinds for code in written.codes[self.series[kind]].tolist()
        )
        return next((text for text, _ in found.most_common() if text), "")


class ResultIndex:
    """Which results serve each field of testing. Analytes, matrices and technologies are given as numbers.

    Matrix spikes and duplicates serve their own matrix. All other QC serves every matrix of its analyte and
    technology. A surrogate stands as MIS for the analytes of its technology that have too few matrix spikes
    of their own.
    """

    def __init__(
        self,
        results: Results,
        analyte: Indices,
        matrix: Indices,
        technology: Indices,
        in_period: Flags | None = None,
    ) -> None:
        self.results, self.matrix = results, matrix
        self.usable: Flags = has_figures(results) & ~filled(results.left_out)
        analyte = np.where(results.surrogate, _ANY, analyte)
        owner = np.where(among(results.kind, *codes.OF_OWN_MATRIX), matrix, _ANY)
        # Undated results come first, so that they are never taken for the latest.
        by_date = np.argsort(results.analysed.view(np.int64), kind="stable")
        self._series: dict[tuple[int, int, int], dict[str, Indices]] = defaultdict(dict)
        for at in groups(group_numbers(analyte, owner, technology, results.kind), by_date):
            key = int(analyte[at[0]]), int(owner[at[0]]), int(technology[at[0]])
            self._series[key][results.kind[at[0]]] = at if in_period is None else at[in_period[at]]
        self._rank = np.argsort(by_date)

    def field(
        self,
        key: tuple[int, int, int],
        names: Names,
        latest: int | None = None,
        clean_matrices: Sequence[int] = (),
    ) -> FieldResults:
        """Return a field's results. With `clean_matrices`, only standards and blanks run in those serve."""
        analyte, matrix, technology = key
        serving = self._series.get((analyte, _ANY, technology), {})
        if clean_matrices:
            serving = {kind: at[np.isin(self.matrix[at], clean_matrices)] for kind, at in serving.items()}
        serving = serving | self._series.get(key, {})
        surrogates = self._series.get((_ANY, matrix, technology), {}).get("MIS", _NONE)
        if self.usable[surrogates].any() and self.usable[serving.get("MIS", _NONE)].sum() < MIN_RESULTS:
            serving["MIS"] = surrogates
        series, left_out = {}, {}
        for kind, at in serving.items():
            used, others = at[self.usable[at]], at[~self.usable[at]]
            if latest and len(used) > latest:
                used = used[-latest:]
                others = others[self._rank[others] > self._rank[used[0]]]
            if len(used):
                series[kind] = used
            if len(others):
                left_out[kind] = others
        return FieldResults(*names, series, left_out, self.results)


def has_figures(results: Results) -> Flags:
    """Return whether each result has what its kind needs, so that it can be used or put back."""
    no_recovery = among(results.kind, *codes.KNOWN_CONTENT) & np.isnan(results.recovery)
    no_pair = among(results.kind, *codes.DUPLICATES) & ~(np.minimum(results.result, results.parent) > 0)
    no_blank = among(results.kind, "blank") & np.isnan(results.result) & ~results.non_detect
    return np.asarray(~(no_recovery | no_pair | no_blank))


def field_names(results: Results) -> list[Names]:
    """Return the fields of testing that results call for, sorted. Each name must have one spelling.

    A clean matrix, or an unnamed one, is a field only where the analyte and technology have no other.
    """
    own = among(results.kind, *codes.OF_OWN_MATRIX)
    stands_in = results.surrogate & own & has_figures(results) & ~filled(results.left_out)
    numbers = group_numbers(
        results.analyte, results.matrix, results.technology, own, results.surrogate, stands_in
    )
    spiked: dict[tuple[str, str], set[str]] = defaultdict(set)
    run_in: dict[tuple[str, str], set[str]] = defaultdict(set)
    with_surrogates: dict[str, set[str]] = defaultdict(set)
    for at in np.unique(numbers, return_index=True)[1].tolist():
        test = results.analyte[at], results.technology[at]
        if stands_in[at]:
            with_surrogates[test[1]].add(results.matrix[at])
        elif not results.surrogate[at]:
            (spiked if own[at] else run_in)[test].add(results.matrix[at])
    found = []
    for test in {*spiked, *run_in}:
        matrices = spiked[test] | with_surrogates[test[1]] or run_in[test] - {""} or run_in[test]
        found += [
            (test[0], m, test[1]) for m in {m for m in matrices if name_key(m) not in _CLEAN} or matrices
        ]
    return sorted(found, key=lambda names: [name.casefold() for name in names])


def group_fields(
    results: Results, start: dt.date | None = None, end: dt.date | None = None, latest: int | None = None
) -> list[FieldResults]:
    """Return the fields of testing, sorted by name, with their results from `start` to `end` inclusive."""
    analyte, matrix, technology = map(_one_spelling, (results.analyte, results.matrix, results.technology))
    index = ResultIndex(
        results, analyte.codes, matrix.codes, technology.codes, _in_period(results, start, end)
    )
    a, m, t = ({text: code for code, text in enumerate(c.texts)} for c in (analyte, matrix, technology))
    return [
        index.field((a[names[0]], m[names[1]], t[names[2]]), names, latest)
        for names in field_names(replace(results, analyte=analyte, matrix=matrix, technology=technology))
    ]


def _one_spelling(column: Column) -> Column:
    """Return each name as it is most often written."""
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
