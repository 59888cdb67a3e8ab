"""A series of QC results or of duplicate pairs: its summary, and what to say when it is weak."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Literal, TypeVar

from uncalc.errors import InputError
from uncalc.metrology import statistics
from uncalc.metrology.documents import Basis, Document, InputWithCoverage, LocalFigures, Notice, note, warning
from uncalc.metrology.rounding import plain

T = TypeVar("T")
_MAX_LISTED = 5
# CCIL's Table 1 starts here. With fewer pairs, Equation 6 flags sound ones far too often.
MIN_FOR_PAIR_TEST = 7


class Term(Document):
    """One of the standard uncertainties that combine in quadrature."""

    name: str
    standard: float
    degrees_of_freedom: float | None = None
    share: float | None = None
    """Of the combined variance, in percent. None where that is zero."""


def combine(terms: Sequence[Term]) -> tuple[float, float | None]:
    """Return the root sum of squares and its effective degrees of freedom. Fills in each term's share."""
    combined = math.hypot(*(term.standard for term in terms))
    for term in terms:
        term.share = 100 * (term.standard / combined) ** 2 if combined else None
    return combined, statistics.welch_satterthwaite((t.standard, t.degrees_of_freedom) for t in terms)


def coverage(given: InputWithCoverage, degrees_of_freedom: float | None) -> float:
    return statistics.coverage_factor(given.coverage_factor, given.confidence, degrees_of_freedom)


def distribution(given: InputWithCoverage, degrees_of_freedom: float | None) -> Literal["normal", "student"]:
    return "student" if given.coverage_factor == "student" and degrees_of_freedom is not None else "normal"


def local_figures(
    given: InputWithCoverage, basis: Basis, degrees: float | None, bias: float | None = None
) -> LocalFigures:
    """Return what a decision on one result needs, where it differs from one concentration to another."""
    return LocalFigures(
        basis=basis,
        coverage_factor=coverage(given, degrees),
        degrees_of_freedom=degrees,
        distribution=distribution(given, degrees),
        bias=bias,
    )


def require_two(values: Sequence[object], place: str) -> None:
    if len(values) < 2:
        raise InputError.at(
            place, f"has {counted(len(values), 'result')}; a standard deviation needs at least 2."
        )


def relative_sd(values: Sequence[float], place: str) -> float:
    """Return the RSD in percent, or an error where the mean cannot be told from zero."""
    require_two(values, place)
    if abs(statistics.mean(values)) <= 1e-12 * max(map(abs, values)):
        raise InputError.at(
            place,
            "has a mean of zero, so it has no relative standard deviation. Use results well above zero.",
        )
    return statistics.relative_standard_deviation(values)


def pair_outliers(differences: Sequence[float], risk: float, fewest: int = MIN_FOR_PAIR_TEST) -> list[int]:
    """Return positions where |d| / (√2·s) passes Grubbs's value, s being pooled from all (CCIL Equation
    6).
    """
    if len(differences) < fewest:
        return []
    pooled = statistics.pooled_from_differences(differences)
    furthest = statistics.grubbs_critical(len(differences), risk) * math.sqrt(2) * pooled
    return [position for position, difference in enumerate(differences) if abs(difference) > furthest]


def without(values: Sequence[T], positions: Sequence[int]) -> list[T]:
    dropped = set(positions)
    return [value for position, value in enumerate(values) if position not in dropped]


def counted(n: int, noun: str) -> str:
    return f"{n:,} {noun}{'' if n == 1 else 's'}"


def listed(items: Sequence[float | Sequence[float]]) -> str:
    """Return the first few results, or groups of results, by value: a position means little to a reader."""
    texts = [
        " / ".join(map(plain, item[:10])) if isinstance(item, Sequence) else plain(item)
        for item in items[:_MAX_LISTED]
    ]
    more = len(items) - len(texts)
    return "; ".join(texts) + (f"; and {more:,} more" if more else "")


def short_series(label: str, n: int, noun: str, wanted: str) -> Notice:
    return warning(
        "short_series",
        f"{label}: only {counted(n, noun)}, where {wanted}. Add more, since so few can give a figure "
        "that is far too small or too large.",
    )


def equal_values(label: str) -> Notice:
    return warning(
        "no_scatter",
        f"{label}: the results show no scatter, so they add nothing to the uncertainty. Check that they "
        "were not rounded or copied, and enter them with more digits.",
    )


def outlier_notice(
    label: str, flagged: Sequence[float | Sequence[float]], kept: float, dropped: float, effect: str
) -> Notice:
    """Return a warning if leaving the outliers out would move the uncertainty by more than a quarter.

    `kept` and `dropped` are the uncertainty with and without them, and `effect` says the second in words.
    """
    level = warning if abs(dropped - kept) > kept / 4 else note
    one = len(flagged) == 1
    return level(
        "outliers",
        f"{label}: Grubbs's test flags {counted(len(flagged), 'outlier')} ({listed(flagged)}), kept in the "
        f"estimate. Without {'it' if one else 'them'}, {effect}. Look for a cause, and exclude a result "
        "only with a reason.",
    )
