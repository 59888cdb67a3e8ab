"""A reviewed statement for a test that gets no estimate (CALA P19-02, A2.7; SOP 1.4 and 1.5)."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import Field
from scipy.special import betaincinv

from uncalc import limits
from uncalc.errors import InputError
from uncalc.metrology.documents import Count, Document, Input, Name, Notice, Output, note, warning
from uncalc.metrology.registry import Method
from uncalc.metrology.rounding import percent, plain

Text = Annotated[str, Field(max_length=5000)]
Percent = Annotated[float, Field(strict=True, ge=0, le=100)]


class VariabilitySource(Document):
    """A source of variability, and how the laboratory keeps it under control."""

    name: Name
    control: Text = ""


class RateEvidence(Document):
    """Wrong results among `n` samples of known status, or a `rate` in percent that a `source` states."""

    errors: Count | None = None
    n: Annotated[Count, Field(ge=1, le=10**9)] | None = None
    rate: Percent | None = None
    source: Name | None = None
    specification: Percent | None = None
    """The highest rate that the method's publisher allows."""


class StatementInput(Input):
    kind: Literal["qualitative", "reference_method"] = "qualitative"
    sources: Annotated[list[VariabilitySource], Field(max_length=limits.BUDGET_SOURCES)] = []
    false_positive: RateEvidence | None = None
    false_negative: RateEvidence | None = None
    performance: Text = ""
    """What validation and proficiency testing show about consistency."""
    claims: Text = ""
    """What the manufacturer or the literature claims."""
    test_strains: Text = ""
    reference_method: Text = ""
    acceptance_limits: Text = ""
    reporting: Text = ""
    stated_uncertainty: Text = ""


class Rate(Document):
    """An error rate, in percent. A stated rate has no confidence limits."""

    rate: float
    low: float | None
    high: float | None
    within_specification: bool | None
    text: str


class StatementOutput(Output):
    kind: Literal["qualitative", "reference_method"]
    statement: str
    false_positive: Rate | None
    false_negative: Rate | None


# What SOP 1.5 requires of a reference method before it can stand in for an estimate.
_CONDITIONS = {
    "acceptance_limits": "acceptance limits for bias and precision",
    "reporting": "the form in which results are reported",
    "stated_uncertainty": "its uncertainty or the procedure for estimating it",
}


def estimate(given: StatementInput) -> StatementOutput:
    if given.result is not None:
        raise InputError.at("result", "cannot be given, since a statement puts no interval on a result.")
    if given.kind == "qualitative":
        statement = (
            "The test is qualitative, so no measurement uncertainty can be calculated for its results."
        )
    elif name := given.reference_method.strip():
        statement = f"The reference method ({name}) states the uncertainty, so no separate estimate is made."
    else:
        raise InputError.at("reference_method", "is missing. Name the method that states the uncertainty.")
    output = StatementOutput(
        method="statement",
        basis="relative",
        standard=None,
        expanded=None,
        coverage_factor=None,
        confidence=given.confidence,
        units=given.units,
        kind=given.kind,
        statement=statement,
        false_positive=_rate(given.false_positive, given.confidence, "false_positive"),
        false_negative=_rate(given.false_negative, given.confidence, "false_negative"),
    )
    output.notices = [*_about_text(given), *_about_rates(given, output)]
    return output


def exact_limits(errors: int, n: int, confidence: float) -> tuple[float, float]:
    """Return the two-sided Clopper-Pearson limits of a binomial proportion, in percent."""
    tail = (1 - confidence / 100) / 2
    low = betaincinv(errors, n - errors + 1, tail) if errors else 0
    high = betaincinv(errors + 1, n - errors, 1 - tail) if errors < n else 1
    return 100 * float(low), 100 * float(high)


def _rate(given: RateEvidence | None, confidence: float, at: str) -> Rate | None:
    if given is None:
        return None
    low = high = None
    if given.rate is not None:
        if given.errors is not None or given.n is not None:
            raise InputError.at(f"{at}.rate", "cannot be given together with counts, from which it follows.")
        if not given.source:
            raise InputError.at(f"{at}.source", "is missing. Say who states this rate.")
        rate, text = given.rate, f"{plain(given.rate)} % (stated by {given.source})"
    elif given.errors is None or given.n is None:
        raise InputError.at(
            f"{at}.{'errors' if given.errors is None else 'n'}",
            "is missing. Give the number of wrong results and of samples tested, or a stated rate.",
        )
    elif given.errors > given.n:
        raise InputError.at(f"{at}.errors", f"is {given.errors:,}, of only {given.n:,} tested.")
    else:
        rate = 100 * given.errors / given.n
        low, high = exact_limits(given.errors, given.n, confidence)
        text = (
            f"{percent(rate)} % ({given.errors:,} of {given.n:,}; {plain(confidence)} % confidence limits "
            f"{percent(low)} to {percent(high)} %)"
        )
    within = None if given.specification is None else rate <= given.specification
    return Rate(rate=rate, low=low, high=high, within_specification=within, text=text)


def _about_text(given: StatementInput) -> Iterator[Notice]:
    if not given.sources:
        yield (warning if given.kind == "qualitative" else note)(
            "no_sources",
            "No sources of variability are listed. List them, with how each is controlled, since they matter "
            "even where no figure is calculated.",
        )
    if uncontrolled := [source.name for source in given.sources if not source.control.strip()]:
        yield note("no_control", f"Say how these sources are controlled: {', '.join(uncontrolled)}.")
    if given.kind == "qualitative":
        if not given.performance.strip():
            yield warning(
                "no_performance",
                "Say what method validation and proficiency testing show about the test's consistency "
                "(CALA A2.7).",
            )
    elif missing := [what for key, what in _CONDITIONS.items() if not getattr(given, key).strip()]:
        yield warning(
            "conditions_not_shown",
            f"Record what the reference method specifies for: {'; '.join(missing)}. If it does not specify "
            "all of these, the test needs an estimate (SOP 1.5).",
        )


def _about_rates(given: StatementInput, output: StatementOutput) -> Iterator[Notice]:
    for name, evidence, found in (
        ("false-positive", given.false_positive, output.false_positive),
        ("false-negative", given.false_negative, output.false_negative),
    ):
        if evidence is None or found is None:
            if given.kind == "qualitative":
                yield warning(
                    "no_rate",
                    f"No {name} rate is given. Take it from confirmation tests, the manufacturer or the "
                    "literature.",
                )
        elif evidence.specification is not None:
            allowed = f"the specified {plain(evidence.specification)} %"
            if not found.within_specification:
                yield warning(
                    "rate_over_specification",
                    f"The {name} rate of {percent(found.rate)} % is over {allowed}. That is a "
                    "non-conformance (CALA A2.7): record it and find its cause.",
                )
            elif found.high is not None and found.high > evidence.specification:
                yield note(
                    "rate_not_shown",
                    f"The {name} rate is within {allowed}, but could be as high as {percent(found.high)} %. "
                    "Confirm more samples to narrow it.",
                )


METHOD = Method(
    name="statement",
    title="Statement, with no estimate",
    summary="For a qualitative test, or one whose reference method states its own uncertainty. It records "
    "the sources of variability and the false-positive and false-negative rates.",
    input=StatementInput,
    output=StatementOutput,
    estimate=estimate,
)
