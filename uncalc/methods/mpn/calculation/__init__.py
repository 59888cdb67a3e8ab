"""The most probable number with its limits, and the share of improbable patterns (CALA P19-02, A2.6)."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any, Literal

from uncalc.errors import InputError, Problem
from uncalc.methods.mpn.calculation import likelihood
from uncalc.methods.mpn.calculation.documents import (
    MpnInput,
    MpnOutput,
    PatternCount,
    PatternResult,
    PatternReview,
)
from uncalc.metrology.corrections import Correction
from uncalc.metrology.documents import Interval, Notice, note, warning
from uncalc.metrology.qc_series import counted
from uncalc.metrology.registry import Method, TypedResult
from uncalc.metrology.rounding import percent, plain, significant, with_units
from uncalc.metrology.statistics import normal_quantile
from uncalc.metrology.wording import listed

IMPROBABLE_UNDER = 1
"""Percent of the likeliest pattern's probability."""
SHARE_ALLOWED = 1
"""Percent of a period's results."""
_CODE = re.compile(r"[0-9]{1,6}(?:\s*[-–/,; ]\s*[0-9]{1,6})*")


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
        coverage_factor=None if sample and sample.bound else k,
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
    standard, ratio, in_tables = None, 100.0, None
    if not any(positive):
        bound, value, low, high = "upper", 0.0, 0.0, given.per * likelihood.upper_bound(pattern, risk)
        in_tables = _nearest(pattern, 1, given.per)
        text = _one_sided("less than", in_tables, bound, high)
    elif all(row.positive == row.tubes for row in pattern):
        value = low = given.per * likelihood.lower_bound(pattern, risk)
        bound, high, in_tables = "lower", None, _nearest(pattern, -1, given.per)
        text = _one_sided("more than", in_tables, bound, low)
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
        table_value=in_tables,
        standard=standard,
        likelihood=ratio,
        improbable=ratio < IMPROBABLE_UNDER,
    )


def _nearest(pattern: list[likelihood.Tubes], change: int, per: float) -> float | None:
    """Return the MPN with one more or one fewer of the smallest tubes positive, as tables give it."""
    if sum(row.tubes for row in pattern) < 2:
        return None
    smallest, *others = sorted(pattern)
    return per * likelihood.most_probable([smallest._replace(positive=smallest.positive + change), *others])


def _one_sided(words: str, in_tables: float | None, side: str, bound: float) -> str:
    if in_tables is None:
        return f"{words} {significant(bound)}"
    return f"{words} {significant(in_tables)} ({side} confidence bound {significant(bound, 3)})"


def _with_pattern(given: MpnInput, text: str) -> dict[str, Any]:
    """Return the dilutions with the positive tubes of a pattern such as 5-3-0."""
    positive = read_pattern(text, [row.tubes for row in given.dilutions])
    if positive is None or len(positive) != len(given.dilutions):
        raise InputError.at("", f"Give the positive tubes at each dilution. {_pattern_help(given)}")
    dilutions = []
    for row, count in zip(given.dilutions, positive, strict=True):
        if count > row.tubes:
            raise InputError.at(
                "", f"At {plain(row.amount)}, {count} of only {counted(row.tubes, 'tube')} are positive."
            )
        dilutions.append({"amount": row.amount, "tubes": row.tubes, "positive": count})
    return {"dilutions": dilutions}


def _pattern_help(given: MpnInput) -> str:
    amounts = listed(plain(row.amount) for row in given.dilutions)
    example = "-".join(str(row.tubes // (at + 1)) for at, row in enumerate(given.dilutions))
    return f"For the amounts {amounts}, in that order, such as {example}."


def read_pattern(text: str, tubes: Sequence[float]) -> list[int] | None:
    """Return the numbers of a code such as 5-3-0, or None if it is not one."""
    if not _CODE.fullmatch(code := text.strip()):
        return None
    # 530 can mean only 5-3-0 where no dilution has ten tubes.
    run_together = code.isdigit() and len(code) == len(tubes) and max(tubes) < 10
    return [int(n) for n in re.findall("[0-9]" if run_together else "[0-9]{1,6}", code)]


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
            "No tube is positive. The “less than” figure is the MPN of one positive tube, as in tables, and "
            "a decision rests on the confidence bound. Test more of the sample if a lower one is needed.",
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
    typed_result=TypedResult("Positive tubes", _pattern_help, _with_pattern),
    range_words=lambda output: "any pattern of these tubes",
    corrections=(
        Correction(
            "0.2.0",
            "Tubes that were all positive or all negative were reported by their confidence bound alone, "
            "with a coverage factor that had no part in it. The figure of MPN tables now comes first.",
            lambda given, output: any(
                each and each["bound"]
                for each in (output["sample"], *(output["patterns"] or {}).get("distinct", ()))
            ),
            ("output.*result.text", "output.coverage_factor", "output.decision.statement"),
        ),
    ),
)
