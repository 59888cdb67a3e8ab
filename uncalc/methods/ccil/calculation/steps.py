"""Steps 1 to 4 of CCIL's protocol: from each kind of QC data to its figure."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from uncalc.errors import InputError
from uncalc.methods.ccil.calculation.documents import (
    CcilBias,
    CcilDuplicates,
    CcilInput,
    LongTerm,
    LowSeries,
    PrecisionLevel,
    Replicates,
    SingleBatch,
)
from uncalc.metrology import statistics
from uncalc.metrology.qc_series import Term, coverage, pair_outliers, relative_sd

_LEVELS = ("Low", "Middle", "High")


def low_series(results: Sequence[float | str] | None, risk: float) -> LowSeries | None:
    """Summarise low-level spikes or blanks (CCIL step 1). Non-detects are counted and enter no figure."""
    if not results:
        return None
    detected = {position: value for position, value in enumerate(results) if not isinstance(value, str)}
    positions, values = list(detected), list(detected.values())
    return LowSeries(
        n=len(values),
        mean=statistics.mean(values) if values else None,
        sd=statistics.standard_deviation(values) if len(values) > 1 else None,
        outliers=[positions[at] for at in statistics.grubbs_outliers(values, risk)],
        non_detects=[position for position in range(len(results)) if position not in detected],
    )


def _larger_scatter(low_spikes: LowSeries | None, blanks: LowSeries | None) -> tuple[float, str, int]:
    """Return s0, the larger of the two standard deviations, with its series and degrees of freedom (CCIL step
    1).
    """
    candidates = [
        (series.sd, name, series.n - 1)
        for name, series in (("low_spikes", low_spikes), ("blanks", blanks))
        if series and series.sd is not None
    ]
    if not candidates:
        raise InputError.at(
            "blanks" if blanks and not low_spikes else "low_spikes",
            "needs at least 2 numerical results. The scatter near zero comes from low-level spikes or from "
            "method blanks, and non-detects do not count: use the instrument's raw readings.",
        )
    return max(candidates, key=lambda candidate: candidate[0])


def _significant_blank(blanks: LowSeries | None, s0: float) -> float:
    """Return the mean blank, unless it is under a fifth of s0 (CCIL step 2)."""
    return blanks.mean if blanks and blanks.mean is not None and blanks.mean >= s0 / 5 else 0.0


class NearZero(NamedTuple):
    s0: float
    source: str
    degrees_of_freedom: int
    blank: float
    blank_standard: float | None


def near_zero(low_spikes: LowSeries | None, blanks: LowSeries | None, correction: str) -> NearZero:
    """Return s0 and the blank that is added to the uncertainty (CCIL steps 1 and 2).

    Results that are already blank-corrected have none added. The error of their correction joins s0, as the
    protocol's introduction asks of any correction: s/√n for the mean blank, and s for one batch's.
    """
    s0, source, degrees = _larger_scatter(low_spikes, blanks)
    if correction == "none":
        return NearZero(s0, source, degrees, _significant_blank(blanks, s0), None)
    if not blanks or blanks.sd is None:
        raise InputError.at(
            "blanks", "needs at least 2 numerical results, to show the error of the blank correction."
        )
    error = blanks.sd / math.sqrt(blanks.n if correction == "long_term" else 1)
    return NearZero(math.hypot(s0, error), source, degrees, 0.0, error)


def calibration_terms(given: CcilInput) -> list[Term]:
    """Return the term that spikes made from the calibration standards cannot show (CCIL step 4)."""
    if given.calibration_rsd is None:
        return []
    if given.independent:
        raise InputError.at(
            "calibration_rsd", "would count twice: independent long-term QC already shows this variation."
        )
    return [Term(name="Calibration standards", standard=given.calibration_rsd)]


def detection_limit(s0: float, blank: float) -> float:
    """Return the MDL, where the laboratory gives none (CCIL step 3 ii)."""
    return 1.64 * s0 + blank


def duplicates(
    pairs: Sequence[tuple[float, float]] | None, cutoff: float, risk: float
) -> CcilDuplicates | None:
    """Step 3 and Equations 4 and 6, on the pairs whose mean reaches the cutoff."""
    if not pairs:
        return None
    means = [(first + second) / 2 for first, second in pairs]
    # The margin keeps a mean that is on the cutoff in decimals, as 0.7 is on 10 × 0.07.
    used = {
        position: statistics.relative_percent_difference(*pairs[position])
        for position, mean in enumerate(means)
        if mean > 0 and mean >= cutoff * (1 - 1e-12)
    }
    positions, rpds = list(used), list(used.values())
    return CcilDuplicates(
        n=len(rpds),
        standard=statistics.pooled_from_differences(rpds) if rpds else None,
        cutoff=cutoff,
        left_out=[position for position in range(len(pairs)) if position not in used],
        outliers=[positions[at] for at in pair_outliers(rpds, risk, fewest=3)],
        means=means,
        rpds=[used.get(position) for position in range(len(pairs))],
        levels=_levels([(means[position], rpd) for position, rpd in used.items()]),
    )


def _levels(pairs: list[tuple[float, float]]) -> list[PrecisionLevel]:
    """Return Equation 4 on each third of the (mean, RPD) pairs, given at least two for each (CCIL step
    3 v).
    """
    if len(pairs) < 2 * len(_LEVELS):
        return []
    ordered = sorted(pairs, key=lambda pair: pair[0])
    thirds = [ordered[len(ordered) * at // 3 : len(ordered) * (at + 1) // 3] for at in range(3)]
    return [
        PrecisionLevel(
            name=name,
            n=len(third),
            low=third[0][0],
            high=third[-1][0],
            standard=statistics.pooled_from_differences([rpd for _, rpd in third]),
        )
        for name, third in zip(_LEVELS, thirds, strict=True)
    ]


def long_term(given: CcilInput, has_duplicates: bool) -> LongTerm:
    """Return the RSD over many batches, less in quadrature the mean RSD within one (CCIL steps 4A to 4C)."""
    values, risk = given.long_term, given.grubbs_risk
    rsd = relative_sd(values, "long_term")
    if given.single_batches and not has_duplicates:
        raise InputError.at(
            "single_batches",
            "can be subtracted only where duplicates above the cutoff put the scatter within a batch back "
            "in (CCIL Special Case 2). Remove the single batches, or add duplicates.",
        )
    batches = [
        SingleBatch(
            rsd=relative_sd(batch, f"single_batches.{position}"),
            n=len(batch),
            mean=statistics.mean(batch),
            outliers=statistics.grubbs_outliers(batch, risk),
        )
        for position, batch in enumerate(given.single_batches or [])
    ]
    standard, within = rsd, None
    degrees: float | None = len(values) - 1
    if batches:
        within = statistics.mean([batch.rsd for batch in batches])
        standard, degrees = 0.0, None
        if within < rsd:
            # Satterthwaite's formula holds for a difference of variances as it does for a sum.
            ratio = (within / rsd) ** 2
            standard = rsd * math.sqrt(1 - ratio)
            degrees = (1 - ratio) ** 2 / (1 / (len(values) - 1) + ratio**2 / sum(b.n - 1 for b in batches))
    return LongTerm(
        n=len(values),
        mean=statistics.mean(values),
        sd=statistics.standard_deviation(values),
        rsd=rsd,
        outliers=statistics.grubbs_outliers(values, risk),
        batches=batches,
        single_batch_rsd=within,
        standard=standard,
        degrees_of_freedom=degrees,
    )


def replicates(given: CcilInput) -> Replicates | None:
    """Return the RSD of a mean of n results (CCIL Special Case 1)."""
    if given.replicates is None:
        return None
    if given.result is not None:
        raise InputError.at("replicates", "stand in place of the result, which is their mean. Give only one.")
    rsd, n = relative_sd(given.replicates, "replicates"), len(given.replicates)
    return Replicates(n=n, mean=statistics.mean(given.replicates), rsd=rsd, standard=rsd / math.sqrt(n))


def trueness(given: CcilInput, series: LongTerm) -> CcilBias | None:
    """Return the bias, which the protocol reports apart, and its uncertainty √(s²/n + u²(reference))."""
    if given.reference is None:
        if given.reference_standard is not None:
            raise InputError.at("reference", "is missing, though its uncertainty is given.")
        return None
    terms = [(series.sd / math.sqrt(series.n), series.n - 1), (given.reference_standard or 0.0, None)]
    standard = 100 * math.hypot(*(term for term, _ in terms)) / given.reference
    bias = 100 * (series.mean - given.reference) / given.reference
    k = coverage(given, statistics.welch_satterthwaite(terms))
    return CcilBias(
        reference=given.reference,
        bias=bias,
        standard=standard,
        expanded=k * standard,
        coverage_factor=k,
        significant=abs(bias) > max(k * standard, 1e-10),
    )
