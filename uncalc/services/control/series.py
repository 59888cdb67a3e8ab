"""Dividing results into control series: those that belong on one chart."""

from collections import Counter
from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np

from uncalc.metrology.rounding import plain, with_units
from uncalc.names import name_key
from uncalc.quantities import units
from uncalc.readers.log import codes
from uncalc.readers.log.arrays import group_numbers, groups
from uncalc.readers.log.results import Results
from uncalc.readers.table import Column, Floats, Indices
from uncalc.worksheets.from_log.drafter import kind_name

Measure = Literal["recovery", "difference", "result"]
Tests = tuple[Indices, Indices, Indices]
"""The keys of each result's technology, analyte and matrix."""

MAX_LEVEL_RATIO = 10
KIND_ORDER = tuple(dict.fromkeys(("ICV", "ICS", "blank", "LCS", "MIS", *codes.QC)))
_SAME_LEVEL = 1.1
_SLACK = 1 + 1e-9


class SeriesKey(NamedTuple):
    """What the results on one control chart share."""

    technology: int
    analyte: int
    matrix: int
    kind: str
    measure: Measure
    units: str = ""
    """Of the levels, or of the results where those are charted."""
    lowest: float | None = None
    highest: float | None = None
    level: float | None = None
    """The commonest true value."""
    material_name: str = ""
    """Of a reference material or an in-house control, which each have their own chart."""
    lot: int = 0
    """The key of an in-house control's material. Its lots differ, and have no true value to pool them by."""
    lot_name: str = ""

    @property
    def heading(self) -> str:
        """Such as `LCS`, or the material's name."""
        return self.material_name or short_name(self.kind)

    @property
    def detail(self) -> str:
        """What tells it from others under its heading: its levels, lot or units."""
        if self.lowest is None or self.highest is None:
            return f"lot {self.lot_name}" if self.lot_name else self.units
        levels = dict.fromkeys(plain(float(f"{level:.4g}")) for level in (self.lowest, self.highest))
        return with_units(" to ".join(levels), self.units)

    @property
    def label(self) -> str:
        """Such as `LCS at 2 mg/L`."""
        if self.level is not None:
            return f"{self.heading} at {self.detail}"
        return f"{self.heading}, {self.detail}" if self.lot_name else self.heading

    @property
    def axis(self) -> str:
        if self.measure == "result":
            return ", ".join(filter(None, ["Result", self.units]))
        return "Recovery, %" if self.measure == "recovery" else "Difference (RPD), %"

    def distance(self, level: float | None, given_in: str) -> float | None:
        """Return how many times a level is outside this series' own: 1 inside, None if it is too far."""
        factor = units.factor(given_in, self.units)
        if level is None or self.lowest is None or self.highest is None:
            fits = level is None and self.level is None and (self.measure != "result" or factor is not None)
            return 1 if fits else None
        if factor is None or not (level := level * factor) > 0:
            return None
        if max(level, self.highest) > MAX_LEVEL_RATIO * _SLACK * min(level, self.lowest):
            return None
        return max(1, level / self.highest, self.lowest / level)


def short_name(kind: str) -> str:
    return kind if kind.isupper() else kind_name(kind)


def measure_of(kind: str, has_true_value: bool) -> Measure:
    if kind in codes.DUPLICATES:
        return "difference"
    return "recovery" if kind != "blank" and (has_true_value or kind == "MIS") else "result"


def divide(results: Results, tests: Tests) -> Iterator[tuple[SeriesKey, Indices]]:
    """Yield each series, with the positions of its results."""
    for alike in groups(group_numbers(*tests, results.kind), np.arange(len(results))):
        yield from _divide_alike(results, tests, alike)


def key_of(results: Results, tests: Tests, position: int) -> SeriesKey:
    """Return the series that one result would make by itself."""
    return next(_divide_alike(results, tests, np.array([position])))[0]


def _divide_alike(results: Results, tests: Tests, every: Indices) -> Iterator[tuple[SeriesKey, Indices]]:
    technology, analyte, matrix = (int(column[every[0]]) for column in tests)
    kind = results.kind[every[0]]
    known, unknown = measure_of(kind, True), measure_of(kind, False)
    marks = np.isfinite(results.recovery[every]) | (results.reference[every] > 0) | (known == unknown)
    for measure, of_measure in ((known, every[marks]), (unknown, every[~marks])):
        whole = SeriesKey(technology, analyte, matrix, kind, measure)
        for key, at in _by_material(results, whole, of_measure) if len(of_measure) else ():
            if measure == "difference":
                yield key, at
            elif measure == "result":
                yield from ((key._replace(units=u), part) for u, part in _by_units(results.units, at))
            else:
                yield from _by_level(results, key, at)


def charted_values(results: Results, at: Indices, key: SeriesKey) -> Floats:
    """Return what is charted of each result, or NaN. A pair's RPD is by SOP Equation A.5.2."""
    with np.errstate(all="ignore"):
        if key.measure == "result":
            values = results.result[at] * factors(results.units, at, key.units)
        elif key.measure == "difference":
            first, second = results.result[at], results.parent[at]
            values = np.where(
                np.minimum(first, second) > 0, 200 * abs(first - second) / (first + second), np.nan
            )
        else:
            values = results.recovery[at]
        return np.where(np.abs(values) < 1e100, values, np.nan)


def factors(written: Column, at: Indices, wanted: str) -> Floats:
    """Return what converts each of these results to the units wanted, or NaN."""
    return np.array([units.factor(text, wanted) for text in written.texts], float)[written.codes[at]]


def _by_material(results: Results, key: SeriesKey, at: Indices) -> Iterator[tuple[SeriesKey, Indices]]:
    in_house = key.measure == "result" and key.kind != "blank"
    if not in_house and key.kind != "reference_material":
        yield key, at
        return
    names, pks, lots = results.material.take(at).map(name_key), results.material_id[at], results.lot.take(at)
    for part in groups(group_numbers(names, pks, lots) if in_house else names.codes, np.arange(len(at))):
        own = key._replace(material_name=results.material[at[part[0]]])
        yield own._replace(lot=int(pks[part[0]]), lot_name=lots[part[0]]) if in_house else own, at[part]


def _by_units(written: Column, at: Indices) -> Iterator[tuple[str, Indices]]:
    """Yield the results that convert to one another, with their commonest units."""
    while len(at):
        usual = written.texts[int(np.bincount(written.codes[at]).argmax())]
        fits = np.isfinite(factors(written, at, usual)) | (written.codes[at] == written.texts.index(usual))
        yield usual, at[fits]
        at = at[~fits]


def _by_level(results: Results, key: SeriesKey, at: Indices) -> list[tuple[SeriesKey, Indices]]:
    """Return series whose true values span a factor of ten at most, gathered round the commonest.

    Results that came as recoveries alone join the only series, or else make one of their own. On a scale
    such as pH, recoveries at different levels do not compare, so each level is a series.
    """
    found = []
    stated = results.reference[at] > 0
    for usual, part in _by_units(results.units, at[stated]):
        levels = results.reference[part] * np.nan_to_num(factors(results.units, part, usual), nan=1)
        ratio = MAX_LEVEL_RATIO if units.has_true_zero(usual, results.analyte[at[0]]) else _SAME_LEVEL
        spans: list[list[float]] = []
        place: dict[float, int] = {}
        for level, _ in Counter(listed := levels.tolist()).most_common():
            for number, span in enumerate(spans):
                if max(level, span[1]) <= ratio * _SLACK * min(level, span[0]):
                    span[:2], place[level] = (min(level, span[0]), max(level, span[1])), number
                    break
            else:
                place[level] = len(spans)
                spans.append([level, level, level])
        numbers = np.array([place[level] for level in listed])
        found += [
            (key._replace(units=usual, lowest=lowest, highest=highest, level=level), part[numbers == number])
            for number, (lowest, highest, level) in enumerate(spans)
        ]
    if len(found) == 1:
        return [(found[0][0], at)]
    found.sort(key=lambda series: (series[0].units, series[0].level or 0))
    return found if stated.all() else [*found, (key, at[~stated])]
