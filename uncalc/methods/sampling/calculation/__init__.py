"""Uncertainty from sampling, by the duplicate method (Eurachem/CITAC sampling guide, 2nd edition, 2019)."""

from __future__ import annotations

import math

from uncalc.errors import InputError
from uncalc.methods.sampling.calculation.anova import anova_table, classical_analysis, expand
from uncalc.methods.sampling.calculation.design import Design, check_choices, find_design
from uncalc.methods.sampling.calculation.documents import (
    AnovaTable,
    LogTable,
    RobustTable,
    SamplingInput,
    SamplingOutput,
)
from uncalc.methods.sampling.calculation.notices import about_study
from uncalc.methods.sampling.calculation.robust import UnsettledError, robust_analysis
from uncalc.metrology import statistics
from uncalc.metrology.documents import AppliedResult
from uncalc.metrology.intervals import (
    absolute_interval,
    factor_interval,
    no_scatter,
    relative_interval,
    zero_result,
)
from uncalc.metrology.qc_series import Term, combine, coverage, distribution
from uncalc.metrology.registry import Method

_LN10 = math.log(10)
# Results that span more than e^25 in one standard deviation would overflow their factors.
_MAX_LOG_SD = 25


def estimate(given: SamplingInput) -> SamplingOutput:
    design = find_design(given.targets)
    check_choices(given, design)
    classical = anova_table(classical_analysis(given.targets, design), design, given.analysis_standard)
    robust, log = _robust_table(given, design), _log_table(given, design)
    table = {"classical": classical, "robust": robust, "log": log}[given.anova]
    if table is None:
        raise InputError.at(
            "anova",
            f"cannot be {given.anova} for these results, which "
            + ("have too many ties to settle." if given.anova == "robust" else "are too far apart.")
            + " Check them, or choose the classical analysis.",
        )
    terms = _terms(given, table)
    standard, degrees = combine(terms)
    k, logarithmic = coverage(given, degrees), given.anova == "log"
    for each in filter(None, (classical, robust, log)):
        expand(each, k, logarithmic=each is log)
    output = SamplingOutput(
        method="sampling",
        basis="absolute" if logarithmic else given.basis,
        scale="log10" if logarithmic else "linear",
        standard=standard,
        expanded=k * standard,
        coverage_factor=k,
        confidence=given.confidence,
        degrees_of_freedom=degrees,
        distribution=distribution(given, degrees),
        units=given.units,
        procedure=given.procedure,
        design=design.name,
        anova=given.anova,
        n=design.targets,
        samples=design.samples,
        results=design.results,
        level_degrees=design.degrees,
        factor=10 ** (k * standard) if logarithmic else None,
        analysis_share=(
            100 * (table.analysis.sd / table.measurement.sd) ** 2
            if table.analysis and table.measurement.sd
            else None
        ),
        terms=terms,
        classical=classical,
        robust=robust,
        log=log,
    )
    output.notices = list(about_study(given, output))
    if given.result is not None:
        applied = apply(given, output, given.result)
        output.result = applied.result
        output.notices += [notice for notice in applied.notices if notice.code != "no_scatter"]
    return output


def _robust_table(given: SamplingInput, design: Design) -> RobustTable | None:
    if not design.is_uniform:
        return None
    try:
        analysis, pulled_in = robust_analysis(given.targets, design)
    except UnsettledError:
        return None
    return RobustTable(**dict(anova_table(analysis, design, given.analysis_standard)), pulled_in=pulled_in)


def _log_table(given: SamplingInput, design: Design) -> LogTable | None:
    if min(value for target in given.targets for sample in target for value in sample) <= 0:
        return None
    logarithms = [[[math.log(value) for value in sample] for sample in target] for target in given.targets]
    analysis = classical_analysis(logarithms, design)
    try:
        table = anova_table(analysis, design, given.analysis_standard, logarithmic=True)
    except OverflowError:
        return None
    return (
        LogTable(**dict(table), geometric_mean=math.exp(table.mean)) if table.total.sd < _MAX_LOG_SD else None
    )


def _terms(given: SamplingInput, table: AnovaTable) -> list[Term]:
    """Return what combines into the standard uncertainty, in the unit of the output."""
    measurement, per_unit = table.measurement.sd, 1.0
    if given.anova == "log":
        measurement, per_unit = measurement / _LN10, 1 / (100 * _LN10)
    elif given.basis == "relative":
        if table.measurement.relative is None:
            raise InputError.at(
                "basis",
                "cannot be relative, since the mean of the results is zero or less. Choose the absolute "
                "basis.",
            )
        measurement = table.measurement.relative
    return [
        Term(name="Sampling and analysis", standard=measurement, degrees_of_freedom=table.degrees_of_freedom),
        *(Term(name=each.name, standard=each.standard * per_unit) for each in given.other),
    ]


def apply(given: SamplingInput, output: SamplingOutput, value: float) -> AppliedResult:
    """Return the interval for the mean of a target, from one analysis of one sample of it."""
    if output.factor is not None and value <= 0:
        raise InputError.at(
            "result",
            "is zero or less, and an uncertainty factor says nothing about such a result. Report it against "
            "the detection limit.",
        )
    if not output.expanded:
        return AppliedResult(result=absolute_interval(value, 0, output.units), notices=[no_scatter()])
    if output.factor is not None:
        return AppliedResult(result=factor_interval(value, output.factor, output.units))
    if output.basis == "absolute":
        return AppliedResult(result=absolute_interval(value, output.expanded, output.units))
    return AppliedResult(
        result=relative_interval(value, output.expanded, output.units),
        notices=[] if value else [zero_result()],
    )


def _levels(given: SamplingInput, output: SamplingOutput) -> list[float]:
    return [statistics.mean([value for sample in target for value in sample]) for target in given.targets]


def _variance_range(output: SamplingOutput, confidence: float) -> statistics.VarianceRange | None:
    """Return the range of the measurement's variance, where no other source is taken as exact beside it."""
    [measurement, *others] = output.terms
    terms = [(measurement.standard**2, output.table.degrees_of_freedom)]
    return None if others else statistics.variance_range(terms, confidence)


METHOD = Method(
    name="sampling",
    title="Sampling, by the duplicate method",
    summary="For a laboratory that takes the samples, or reports on the whole lot or site. It needs two "
    "samples from each of 8 or more targets, and stands beside the analytical estimate.",
    input=SamplingInput,
    output=SamplingOutput,
    estimate=estimate,
    apply=apply,
    levels=_levels,
    variance_range=_variance_range,
    beside_analytical=True,
)
