"""From the series in use to the components and the routine figures (SOP A.2.7 to A.2.27)."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from uncalc.methods.nested.calculation.documents import NestedComponent, Prediction, SeriesFigures
from uncalc.methods.nested.calculation.terms import COMPONENT_OF, LABORATORY
from uncalc.metrology.statistics import student_t

# Variances that agree this closely are equal, and differ only by binary residue.
SAME = 1e-12


class SeriesLevel(NamedTuple):
    """A series in use. Only the laboratory's series have a recovery."""

    n: int
    sd: float
    recovery: float | None


def levels_of(series: Mapping[str, SeriesFigures]) -> dict[str, SeriesLevel]:
    return {
        name: SeriesLevel(one.n, one.sd or 0.0, one.recovery) for name, one in series.items() if one.in_use
    }


def back_out(levels: Mapping[str, SeriesLevel]) -> dict[str, NestedComponent]:
    """Back each component out of its series (SOP Equations A.9 to A.23, under rule A.2.14).

    Without ICS, the ICV's component holds the instrument's effect as well. It cannot then be put down to
    the spike, so it stays in the routine figures and is subtracted from the field series like the others.
    """
    spike_apart = "ICS" in levels and "ICV" in levels
    components: dict[str, NestedComponent] = {}
    variances: dict[str, float] = {}
    unmeasured: list[str] = []
    recovery_below = 100.0
    for series, name in COMPONENT_OF.items():
        laboratory = series in LABORATORY
        if (level := levels.get(series)) is None:
            components[name] = NestedComponent(series=series)
            unmeasured.append(name)
            continue
        subtracted = [lower for lower in variances if laboratory or lower != "SPE" or not spike_apart]
        left = level.sd**2 - math.fsum(variances[lower] for lower in subtracted)
        if abs(left) <= SAME * level.sd**2:
            left = 0.0
        variances[name] = max(left, 0.0)
        recovery = None
        if level.recovery is not None:
            # The lower components' recoveries multiply to the recovery of the series below.
            recovery, recovery_below = 100 * (level.recovery / recovery_below), level.recovery
        components[name] = NestedComponent(
            series=series,
            standard=math.sqrt(variances[name]),
            recovery=recovery,
            bias=None if recovery is None else recovery - 100,
            clamped=left < 0,
            subtracted=subtracted,
            includes=unmeasured,
            routine=laboratory and not (name == "SPE" and spike_apart),
        )
        unmeasured = []
    return components


def routine_standard(components: Mapping[str, NestedComponent]) -> float:
    """Return a routine sample's standard uncertainty (SOP Equation A.24)."""
    return math.hypot(*(part.standard or 0 for part in components.values() if part.routine))


def routine_recovery(components: Mapping[str, NestedComponent]) -> float:
    """Return a routine sample's recovery (SOP Equation A.25, before 100 is taken off)."""
    parts = (part.recovery for part in components.values() if part.routine)
    return 100 * math.prod(recovery / 100 for recovery in parts if recovery is not None)


def widest(levels: Mapping[str, SeriesLevel], among: Sequence[str] = LABORATORY) -> str:
    """Return the series that gives the degrees of freedom: the largest sd, and the shortest on a tie."""
    names = [name for name in reversed(among) if name in levels]
    largest = max(levels[name].sd for name in names)
    tied = [name for name in names if levels[name].sd >= largest * (1 - SAME)]
    return min(tied, key=lambda name: levels[name].n)


def expanded(levels: Mapping[str, SeriesLevel], other: float, confidence: float) -> float:
    """Return the expanded uncertainty (SOP A.2.26)."""
    spreads = {name: level._replace(recovery=None) for name, level in levels.items()}
    standard = math.hypot(routine_standard(back_out(spreads)), other)
    return student_t(confidence, levels[widest(levels)].n - 1) * standard


def prediction(levels: Mapping[str, SeriesLevel], other: float, confidence: float) -> Prediction:
    """Return h = t·sd/recovery·√(1 + 1/n): how far one more spike may fall from the mean.

    `other` joins it in quadrature. It is not in the SOP.
    """
    series = "MIS" if "MIS" in levels else "LCS"
    n, sd, recovery = levels[series]
    assert recovery is not None
    t = student_t(confidence, n - 1)
    h = t * math.hypot(sd / recovery * math.sqrt(1 + 1 / n), other / 100)
    return Prediction(series=series, degrees_of_freedom=n - 1, t=t, h=h)
