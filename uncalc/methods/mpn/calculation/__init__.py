"""The most probable number with its limits, and the share of improbable patterns (CALA P19-02, A2.6)."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Literal

from uncalc.errors import InputError, Problem
from uncalc.methods.mpn.calculation import likelihood
from uncalc.methods.mpn.calculation.documents import (
    MpnInput,
    MpnOutput,
    PatternCount,
    PatternResult,
    PatternReview,
)
from uncalc.metrology.documents import Interval, Notice, note, warning
from uncalc.metrology.qc_series import counted
from uncalc.metrology.registry import Method
from uncalc.metrology.rounding import percent, significant, with_units
from uncalc.metrology.statistics import normal_quantile

IMPROBABLE_UNDER = 1
"""Percent of the likeliest pattern's probability."""
SHARE_ALLOWED = 1
"""Percent of a period's results."""


def estimate(given: MpnInput) -> MpnOutput:
    if problems := list(_problems(given)):
        raise InputError(problems)
    positive = [row.positive for row in given.dilutions if row.positive is not None]
    sample = pattern_result(given, positive) if positive else None
    review = _review(given, given.patterns) if given.patterns else None
    k = normal_quantile(given.confidence)
    standard = sample.standard if sample else None
    return MpnOutput(
        method="mpn",
        basis="absolute",
        scale="log10",
        standard=standard,
        expanded=None if standard is None else k * standard,
        coverage_factor=k,
        confidence=given.confidence,
        units=given.units,
        notices=list(_notices(sample, review)),
        result=sample.result if sample else None,
        sample=sample,
        patterns=review,
    )


def pattern_result(given: MpnInput, positive: Sequence[int]) -> PatternResult:
    """Return the MPN of one pattern with log-normal limits, or its exact one-sided bound."""
    pattern = [likelihood.Tubes(d.amount, d.tubes, x) for d, x in zip(given.dilutions, positive, strict=True)]
    risk = 1 - given.confidence / 100
    bound: Literal["upper", "lower"] | None = None
    high: float | None
    standard, ratio = None, 100.0
    if not any(positive):
        bound, value, low, high = "upper", 0.0, 0.0, given.per * likelihood.upper_bound(pattern, risk)
        text = f"less than {significant(high)}"
    elif all(row.positive == row.tubes for row in pattern):
        value = low = given.per * likelihood.lower_bound(pattern, risk)
        bound, high, text = "lower", None, f"more than {significant(low)}"
    else:
        density = likelihood.most_probable(pattern)
        standard = likelihood.log10_sd(pattern, density)
        ratio = 100 * likelihood.relative_likelihood(pattern, density)
        value, factor = given.per * density, 10 ** (normal_quantile(given.confidence) * standard)
        low, high = value / factor, value * factor
        text = f"{significant(value)} ({significant(low)} to {significant(high)})"
    return PatternResult(
        positive=list(positive),
        label="-".join(map(str, positive)),
        result=Interval(value=value, expanded=None, low=low, high=high, text=with_units(text, given.units)),
        bound=bound,
        standard=standard,
        likelihood=ratio,
        improbable=ratio < IMPROBABLE_UNDER,
    )


def _review(given: MpnInput, patterns: list[list[int]]) -> PatternReview:
    counts = Counter(map(tuple, patterns))
    tallies = {
        pattern: PatternCount(**dict(pattern_result(given, pattern)), count=n)
        for pattern, n in sorted(counts.items())
    }
    improbable = [position for position, each in enumerate(patterns) if tallies[tuple(each)].improbable]
    return PatternReview(
        n=len(patterns),
        improbable=improbable,
        share=100 * len(improbable) / len(patterns),
        conforms=100 * len(improbable) <= SHARE_ALLOWED * len(patterns),
        distinct=list(tallies.values()),
    )


def _problems(given: MpnInput) -> Iterator[Problem]:
    if given.result is not None:
        yield Problem("result", "cannot be given, since it is calculated from the positive tubes.")
    needed = not given.patterns or any(row.positive is not None for row in given.dilutions)
    for position, row in enumerate(given.dilutions):
        place = f"dilutions.{position}.positive"
        if row.positive is None and needed:
            yield Problem(place, "is missing. Give the number of positive tubes at every dilution.")
        elif row.positive is not None and row.positive > row.tubes:
            yield Problem(place, f"is {row.positive}, of only {counted(row.tubes, 'tube')}.")
    for position, pattern in enumerate(given.patterns or []):
        if len(pattern) != len(given.dilutions):
            wanted = counted(len(given.dilutions), "dilution")
            yield Problem(f"patterns.{position}", f"has {counted(len(pattern), 'number')} for {wanted}.")
            continue
        for at, (positive, row) in enumerate(zip(pattern, given.dilutions, strict=True)):
            if positive > row.tubes:
                yield Problem(
                    f"patterns.{position}.{at}", f"is {positive}, of only {counted(row.tubes, 'tube')}."
                )


def _notices(sample: PatternResult | None, review: PatternReview | None) -> Iterator[Notice]:
    if sample and sample.bound == "upper":
        yield note(
            "all_negative",
            "No tube is positive, so there is only an upper confidence bound. It is higher than the "
            "“less than” figure of MPN tables, which is the MPN of one positive tube. Test more of the "
            "sample if a lower bound is needed.",
        )
    if sample and sample.bound == "lower":
        yield warning(
            "all_positive",
            "Every tube is positive, so there is only a lower confidence bound, and the true number may be "
            "far higher. Test the sample again at greater dilutions.",
        )
    if sample and sample.improbable:
        yield warning(
            "improbable_pattern",
            f"The pattern {sample.label} is under {IMPROBABLE_UNDER} % as likely as the likeliest one at "
            "this density. Check for swapped tubes, poor mixing, contamination or inhibition before "
            "reporting it.",
        )
    if review and not review.conforms:
        yield warning(
            "improbable_share",
            f"{len(review.improbable):,} of {counted(review.n, 'result')} ({percent(review.share)} %) had an "
            f"improbable pattern. More than {SHARE_ALLOWED} % is a non-conformance (CALA A2.6): record it "
            "and find its cause.",
        )
    if review and review.n < 100:
        yield note(
            "short_series",
            f"With only {counted(review.n, 'result')}, a single improbable pattern is over {SHARE_ALLOWED} "
            "%. Review a longer period if you can.",
        )


METHOD = Method(
    name="mpn",
    title="Most probable number",
    summary="For multiple-tube and multi-well tests. It gives each pattern of positive tubes its MPN and "
    "confidence limits, and checks a year's results for too many improbable patterns.",
    input=MpnInput,
    output=MpnOutput,
    estimate=estimate,
)
