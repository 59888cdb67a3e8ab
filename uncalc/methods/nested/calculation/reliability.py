"""How well a nested estimate and its components are themselves known."""

from __future__ import annotations

import math

from scipy.special import fdtrc

from uncalc.methods.nested.calculation.documents import NestedOutput, SeriesFigures
from uncalc.methods.nested.calculation.terms import LABORATORY
from uncalc.metrology.documents import Document
from uncalc.metrology.statistics import VarianceRange, variance_range

RISK = 0.05


class ComponentEvidence(Document):
    distinct: bool
    """False where the component cannot be told from zero."""
    p_value: float | None
    """None where nothing was subtracted, so that there is nothing to test against."""


def component_evidence(output: NestedOutput) -> dict[str, ComponentEvidence]:
    """For each measured component, a one-sided F test at 5 % of its series against what was subtracted."""
    found = {}
    for name, part in output.components.items():
        if part.standard is None:
            continue
        lower = [output.components[other] for other in part.subtracted if output.components[other].standard]
        if not lower:
            found[name] = ComponentEvidence(distinct=part.standard > 0, p_value=None)
            continue
        # The components up to the last one above zero add up to that one's series.
        series, below = output.series[part.series], output.series[lower[-1].series]
        ratio = (series.sd or 0) / math.hypot(*(other.standard or 0 for other in lower))
        p_value = float(fdtrc(_degrees(series), _degrees(below), ratio * ratio))
        found[name] = ComponentEvidence(distinct=p_value < RISK, p_value=p_value)
    return found


def _degrees(series: SeriesFigures) -> int:
    return series.n if series.statistic == "pooled" else series.n - 1


def routine_variance_range(output: NestedOutput, confidence: float) -> VarianceRange:
    """Return the range of the routine variance: the largest series' less SPE's. Any might be the largest."""
    terms = {
        name: [((one.sd or 0) ** 2, one.n - 1)] for name in LABORATORY if (one := output.series[name]).in_use
    }
    spike = output.components["SPE"]
    if spike.standard and not spike.routine:
        [(variance, degrees)] = terms["ICV"]
        less_spike = [(-variance, degrees), *terms["ICS"]]
        terms = {
            name: terms["ICS"] if name in ("ICS", "ICV") else own + less_spike for name, own in terms.items()
        }
    ranges = {name: variance_range(own, confidence) for name, own in terms.items()}
    low, high = ranges[output.degrees_of_freedom_from].low, max(each.high for each in ranges.values())
    other = output.other_standard**2
    return VarianceRange(low + other, high + other, complete=not other)
