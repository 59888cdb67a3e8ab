"""The budget: from sources to a combined and an expanded uncertainty (GUM clauses 5 and 6)."""

from __future__ import annotations

from uncalc.errors import InputError
from uncalc.methods.budget.calculation import calibration, correlations, monte_carlo, sources
from uncalc.methods.budget.calculation.correlations import CorrelatedGroup, quoted
from uncalc.methods.budget.calculation.dimensions import is_converted
from uncalc.methods.budget.calculation.documents import (
    BudgetInput,
    BudgetLine,
    BudgetOutput,
    Correlation,
    SourceQuantity,
)
from uncalc.methods.budget.calculation.measurand import Measurand, from_equation, from_factors
from uncalc.metrology import applicability, statistics
from uncalc.metrology.documents import AppliedResult, Interval, Notice, Range, note, warning
from uncalc.metrology.intervals import (
    absolute_interval,
    no_scatter,
    relative_interval,
    without_residue,
    zero_result,
)
from uncalc.metrology.rounding import beside, fixed, plain

# In percent. From here a lognormal source moves the interval's ends by over a tenth of its half-width.
_SKEWED_FROM = 15


def estimate(given: BudgetInput) -> BudgetOutput:
    found = sources.quantities(given.sources)
    measurand = (
        from_factors(given, found) if given.model is None else from_equation(given.model, given, found)
    )
    shared = calibration.shared_curves(given.sources, found)
    matrix = correlations.matrix_of(given.correlations, [source.name for source in found], shared)
    linked = correlations.groups(matrix, [position for position, term in enumerate(measurand.terms) if term])
    combined, degrees = correlations.combine(linked, measurand.terms, found)
    k = statistics.coverage_factor(given.coverage_factor, given.confidence, degrees)
    standard = measurand.scale * combined
    if given.model is None:
        relative: float | None = 100 * combined
    else:
        relative = 100 * standard / abs(measurand.value) if measurand.value else None
    lines = _lines(found, measurand, linked, combined)
    correlated = combined and any(len(group.members) > 1 for group in linked)
    output = BudgetOutput(
        method="budget",
        basis="absolute",
        standard=standard,
        expanded=k * standard,
        coverage_factor=k,
        confidence=given.confidence,
        degrees_of_freedom=degrees,
        distribution="student" if given.coverage_factor == "student" and degrees else "normal",
        units=given.units,
        result=(result := _interval(measurand.value, k * standard, given.units)),
        model=given.model,
        units_converted=is_converted(given, measurand.counted),
        sources=lines,
        relative_standard=relative,
        relative_expanded=None if relative is None else k * relative,
        correlation_share=100 - sum(line.share or 0 for line in lines) if correlated else None,
        monte_carlo=None,
        shared_curves=shared,
    )
    if given.model is not None and given.result is not None:
        _insist_on_own(result, given.result)
    notices = [
        *measurand.notices,
        *_source_notices(given, lines),
        *_coverage_notices(given, found, linked, k, degrees),
        *_about_shared_curves(given, shared, lines),
    ]
    if not standard:
        notices.append(zero_result() if combined else _no_uncertainty(lines))
    if given.monte_carlo:
        varying = [position for position, line in enumerate(lines) if line.counted and line.standard]
        drawn = correlations.groups(matrix, varying)
        output.monte_carlo = monte_carlo.simulate(
            given.monte_carlo, measurand, found, drawn, given.confidence, k * standard
        )
        notices += monte_carlo.notices(output.monte_carlo, found, drawn, given.confidence, given.units)
    output.notices = notices
    return output


def apply(given: BudgetInput, output: BudgetOutput, value: float) -> AppliedResult:
    """Return the interval of another result.

    A product's uncertainty is proportional to the result. An equation's holds for its own result.
    """
    assert output.result is not None
    if output.model is not None:
        _insist_on_own(output.result, value)
        return AppliedResult(result=output.result)
    result = relative_interval(value, output.relative_expanded or 0, output.units)
    notices = []
    if not result.expanded:
        notices.append(zero_result() if output.relative_expanded else _no_uncertainty(output.sources))
    at_one_level = [
        line.name for line in output.sources if line.counted and line.kind in ("calibration", "counts")
    ]
    if at_one_level and value != output.result.value:
        message = (
            f"The relative uncertainty of {quoted(at_one_level)} was found for one sample, and is larger at "
            f"lower levels. This interval holds for results near {plain(output.result.value)}."
        )
        notices.append(note("level_dependent", message))
    return AppliedResult(result=result, notices=notices)


def default_range(given: BudgetInput, output: BudgetOutput) -> Range | None:
    """Return the results that a budget may hold for.

    The relative uncertainty of a count depends on its size, so one with counts stays near its own result.
    """
    assert output.result is not None
    if any(line.counted and line.kind == "counts" for line in output.sources):
        low, high = sorted(output.result.value * applicability.MAX_MULTIPLE**power for power in (-1, 1))
        return Range(low=without_residue(low), high=without_residue(high))
    return None if output.model else applicability.default_range(given, None, "relative", "relative")


def range_words(output: BudgetOutput) -> str:
    """Return the range in words, where the absolute basis would have it read as any level."""
    if output.model is not None:
        return "its own result only"
    return "" if output.applies_to else "results above the quantitation limit"


def _interval(value: float, expanded: float, units: str | None) -> Interval:
    if not abs(value) + expanded < 1e300:
        raise OverflowError
    return absolute_interval(value, expanded, units)


def _insist_on_own(own: Interval, value: float) -> None:
    if beside(value, own.expanded) != beside(own.value, own.expanded):
        raise InputError.at(
            "result",
            f"A budget with an equation holds only for the result that its sources give, {own.text}, and "
            f"not for {plain(value)}. Leave the result out, or make that sample's own figures the sources.",
        )


def _lines(
    found: list[SourceQuantity], measurand: Measurand, linked: list[CorrelatedGroup], combined: float
) -> list[BudgetLine]:
    """Return the budget's lines.

    Negligible is under a third of the largest contribution (CALA A1.3), and is still counted.

    That rule is for independent terms in a linear sum. It is not applied to a correlated source, or to one
    whose derivative happens to be zero, since either can matter far more than its contribution shows.
    """
    largest = max(map(abs, measurand.terms))
    alone = {group.members[0] for group in linked if len(group.members) == 1}
    return [
        BudgetLine(
            **dict(source),
            sensitivity=measurand.sensitivities[position],
            contribution=abs(term) * measurand.scale,
            share=100 * (term / combined) ** 2 if combined else None,
            counted=measurand.counted[position],
            negligible=abs(term) < largest / 3 * (1 - 1e-12)
            and (position in alone or not source.standard or not measurand.counted[position]),
        )
        for position, (source, term) in enumerate(zip(found, measurand.terms, strict=True))
    ]


def _source_notices(given: BudgetInput, lines: list[BudgetLine]) -> list[Notice]:
    both = list(zip(given.sources, lines, strict=True))
    raised = [notice for source, line in both if line.counted for notice in sources.notices(source, line)]
    if unused := [line.name for source, line in both if not line.counted and source.sensitivity is None]:
        message = (
            f"The equation does not use {quoted(unused)}, so the uncertainty leaves it out. Add it to the "
            "equation, or mark it as listed only (a sensitivity of 0)."
        )
        raised.append(warning("unused_source", message))
    if flat := [line.name for line in lines if line.counted and line.standard and line.sensitivity == 0]:
        message = (
            f"The equation's derivative in {quoted(flat)} is zero at these values, so the first-order "
            "budget counts nothing for it. Unless it cancels out, it still adds uncertainty, which Monte "
            "Carlo takes in."
        )
        raised.append((note if given.monte_carlo else warning)("zero_sensitivity", message))
    skewed = [
        line.name
        for line in lines
        if line.counted and line.distribution == "lognormal" and (line.relative_standard or 0) > _SKEWED_FROM
    ]
    if skewed and not given.monte_carlo:
        message = (
            f"The lognormal distribution of {quoted(skewed)} is skewed, which a first-order interval cannot "
            "show. Run the Monte Carlo check."
        )
        raised.append(warning("skewed_source", message))
    return raised


def _about_shared_curves(
    given: BudgetInput, shared: list[Correlation], lines: list[BudgetLine]
) -> list[Notice]:
    counted = [line.name for line in lines if line.counted]
    stated = {frozenset(each.between) for each in given.correlations}
    pairs = [each for each in shared if set(each.between) <= set(counted)]
    raised = [
        warning(
            "correlation_overridden",
            f"{quoted(list(each.between))} were read from one calibration curve, which correlates them by "
            f"{fixed(each.r, 2)}. The correlation that you stated is used instead. Remove it to use the "
            "curve's.",
        )
        for each in pairs
        if frozenset(each.between) in stated
    ]
    if names := {name for each in pairs if frozenset(each.between) not in stated for name in each.between}:
        message = (
            f"{quoted([name for name in counted if name in names])} were read from a curve that they share, "
            "so they share its errors and its degrees of freedom. The budget allows for that."
        )
        raised.append(note("shared_curve", message))
    return raised


def _coverage_notices(
    given: BudgetInput,
    found: list[SourceQuantity],
    linked: list[CorrelatedGroup],
    k: float,
    degrees: float | None,
) -> list[Notice]:
    raised = []
    t = statistics.coverage_factor("student", given.confidence, degrees)
    if degrees and t > 1.25 * max(k, statistics.normal_quantile(given.confidence)):
        message = (
            f"The uncertainty rests on few data: its effective degrees of freedom are {fixed(degrees)}. "
            f"For {plain(given.confidence)} % the coverage factor should be Student's t, {fixed(t, 2)}, "
            f"and not {fixed(k, 2)}."
        )
        raised.append(warning("few_degrees_of_freedom", message))
    stated = {name for each in given.correlations for name in each.between}
    for group in linked:
        within = correlations.degrees_within(group, found)
        is_stated = any(found[member].name in stated for member in group.members)
        if len(group.members) > 1 and is_stated and within != {None}:
            message = (
                f"{quoted([found[member].name for member in group.members])} are correlated, so they count "
                f"as one term with {plain(min(filter(None, within)))} degrees of freedom. That is exact "
                "only if they were found from the same set of readings."
            )
            in_doubt = len(within) > 1 and given.coverage_factor == "student"
            raised.append((warning if in_doubt else note)("correlated_degrees_of_freedom", message))
    return raised


def _no_uncertainty(lines: list[BudgetLine]) -> Notice:
    if not any(line.standard for line in lines):
        return no_scatter()
    return warning(
        "no_scatter",
        "The sources' contributions are zero or cancel, so no uncertainty can be stated. Check the equation, "
        "the sensitivities and the correlations.",
    )
