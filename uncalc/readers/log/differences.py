"""How two versions of one measurement differ, once their units are converted."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from uncalc.names import name_key
from uncalc.quantities import units
from uncalc.quantities.qualifiers import read_qualifier
from uncalc.readers.log import reasons
from uncalc.readers.log.arrays import among
from uncalc.readers.log.matrices import is_unstated
from uncalc.readers.log.results import ResultRow, Results
from uncalc.readers.table import Column, Flags, Floats, Indices

_TOLERANCE = 1e-9


class Comparer:
    """Compares pairs of results, given by their positions. What one of them does not state cannot differ."""

    def __init__(self, results: Results, states_qualifier: Flags, states_reportable: Flags) -> None:
        self.results = results
        self.states_qualifier, self.states_reportable = states_qualifier, states_reportable

    def figures_differ(self, first: Indices, second: Indices) -> Flags:
        results, factor = self.results, self._factor(first, second)
        one, other = results.result[first], results.result[second]
        differ = _differ(one * factor, other) | (np.isnan(one) != np.isnan(other))
        differ |= results.non_detect[first] != results.non_detect[second]
        differ |= np.isnan(factor) & ~np.isnan(one)
        differ |= _differ(results.reference[first] * factor, results.reference[second])
        differ |= _differ(self._parent[first] * factor, self._parent[second])
        no_figures = np.isnan(one + results.reference[first]) | np.isnan(other + results.reference[second])
        return np.asarray(differ | (no_figures & _differ(self._reported[first], self._reported[second])))

    def standing_differs(self, first: Indices, second: Indices) -> Flags:
        """Return which pairs differ in reported recovery, qualifier or being reportable."""
        differ = _differ(self.results.reported[first], self.results.reported[second])
        flags = self._flags.codes
        stated = self.states_qualifier[first] & (self.states_qualifier[second])
        differ |= (flags[first] != flags[second]) & (stated | self._newly(self._is_flagged, first, second))
        withheld = among(self.results.left_out, reasons.NOT_REPORTABLE)
        differ |= (withheld[first] != withheld[second]) & (withheld[second] | self.states_reportable[second])
        return np.asarray(differ)

    def matrix_differs(self, first: Indices, second: Indices) -> Flags:
        return both_stated_and_differ(self._matrix, first, second)

    def inconvertible(self, first: Indices, second: Indices) -> Flags:
        return np.isnan(self._factor(first, second))

    @staticmethod
    def _newly(flags: Flags, first: Indices, second: Indices) -> Flags:
        return flags[second] & ~flags[first]

    def _factor(self, first: Indices, second: Indices) -> Floats:
        texts, codes = self.results.units.texts, self.results.units.codes
        pairs, inverse = np.unique(
            codes[first].astype(np.int64) * len(texts) + codes[second], return_inverse=True
        )
        found = [_factor(texts[pair // len(texts)], texts[pair % len(texts)]) for pair in pairs.tolist()]
        return np.array(found, float)[inverse]

    @cached_property
    def _parent(self) -> Floats:
        """Exports write a parent that was not detected as 0."""
        return np.where(self.results.parent_non_detect, 0, self.results.parent)

    @cached_property
    def _reported(self) -> Floats:
        results = self.results
        return np.where(np.isnan(results.reported), results.recovery, results.reported)

    @cached_property
    def _matrix(self) -> Column:
        return self.results.matrix.map(lambda name: "" if is_unstated(name) else name_key(name))

    @cached_property
    def _flags(self) -> Column:
        """The qualifiers, in whatever order. How a non-detect is written does not count."""
        flags = self.results.qualifier.map(lambda text: "".join(sorted(set(text.upper()) - set(", ;"))))
        return flags.replaced(self.results.non_detect & ~self._is_flagged, "")

    @cached_property
    def _is_flagged(self) -> Flags:
        """Whether the qualifier keeps the result out, which matters even if the other version had none."""
        return among(self.results.left_out, reasons.REJECTED) | self.results.qualifier.each(
            lambda text: read_qualifier(text).rejected
        )


def both_stated_and_differ(column: Column, first: Indices, second: Indices) -> Flags:
    stated = column.each(bool)
    return np.asarray(stated[first] & stated[second] & (column.codes[first] != column.codes[second]))


def _factor(given: str, wanted: str) -> float | None:
    percents = {"%", units.RECOVERY}
    if not given or not wanted or {given, wanted} <= percents:
        return 1
    return units.factor(given, wanted, in_water=True)


def _differ(one: Floats, other: Floats) -> Flags:
    return np.abs(one - other) > _TOLERANCE * np.abs(one)


def describe(row: ResultRow) -> dict[str, str]:
    """Return what a correction can change of a result, as a person reads it."""

    def figure(value: float | None, unit: str = row.units) -> str:
        return "" if value is None else f"{value:.10g} {unit}".strip()

    when = row.analysed.isoformat(" ", "minutes").removesuffix(" 00:00") if row.analysed else ""
    return {
        "Analyte": row.analyte,
        "Matrix": row.matrix,
        "Test method": row.technology,
        "Kind": row.kind,
        "Analysed": when,
        "Result": "Not detected" if row.non_detect else figure(row.result),
        "True value": figure(row.reference),
        "Parent": "Not detected" if row.parent_non_detect else figure(row.parent),
        "Recovery": "" if row.recovery is None else f"{row.recovery:.6g} %",
        "Reported recovery": figure(row.reported, "%"),
        "Qualifier": row.qualifier,
        "Re-analysis": "Yes" * row.reanalysis,
        "Left out": row.left_out,
    }


def changes_between(old: ResultRow, new: ResultRow) -> list[tuple[str, str, str]]:
    before, after = describe(old), describe(new)
    return [(label, before[label], after[label]) for label in before if before[label] != after[label]]
