"""Which estimates in force are contradicted by the spikes that came after them."""

from __future__ import annotations

import math
from collections.abc import Hashable, Mapping, Sequence
from typing import Literal, TypeVar

import numpy as np

from uncalc.errors import InputError
from uncalc.metrology.checks.comparison import SeriesStatistics, f_test, welch_test
from uncalc.metrology.checks.coverage import RISK, BackTest, Floats, binomial_p_value, holds
from uncalc.metrology.checks.evidence import evidence
from uncalc.metrology.documents import Document
from uncalc.metrology.qc_series import counted
from uncalc.metrology.rounding import percent, plain
from uncalc.metrology.statistics import student_t

Key = TypeVar("Key", bound=Hashable)
Finding = Literal["no_longer_holds", "precision_worse", "precision_better", "bias_shifted"]
Mark = Literal["clear", "possible"]

# The evidence at which a field is marked. benchmarks/watch.py measures how many stable fields reach it.
THRESHOLD = 50.0
# The largest expected share of false marks among the clear ones.
FALSE_DISCOVERY_RATE = 0.05


class FieldWatch(Document):
    n: int
    """The number of later spikes."""
    evidence: float
    """How many times likelier the spikes are under a change than under none."""
    findings: list[Finding] = []
    """Empty unless the evidence reaches THRESHOLD."""
    since: int | None = None
    """About where the change began, as a zero-based position among the later spikes."""
    statement: str


def watch(
    estimate: SeriesStatistics, later: Sequence[float], confidence: float = 95, noun: str = "spike"
) -> FieldWatch:
    """Test one field's later spikes for a change.

    `estimate` summarises the percent deviations behind it; `later` is all since, oldest first.

    It keeps no state, and may be called after every import.
    """
    spikes = np.array(later, dtype=float)
    if estimate.n < 2 or estimate.sd < 0 or not (np.abs([*estimate, *later]) <= 1e100).all():
        raise InputError.at("", "The watch needs an estimate from two or more results, and finite figures.")
    strength, since = evidence(estimate, spikes)
    if strength < THRESHOLD:
        statement = (
            f"No change is evident in the {counted(len(spikes), noun)} since the estimate."
            if len(spikes)
            else f"There are no {noun}s since the estimate."
        )
        return FieldWatch(n=len(spikes), evidence=strength, statement=statement)
    findings, statement = _explained(estimate, spikes[since:], confidence, noun, whole=not since)
    furthest = int(np.abs(spikes - estimate.mean).argmax())
    if len(spikes) > 1 and evidence(estimate, np.delete(spikes, furthest))[0] <= 1:
        statement += (
            f" This rests on one {noun}, recovered at {percent(100 + spikes[furthest])} %; check it first."
        )
    return FieldWatch(n=len(spikes), evidence=strength, findings=findings, since=since, statement=statement)


def combined(kinds: Sequence[FieldWatch]) -> FieldWatch:
    """Return one finding from those on each kind of later result, of which the most telling comes first.

    A weighted mean of evidence is still evidence, so more kinds raise no more false marks. The first kind has
    half of the weight.
    """
    if len(kinds) < 2:
        return kinds[0] if kinds else FieldWatch(n=0, evidence=1, statement="")
    first, *others = kinds
    strength = (first.evidence + sum(each.evidence for each in others) / len(others)) / 2
    n, marked = sum(each.n for each in kinds), [each for each in kinds if each.findings]
    if strength < THRESHOLD:
        return FieldWatch(n=n, evidence=strength, statement=" ".join(each.statement for each in kinds))
    findings = list(dict.fromkeys(finding for each in marked for finding in each.findings))
    return FieldWatch(
        n=n, evidence=strength, findings=findings, statement=" ".join(e.statement for e in marked)
    )


def marks(fields: Mapping[Key, FieldWatch]) -> dict[Key, Mark]:
    """Return the fields to mark, strongest first, out of every field watched.

    A mark is `clear` if it stands after allowing for the number of fields tested, by the Benjamini-Hochberg
    rule for e-values, which holds even when analytes share their spikes. Otherwise it is `possible`.
    """
    marked = {key: field.evidence for key, field in fields.items() if field.findings}
    clear = set(clear_among(marked, sum(1 for field in fields.values() if field.n)))
    return {key: "clear" if key in clear else "possible" for key in _strongest_first(marked)}


def clear_among(marked: Mapping[Key, float], tested: int) -> list[Key]:
    """Of the fields marked, each with its evidence, those that stand among so many fields tested."""
    ranked = _strongest_first(marked)
    standing = (
        rank for rank, key in enumerate(ranked, 1) if rank * marked[key] * FALSE_DISCOVERY_RATE >= tested
    )
    return ranked[: max(standing, default=0)]


def _strongest_first(marked: Mapping[Key, float]) -> list[Key]:
    return sorted(marked, key=lambda key: -marked[key])


def _explained(
    estimate: SeriesStatistics, spikes: Floats, confidence: float, noun: str, whole: bool
) -> tuple[list[Finding], str]:
    """Return which of precision and bias moved, and whether the estimate's prediction limits still hold."""
    n = len(spikes)
    recent = SeriesStatistics(n, float(spikes.std(ddof=1)) if n > 1 else 0.0, float(spikes.mean()))
    precision, bias = f_test(estimate, recent), welch_test(estimate, recent)
    if precision is None:
        precision = 1.0 if n == 1 or math.isclose(recent.sd, estimate.sd, abs_tol=1e-9) else 0.0
    if bias is None:
        bias = 1.0 if math.isclose(recent.mean, estimate.mean, abs_tol=1e-9) else 0.0

    findings: list[Finding] = []
    clauses = []
    if precision < RISK or precision < bias:
        findings.append("precision_worse" if recent.sd > estimate.sd else "precision_better")
        clauses.append(f"the standard deviation is {percent(recent.sd)} %, against {percent(estimate.sd)} %")
    if bias < RISK or not findings:
        findings.append("bias_shifted")
        clauses.append(
            f"the mean recovery is {percent(100 + recent.mean)} %, against {percent(100 + estimate.mean)} %"
        )
    which = f"the {counted(n, noun)} since" if whole else f"the last {counted(n, noun)}"
    statement = f"In {which}, {', and '.join(clauses)} in the estimate."

    reach = student_t(confidence, estimate.n - 1) * estimate.sd * math.sqrt(1 + 1 / estimate.n)
    held = int(
        holds(
            100 + spikes, np.array(100 + estimate.mean - reach), np.array(100 + estimate.mean + reach)
        ).sum()
    )
    if binomial_p_value(held, n, confidence) < RISK:
        findings.insert(0, "no_longer_holds")
        statement += (
            f" It no longer holds: its {plain(confidence)} % predicted interval missed {n - held:,} of them."
        )
    return findings, statement


def watch_coverage(test: BackTest, noun: str = "result") -> FieldWatch:
    """Watch one kind of later result by how often the estimate's interval missed.

    The evidence is the likelihood ratio of a share of misses half-way and a fifth of the way to 100 %
    against the stated share. If that is right, its chance of ever reaching E is at most 1/E.
    """
    held, stated = test.reported.held, 1 - test.confidence / 100
    logs = [
        (test.n - held) * math.log(missing / stated) + held * math.log((1 - missing) / (1 - stated))
        for missing in (stated + (1 - stated) / 5, stated + (1 - stated) / 2)
    ]
    strength = sum(math.exp(min(log, 690)) for log in logs) / len(logs)
    if strength < THRESHOLD:
        statement = f"Its interval held for {held:,} of the {counted(test.n, noun)} since."
        return FieldWatch(n=test.n, evidence=strength, statement=statement)
    statement = (
        f"It no longer holds: its {plain(test.confidence)} % interval missed "
        f"{test.n - held:,} of the {counted(test.n, noun)} since."
    )
    return FieldWatch(n=test.n, evidence=strength, findings=["no_longer_holds"], statement=statement)
