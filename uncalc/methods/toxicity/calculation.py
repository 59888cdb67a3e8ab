"""Toxicity tests: the scatter of the biological response (CALA P19-02, Appendix 3)."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Annotated, Literal

from pydantic import Field

from uncalc import limits
from uncalc.errors import InputError
from uncalc.metrology import qc_series, statistics
from uncalc.metrology.documents import (
    AppliedResult,
    Contribution,
    Document,
    InputWithCoverage,
    NonNegative,
    Notice,
    Output,
    note,
    warning,
)
from uncalc.metrology.intervals import no_scatter, relative_interval
from uncalc.metrology.qc_series import Term, counted
from uncalc.metrology.registry import Method
from uncalc.metrology.rounding import percent

MIN_DEGREES = 6

Responses = Annotated[list[NonNegative], Field(max_length=limits.SERIES_POINTS)]


class ToxicityInput(InputWithCoverage):
    tests: Annotated[list[Responses], Field(max_length=limits.SERIES_POINTS)] | None = None
    reference_toxicant: Responses | None = None
    other: Annotated[list[Contribution], Field(max_length=limits.BUDGET_SOURCES)] = []


class ReplicatedTest(Document):
    """One test. With a single replicate it has no scatter to give."""

    n: int
    mean: float
    sd: float | None
    rsd: float | None


class ToxicityTerm(Term):
    included: bool
    """False where it is under a third of the largest."""


class ToxicityOutput(Output):
    biological_response: float
    source: Literal["tests", "reference_toxicant"]
    tests: list[ReplicatedTest]
    """The reference toxicant's series stands here as one test."""
    outliers: list[int]
    """Positions in a lone series of results."""
    masked_outliers: list[int] = []
    """Those that only Rosner's test finds."""
    terms: list[ToxicityTerm]


def estimate(given: ToxicityInput) -> ToxicityOutput:
    source, groups = _groups(given)
    tests = [_replicated(group) for group in groups]
    response, degrees = _pooled(tests)
    terms = _weighed(given, response, degrees)
    standard, effective = qc_series.combine([term for term in terms if term.included])
    k = qc_series.coverage(given, effective)
    output = ToxicityOutput(
        method="toxicity",
        basis="relative",
        standard=standard,
        expanded=k * standard,
        coverage_factor=k,
        confidence=given.confidence,
        degrees_of_freedom=effective,
        distribution=qc_series.distribution(given, effective),
        units=given.units,
        biological_response=response,
        source=source,
        tests=tests,
        outliers=statistics.grubbs_outliers(groups[0], given.grubbs_risk) if len(groups) == 1 else [],
        masked_outliers=statistics.masked_outliers(groups[0], given.grubbs_risk) if len(groups) == 1 else [],
        terms=terms,
    )
    output.notices = [*_about_data(given, output, degrees), *_about_outliers(given, output, groups[0])]
    if given.result is not None:
        applied = apply(given, output, given.result)
        output.result = applied.result
        output.notices += [notice for notice in applied.notices if notice.code != "no_scatter"]
    return output


def apply(given: ToxicityInput, output: ToxicityOutput, value: float) -> AppliedResult:
    notices = [] if output.expanded else [no_scatter()]
    if not value:
        notices.append(
            warning(
                "zero_result",
                "A relative uncertainty says nothing about a result of zero, so no interval is given. Report "
                "that no effect was seen, with the number of organisms exposed.",
            )
        )
    elif (output.expanded or 0) >= 100:
        notices.append(note("reaches_zero", "The interval reaches zero. Say so when you report the result."))
    return AppliedResult(result=relative_interval(value, output.expanded or 0, output.units), notices=notices)


def _groups(given: ToxicityInput) -> tuple[Literal["tests", "reference_toxicant"], list[list[float]]]:
    """Return the groups to pool.

    Replicated tests come first, and the reference toxicant serves only without them (A3.7.1.2).
    """
    for position, group in enumerate(given.tests or []):
        if not group:
            raise InputError.at(f"tests.{position}", "has no results.")
    if given.tests and any(len(group) > 1 for group in given.tests):
        return "tests", given.tests
    if given.reference_toxicant:
        qc_series.require_two(given.reference_toxicant, "reference_toxicant")
        return "reference_toxicant", [given.reference_toxicant]
    raise InputError.at(
        "tests",
        "needs a test with at least 2 replicates. If tests are run singly, give a reference toxicant's "
        "results instead.",
    )


def _replicated(group: Sequence[float]) -> ReplicatedTest:
    """Summarise one test. A test of all zeros counts as an RSD of zero (A3.9, Table 1)."""
    mean = statistics.mean(group)
    if len(group) < 2:
        return ReplicatedTest(n=1, mean=mean, sd=None, rsd=None)
    sd = statistics.standard_deviation(group)
    return ReplicatedTest(n=len(group), mean=mean, sd=sd, rsd=100 * sd / mean if mean else 0)


def _pooled(tests: Sequence[ReplicatedTest]) -> tuple[float, int]:
    """Return √(Σ(n-1)·RSD² / Σ(n-1)) (A3.7.1.1), and its degrees of freedom."""
    degrees = sum(test.n - 1 for test in tests)
    return math.sqrt(math.fsum((test.n - 1) * (test.rsd or 0) ** 2 for test in tests) / degrees), degrees


def _weighed(given: ToxicityInput, response: float, degrees: int) -> list[ToxicityTerm]:
    """Return the terms, each marked as counted or not.

    The one-third rule (A3.8). A contribution of exactly a third stays in.
    """
    parts = [("Biological response", response, degrees), *((o.name, o.standard, None) for o in given.other)]
    third = max(standard for _, standard, _ in parts) / 3 * (1 - 1e-12)
    return [
        ToxicityTerm(name=name, standard=u, degrees_of_freedom=df, included=u >= third)
        for name, u, df in parts
    ]


def _about_data(given: ToxicityInput, output: ToxicityOutput, degrees: int) -> Iterator[Notice]:
    if len(output.tests) == 1:
        yield warning(
            "reference_toxicant",
            "The estimate rests on one series of results. A reference toxicant's series is a best effort "
            "where tests have no replicates: confirm that it has the same endpoint, duration and matrix as "
            "clients' samples, which are likely to vary more (CALA A3.7.1.2).",
        )
    if output.source == "tests" and given.reference_toxicant:
        yield note(
            "toxicant_not_used",
            "The reference toxicant is not used, since replicated tests are the better evidence. Remove the "
            "tests if it should be.",
        )
    singles = sum(len(group) == 1 for group in given.tests or [])
    if singles:
        yield note(
            "single_results",
            f"{counted(singles, 'test')} with a single result left out. Add the other replicates if any were "
            "run.",
        )
    if degrees < MIN_DEGREES:
        results = sum(test.n for test in output.tests if test.n > 1)
        wanted = f"a standard deviation should have at least {MIN_DEGREES} degrees of freedom"
        yield qc_series.short_series("Biological response", results, "result", wanted)
    replicated = [test for test in output.tests if test.n > 1]
    varied = [test for test in replicated if test.rsd]
    if not varied:
        yield warning(
            "no_scatter",
            "The replicates of every test agree exactly, so the biological response adds nothing to the "
            "uncertainty. Add tests with a partial response (CALA A3.7.1.1).",
        )
    elif len(varied) < len(replicated):
        yield note(
            "uniform_tests",
            f"{len(replicated) - len(varied):,} of {len(replicated):,} tests had identical replicates, and "
            f"count as an RSD of zero. The others alone give {percent(_pooled(varied)[0])} %, against "
            f"{percent(output.biological_response)} % for all. Check that the mix is like your routine "
            "samples.",
        )


def _about_outliers(given: ToxicityInput, output: ToxicityOutput, series: list[float]) -> Iterator[Notice]:
    if positions := sorted(output.outliers + output.masked_outliers):
        rest = _pooled([_replicated(qc_series.without(series, positions))])
        standard, degrees = qc_series.combine([term for term in _weighed(given, *rest) if term.included])
        kept, dropped = output.expanded or 0, qc_series.coverage(given, degrees) * standard
        effect = f"the expanded uncertainty would be {percent(dropped)} %, not {percent(kept)} %"
        flagged = [series[position] for position in positions]
        yield qc_series.outlier_notice("Biological response", flagged, kept, dropped, effect)


METHOD = Method(
    name="toxicity",
    title="Toxicity tests",
    summary="For bioassays, where the organisms' response is the main uncertainty. It needs tests run with "
    "replicates or, failing those, a series of reference toxicant results.",
    input=ToxicityInput,
    output=ToxicityOutput,
    estimate=estimate,
    apply=apply,
)
