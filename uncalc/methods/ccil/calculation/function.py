"""Steps 5 and 6 of CCIL's protocol: the uncertainty as a function of concentration."""

from __future__ import annotations

import math

from uncalc.methods.ccil.calculation import steps
from uncalc.methods.ccil.calculation.documents import CcilInput, CcilOutput, CurvePoint
from uncalc.metrology import statistics
from uncalc.metrology.intervals import absolute_interval
from uncalc.metrology.qc_series import Term, combine, coverage, distribution

_MDL_MULTIPLES = (1, 2, 5, 10, 20, 100)


def figures(given: CcilInput) -> CcilOutput:
    """Return every figure of the estimate, and no notices."""
    risk = given.grubbs_risk
    low_spikes, blanks = steps.low_series(given.low_spikes, risk), steps.low_series(given.blanks, risk)
    s0, s0_from, s0_degrees, blank, blank_standard = steps.near_zero(
        low_spikes, blanks, given.blank_correction
    )
    mdl = given.mdl or steps.detection_limit(s0, blank)
    duplicates = steps.duplicates(given.duplicates, given.mdl_multiple * mdl, risk)
    long_term = steps.long_term(given, has_duplicates=bool(duplicates and duplicates.n))
    replicates = steps.replicates(given)

    shared = [
        Term(name="Long-term", standard=long_term.standard, degrees_of_freedom=long_term.degrees_of_freedom),
        *steps.calibration_terms(given),
        *(Term(name=other.name, standard=other.standard) for other in given.other),
    ]
    terms = shared
    if duplicates and duplicates.standard is not None:
        terms = [
            Term(name="Duplicates", standard=duplicates.standard, degrees_of_freedom=duplicates.n),
            *shared,
        ]
    single_theta, single_degrees = theta, degrees = combine(terms)
    if replicates:
        averaged = Term(name="Replicates", standard=replicates.standard, degrees_of_freedom=replicates.n - 1)
        terms = [averaged, *shared]
        theta, degrees = combine(terms)

    value = replicates.mean if replicates else given.result
    if value is not None:
        degrees = statistics.welch_satterthwaite([(s0, s0_degrees), (theta * abs(value) / 100, degrees)])
    k = coverage(given, degrees)
    trueness = steps.trueness(given, long_term)
    output = CcilOutput(
        method="ccil",
        basis="relative",
        standard=theta,
        expanded=k * theta,
        coverage_factor=k,
        confidence=given.confidence,
        degrees_of_freedom=degrees,
        distribution=distribution(given, degrees),
        bias=trueness.bias if trueness else None,
        units=given.units,
        s0=s0,
        s0_from=s0_from,
        s0_degrees_of_freedom=s0_degrees,
        blank=blank,
        blank_standard=blank_standard,
        mdl=mdl,
        low_spikes=low_spikes,
        blanks=blanks,
        duplicates=duplicates,
        long_term=long_term,
        replicates=replicates,
        terms=terms,
        single_standard=single_theta,
        single_degrees_of_freedom=single_degrees,
        trueness=trueness,
    )
    if value is not None:
        output.result = absolute_interval(value, _equation_2(output, k, theta, value), given.units)
    if mdl:
        output.curve = [_point(given, output, multiple) for multiple in _MDL_MULTIPLES]
    return output


def degrees_at(output: CcilOutput, concentration: float) -> float | None:
    """Return the degrees of freedom at a concentration.

    A single result's degrees of freedom vary with it, since s0 and Θ rest on different data.
    """
    proportional = output.single_standard * abs(concentration) / 100
    terms = [(output.s0, output.s0_degrees_of_freedom), (proportional, output.single_degrees_of_freedom)]
    return statistics.welch_satterthwaite(terms)


def far_above(given: CcilInput, output: CcilOutput) -> float:
    """Return a single result's expanded uncertainty far above the MDL, in percent, whatever sample is
    entered.
    """
    return coverage(given, output.single_degrees_of_freedom) * output.single_standard


def expanded_at(given: CcilInput, output: CcilOutput, concentration: float) -> float:
    """Return U(c) of a single result, in its units."""
    return _equation_2(
        output, coverage(given, degrees_at(output, concentration)), output.single_standard, concentration
    )


def _equation_2(output: CcilOutput, k: float, theta: float, concentration: float) -> float:
    """Return U(c) = k·√(s0² + (Θc)²) + blank. The blank is not expanded."""
    return k * math.hypot(output.s0, theta * concentration / 100) + output.blank


def _point(given: CcilInput, output: CcilOutput, multiple: float) -> CurvePoint:
    concentration = multiple * output.mdl
    expanded = expanded_at(given, output, concentration)
    return CurvePoint(
        multiple=multiple,
        concentration=concentration,
        expanded=expanded,
        percent=100 * expanded / concentration,
    )
