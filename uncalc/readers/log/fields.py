"""Fields of testing, and the results that serve each."""

from __future__ import annotations

import datetime as dt
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from uncalc.names import Names, name_key
from uncalc.readers.log import codes, matrices, reasons
from uncalc.readers.log.arrays import among, combined, filled, group_numbers, groups
from uncalc.readers.log.recoveries import has_figures
from uncalc.readers.log.results import Results
from uncalc.readers.table import Column, Flags, Indices

MIN_RESULTS = 7
_ANY = -1
_NONE: Indices = np.zeros(0, np.int64)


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
    def undetected(self) -> dict[str, Indices]:
        """The failed spikes among those left out: not detected, or reported as 0 with no figures."""
        return self._left_out_for(reasons.NOT_DETECTED)

    @property
    def unassigned(self) -> dict[str, Indices]:
        """Those left out only for want of a true value. They still give a chart and a precision."""
        found = self._left_out_for(*reasons.WITHOUT_RECOVERY)
        return {k: at[ok] for k, at in found.items() if (ok := ~np.isnan(self.results.result[at])).any()}

    @property
    def conflicts(self) -> Indices:
        """The results in use that have another version, where nobody has said which is right."""
        used = np.concatenate([_NONE, *self.series.values()])
        return used[self.results.conflict[used]]

    def _left_out_for(self, *wanted: str) -> dict[str, Indices]:
        column = self.results.left_out
        numbers = [code for code, text in enumerate(column.texts) if text in wanted]
        found = (
            (kind, at[np.isin(column.codes[at], numbers)]) for kind, at in self.left_out.items() if numbers
        )
        return {kind: at for kind, at in found if len(at)}


class ResultIndex:
    """Which results serve each field of testing. Analytes, matrices and technologies are given as numbers.

    Spikes, duplicates, reference materials and proficiency samples serve their own matrix. Standards, control
    samples and blanks also serve the other matrices of their analyte and technology. A surrogate stands as
    MIS for the analytes of its technology that have too few matrix spikes of their own.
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
        self._telling = self.usable | among(results.left_out, reasons.NOT_DETECTED)
        self._per = measured_per(results)
        states = results.matrix.map(matrices.state_of)
        self._of_state = {state: among(states, state) & ~filled(self._per) for state in ("mass", "volume")}
        self._clean = results.matrix.each(lambda name: matrices.is_clean(name) or matrices.is_unstated(name))
        analyte = np.where(results.surrogate, _ANY, analyte)
        owner = np.where(of_own_matrix(results), matrix, _ANY)
        # Undated results come first, so that they are never taken for the latest.
        by_date = np.argsort(results.analysed.view(np.int64), kind="stable")
        self._series: dict[tuple[int, int, int], dict[str, Indices]] = defaultdict(dict)
        self._spiked: dict[tuple[int, int], set[int]] = defaultdict(set)
        for at in groups(group_numbers(analyte + 1, owner + 1, technology, results.kind), by_date):
            key = int(analyte[at[0]]), int(owner[at[0]]), int(technology[at[0]])
            if len(at := at if in_period is None else at[in_period[at]]):
                self._series[key][results.kind[at[0]]] = at
                self._spiked[key[0], key[2]].add(key[1])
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
        own, shared = self._series.get(key, {}), self._series.get((analyte, _ANY, technology), {})
        labelled = [
            at[self.matrix[at] == matrix] for kind, at in shared.items() if kind in matrices.PREPARED_KINDS
        ]
        per = self._usual_per(own.values()) or self._usual_per(labelled)
        if not clean_matrices:
            shared = {kind: self._of_like_state(kind, at, names[1]) for kind, at in shared.items()}
        serving = {
            kind: self._serving(kind, at, key, per, clean_matrices) for kind, at in shared.items()
        } | own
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

    def _usual_per(self, series: Iterable[Indices]) -> str:
        counts = np.bincount(
            self._per.codes[np.concatenate([_NONE, *series])], minlength=len(self._per.texts)
        )
        stated = [
            (count, text) for count, text in zip(counts, self._per.texts, strict=True) if count and text
        ]
        return max(stated)[1] if stated else ""

    def _of_like_state(self, kind: str, at: Indices, matrix: str) -> Indices:
        """Keep a solid's control samples from a liquid's, where units such as ppm do not tell them apart."""
        if kind not in matrices.PREPARED_KINDS or not (state := matrices.state_of(matrix)):
            return at
        unlike = self._of_state["mass" if state == "volume" else "volume"][at]
        return at[~unlike] if unlike.any() and self._telling[at[~unlike]].any() else at

    def _serving(
        self, kind: str, at: Indices, key: tuple[int, int, int], per: str, clean_matrices: Sequence[int]
    ) -> Indices:
        """Return those of a test method's standards, control samples or blanks that serve one matrix."""
        analyte, matrix, technology = key
        if per and kind not in ("ICS", "ICV"):
            at = at[np.array([text in ("", per) for text in self._per.texts])[self._per.codes[at]]]
        run_in = self.matrix[at]
        if clean_matrices:
            return at[np.isin(run_in, clean_matrices)]
        if not len(at) or (run_in == run_in[0]).all():
            return at
        own = run_in == matrix
        of_no_other = own | self._clean[at] | ~np.isin(run_in, list(self._spiked[analyte, technology]))
        # An instrument's standards are the same whichever samples they were run with.
        choices = (of_no_other,) if kind in ("ICS", "ICV") else (own, of_no_other)
        return next((at[chosen] for chosen in choices if self._telling[at[chosen]].any()), at)


def of_own_matrix(results: Results) -> Flags:
    """Return the results that serve only their own matrix. A reference material with none serves all."""
    unplaced = among(results.kind, *matrices.NATURAL_MATERIALS) & results.matrix.each(matrices.is_unstated)
    return among(results.kind, *matrices.OWN_MATRIX_KINDS) & ~unplaced


def measured_per(results: Results) -> Column:
    return combined(matrices.measured_per, [results.units, results.matrix])


def field_names(results: Results) -> list[Names]:
    """Return the fields of testing that results call for, sorted. Each name must have one spelling.

    A clean matrix, or an unnamed one, is a field only where the analyte and technology have no other.
    """
    spiked_kinds, per = among(results.kind, *codes.OF_OWN_MATRIX), measured_per(results)
    stands_in = results.surrogate & spiked_kinds & has_figures(results) & ~filled(results.left_out)
    own, prepared = of_own_matrix(results), among(results.kind, *matrices.PREPARED_KINDS)
    names = results.analyte, results.matrix, results.technology
    numbers = group_numbers(*names, spiked_kinds, own, prepared, per, results.surrogate, stands_in)
    tests: dict[tuple[str, str], _Matrices] = defaultdict(_Matrices)
    with_surrogates: dict[str, set[str]] = defaultdict(set)
    for at in np.unique(numbers, return_index=True)[1].tolist():
        analyte, matrix, technology = (part[at] for part in names)
        if stands_in[at]:
            with_surrogates[technology].add(matrix)
        elif not results.surrogate[at]:
            found = tests[analyte, technology]
            (found.spiked if spiked_kinds[at] else found.natural if own[at] else found.run_in).add(matrix)
            if per[at] and (spiked_kinds[at] or prepared[at]):
                found.per[matrix].add(per[at])
    return sorted(
        (
            (analyte, matrix, technology)
            for (analyte, technology), found in tests.items()
            for matrix in found.fields(with_surrogates[technology])
        ),
        key=lambda names: [name.casefold() for name in names],
    )


class _Matrices:
    """The matrices in which one analyte was measured by one technology."""

    def __init__(self) -> None:
        self.spiked: set[str] = set()
        self.natural: set[str] = set()
        self.run_in: set[str] = set()
        self.per: dict[str, set[str]] = defaultdict(set)

    def fields(self, with_surrogates: set[str]) -> set[str]:
        spiked = self.spiked | with_surrogates

        def serves_another(matrix: str) -> bool:
            mine = self.per[matrix]
            return any(not mine or not self.per[other] or mine & self.per[other] for other in spiked)

        found = spiked | self.natural | {m for m in self.run_in if m and not serves_another(m)} or self.run_in
        return {matrix for matrix in found if not matrices.is_clean(matrix)} or found


def field_finders(
    results: Results, start: dt.date | None = None, end: dt.date | None = None, latest: int | None = None
) -> dict[Names, Callable[[], FieldResults]]:
    """Return the fields of testing, sorted by name, each with a function that gathers its results.

    The period includes `start` and `end`. The functions let the work be shared among processes.
    """
    analyte, matrix, technology = map(_one_spelling, (results.analyte, results.matrix, results.technology))
    index = ResultIndex(
        results, analyte.codes, matrix.codes, technology.codes, _in_period(results, start, end)
    )
    a, m, t = ({text: code for code, text in enumerate(c.texts)} for c in (analyte, matrix, technology))
    return {
        names: partial(index.field, (a[names[0]], m[names[1]], t[names[2]]), names, latest)
        for names in field_names(replace(results, analyte=analyte, matrix=matrix, technology=technology))
    }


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
