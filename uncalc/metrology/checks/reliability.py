"""How well an uncertainty is itself known, given the number of results behind it (GUM E.4)."""

from __future__ import annotations

import math
from collections.abc import Iterable

from scipy.special import chdtri, fdtrc

from uncalc.metrology.documents import Document, Output
from uncalc.metrology.nested.documents import NestedOutput, SeriesFigures
from uncalc.metrology.nested.terms import LABORATORY
from uncalc.metrology.nordtest.components import BIAS_TERM
from uncalc.metrology.nordtest.documents import NordtestOutput, RangeEstimate
from uncalc.metrology.rounding import plain, significant, with_units
from uncalc.metrology.statistics import student_t

RISK = 0.05


class ExpandedRange(Document):
    """A confidence range for `expanded`, at the same coverage factor."""

    expanded: float
    units: str | None
    low: float
    high: float
    confidence: float
    statement: str


class ComponentEvidence(Document):
    distinct: bool
    """False where the component cannot be told from zero."""
    p_value: float | None
    """None where nothing was subtracted, so that there is nothing to test against."""


def expanded_range(output: Output, confidence: float = 95) -> ExpandedRange | None:
    """The range in which the true expanded uncertainty lies, if errors are normal.

    None where the output has no single uncertainty, or no degrees of freedom.
    """
    if not (output.expanded and output.standard and output.degrees_of_freedom):
        return None
    if len(getattr(output, "ranges", ())) > 1:
        return None
    if isinstance(output, NestedOutput):
        low, high = _nested_variance_range(output, confidence)
    elif isinstance(output, NordtestOutput) and (bias := output.ranges[0].trueness) and bias.standard_error:
        low, high = _one_material_variance_range(output.ranges[0], confidence)
    else:
        low, high = _variance_range([(output.standard**2, max(output.degrees_of_freedom, 1))], confidence)
    expanded, whose = output.expanded, "The"
    units = "log10 units" if output.scale == "log10" else "%" if output.basis == "relative" else output.units
    result = output.result
    if (
        units == "%"
        and result
        and result.expanded
        and not math.isclose(100 * result.expanded, expanded * abs(result.value))
    ):
        # Where the percentage is only a part of the uncertainty, the degrees of freedom are the result's.
        expanded, whose, units = result.expanded, "This result's", output.units
    low, high = (expanded * math.sqrt(variance) / output.standard for variance in (low, high))
    statement = (
        f"{whose} expanded uncertainty is itself an estimate. The data fix it only to between "
        f"{significant(low)} and {with_units(significant(high), units)} ({plain(confidence)} % confidence)."
    )
    if not isinstance(output, NestedOutput):
        statement += " That takes as exact any figure that was given without its number of results."
    return ExpandedRange(
        expanded=expanded, units=units, low=low, high=high, confidence=confidence, statement=statement
    )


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


def _nested_variance_range(output: NestedOutput, confidence: float) -> tuple[float, float]:
    """The routine variance is the largest series' less SPE's, and any series might truly be the largest."""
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
    ranges = {name: _variance_range(own, confidence) for name, own in terms.items()}
    return ranges[output.degrees_of_freedom_from][0], max(high for _, high in ranges.values())


def _one_material_variance_range(found: RangeEstimate, confidence: float) -> tuple[float, float]:
    """Welch-Satterthwaite takes one material's bias as exact, yet it is known only to t·s/√n."""
    variance, trueness = found.standard**2, found.trueness
    assert trueness and trueness.standard_error
    scatter = [
        (term.standard**2, term.degrees_of_freedom)
        for term in found.terms
        if term.degrees_of_freedom and term.name != BIAS_TERM
    ]
    scatter.append((trueness.standard_error**2, trueness.n - 1))
    least, most = _variance_range(scatter, confidence)
    known = math.fsum(own for own, _ in scatter)
    bias, doubt = abs(trueness.bias), student_t(confidence, trueness.n - 1) * trueness.standard_error
    down = math.hypot(known - least, bias**2 - max(bias - doubt, 0) ** 2)
    return variance - down, variance + math.hypot(most - known, (bias + doubt) ** 2 - bias**2)


def _variance_range(terms: Iterable[tuple[float, float]], confidence: float) -> tuple[float, float]:
    """The range of a sum of signed (variance, degrees of freedom) terms.

    Each term has its chi-squared range, and the distances to their ends add in quadrature.
    """
    tail = (1 - confidence / 100) / 2
    total, down, up = 0.0, 0.0, 0.0
    for variance, degrees in terms:
        low, high = sorted(variance * degrees / float(chdtri(degrees, p)) for p in (tail, 1 - tail))
        total, down, up = total + variance, math.hypot(down, variance - low), math.hypot(up, high - variance)
    return max(total - down, 0), max(total + up, 0)
