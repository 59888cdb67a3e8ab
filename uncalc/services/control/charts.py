"""The log's control series with their limits, and what the rules find in each."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from uncalc.metrology.checks.control_chart import (
    PATTERNS,
    Limits,
    Rule,
    calculated_limits,
    rounding_steps,
    signals,
    typical,
)
from uncalc.models.control import ControlLimits, PatternSwitchedOff
from uncalc.names import name_key
from uncalc.readers.log import reasons
from uncalc.readers.log.arrays import among
from uncalc.readers.table import Flags, Floats, Indices
from uncalc.services.control.series import SeriesKey, charted_values, divide, factors
from uncalc.services.control.verdicts import AppliedLimits, Verdict, apply_limits, judge
from uncalc.services.materials.lookup import MaterialIndex
from uncalc.services.qc_results.result_set import QCResultSet


@dataclass
class ControlSeries:
    """One chart's results, oldest first. Its arrays and positions run along `at`."""

    result_set: QCResultSet
    materials: MaterialIndex
    patterns_in_use: Collection[Rule]
    key: SeriesKey
    at: Indices
    stored: list[ControlLimits] = field(default_factory=list)

    @cached_property
    def ids(self) -> Indices:
        return self.result_set.ids[self.at]

    @cached_property
    def days(self) -> np.ndarray:
        return self.result_set.results.analysed[self.at].astype("datetime64[D]")

    @cached_property
    def values(self) -> Floats:
        return charted_values(self.result_set.results, self.at, self.key)

    @cached_property
    def counted(self) -> Flags:
        """Neither left out nor excluded. Results that are charted as they are need no recovery."""
        harmless = reasons.WITHOUT_RECOVERY if self.key.measure == "result" else ()
        return among(self.result_set.results.left_out.take(self.at), "", *harmless)

    @cached_property
    def used(self) -> Flags:
        return self.counted & np.isfinite(self.values)

    def calculate(self, positions: Indices | Flags) -> Limits | None:
        """Return limits from the results in use among these."""
        chosen = np.arange(len(self.at))[positions]
        chosen = chosen[self.used[chosen]]
        if not len(chosen):
            return None
        results, at, values = self.result_set.results, self.at[chosen], self.values[chosen]
        with np.errstate(all="ignore"):
            steps = rounding_steps(results.result[at])
            if self.key.measure == "result":
                steps = steps * factors(results.units, at, self.key.units)
            else:
                steps = (
                    100
                    * steps
                    / (results.reference if self.key.measure == "recovery" else results.result)[at]
                )
        step = typical(steps) if np.isfinite(steps).any() else None
        return calculated_limits(values, self.key.measure == "difference", step)

    @cached_property
    def provisional(self) -> Limits | None:
        return self.calculate(self.used)

    @cached_property
    def limits(self) -> AppliedLimits:
        results = self.result_set.results
        return apply_limits(results, self.at, self.key, self.stored, self.provisional, self.materials)

    @cached_property
    def verdicts(self) -> dict[int, Verdict]:
        """Those that are out of control, by position."""
        undetected = among(self.result_set.results.left_out.take(self.at), reasons.NOT_DETECTED)
        return judge(self.key, np.where(self.used, self.values, np.nan), undetected, self.limits)

    @cached_property
    def patterns(self) -> dict[int, list[Rule]]:
        """The patterns that each result is part of, by position."""
        found: dict[int, list[Rule]] = defaultdict(list)
        positions = np.flatnonzero(self.used & np.isfinite(self.limits.sd))
        figures = (each[positions] for each in (self.values, self.limits.centre, self.limits.sd))
        for signal in signals(*figures, self.key.measure == "difference", self.patterns_in_use):  # type: ignore[call-arg, arg-type]
            for position in positions[signal.positions].tolist() if signal.rule in PATTERNS else ():
                found[position].append(signal.rule)
        return dict(found)


def patterns_in_use() -> list[Rule]:
    off = set(PatternSwitchedOff.objects.values_list("rule", flat=True))
    return [rule for rule in PATTERNS if rule not in off]


def control_series(result_set: QCResultSet) -> list[ControlSeries]:
    """Return every series of some results, which must have been loaded with no period."""
    materials, patterns = MaterialIndex(), patterns_in_use()
    tests = result_set.technology, result_set.analyte, result_set.matrix
    every = [
        ControlSeries(result_set, materials, patterns, *each) for each in divide(result_set.results, tests)
    ]
    keys = [series.key for series in every]
    stored = ControlLimits.objects.filter(technology__in={key.technology for key in keys})
    if len(analytes := {key.analyte for key in keys}) == 1:
        stored = stored.filter(analyte__in=analytes)
    for number, limits in _homes(keys, stored):
        every[number].stored.append(limits)
    return every


def nearest(keys: Sequence[SeriesKey], sought: SeriesKey) -> int | None:
    """Return which of these series results like `sought`, at its one level, belong to."""
    distances = [
        (distance, number)
        for number, key in enumerate(keys)
        if key[:5] == sought[:5]
        and (key.lot == sought.lot if key.lot and sought.lot else _same_material(key, sought))
        and (distance := key.distance(sought.level, sought.units))
    ]
    return min(distances)[1] if distances else None


def _same_material(one: SeriesKey, other: SeriesKey) -> bool:
    named_lots = {one.lot_name, other.lot_name} - {""}
    return name_key(one.material_name) == name_key(other.material_name) and len(named_lots) < 2


def _homes(keys: Sequence[SeriesKey], stored: Iterable[ControlLimits]) -> Iterable[tuple[int, ControlLimits]]:
    alike: dict[tuple[object, ...], list[int]] = defaultdict(list)
    for number, key in enumerate(keys):
        alike[key[:5]].append(number)
    for limits in stored:
        sought = SeriesKey(
            limits.technology_id,
            limits.analyte_id,
            limits.matrix_id,
            limits.kind,
            limits.measure,  # type: ignore[arg-type]
            limits.units,
            level=limits.level,
            material_name=limits.material_name,
            lot=limits.lot_id or 0,
            lot_name=limits.lot_name,
        )
        numbers = alike[sought[:5]]
        if (found := nearest([keys[number] for number in numbers], sought)) is not None:
            yield numbers[found], limits
