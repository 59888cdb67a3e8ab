"""Within-laboratory reproducibility and bias for one range (CALA section 6).

`at` is the dotted path of the range in the input, with its final dot, for errors to name.
"""

from __future__ import annotations

import math

from uncalc.errors import InputError
from uncalc.methods.nordtest.calculation.documents import (
    ControlSample,
    NordtestBias,
    NordtestData,
    NordtestDuplicates,
    NordtestInput,
    NordtestRange,
    PooledControls,
    RangeData,
    ReferenceComparison,
    ReferenceMaterial,
)
from uncalc.methods.nordtest.calculation.published import check_published
from uncalc.metrology import statistics
from uncalc.metrology.documents import Basis
from uncalc.metrology.qc_series import Term, combine, coverage, pair_outliers, relative_sd, require_two

BIAS_TERM = "Bias"
# The standard error of a median or robust mean, over that of a mean.
ROBUST_FACTOR = 1.25

_PRECISION = ("control", "controls", "control_sd", "duplicates", "between_batch_sd")
_BIAS = ("reference_material", "comparisons")
_TWICE = "A control sample already holds the variation between batches, so this would count it twice."
_CLASHES = (
    ("control", "control_sd", "Give the control sample's results or their standard deviation, not both."),
    ("control", "controls", "List every control sample among those to be pooled."),
    ("controls", "control_sd", "Give the control samples' results or their standard deviation, not both."),
    ("control", "between_batch_sd", _TWICE),
    ("controls", "between_batch_sd", _TWICE),
    ("control_sd", "between_batch_sd", _TWICE),
    ("reference_material", "comparisons", "List every material as a comparison, or give just the one."),
    *(
        (key, "published", "Published reproducibility stands in for the laboratory's own data.")
        for key in (*_PRECISION, *_BIAS)
    ),
)
_WORDS = {
    "control": "a control sample's results",
    "controls": "several control samples",
    "control_sd": "a control sample's standard deviation",
    "duplicates": "duplicates",
    "between_batch_sd": "a standard deviation between batches",
    "reference_material": "one reference material",
    "comparisons": "comparisons",
}
_NO_PERCENTAGE = "is zero, so nothing can be a percentage of it. Use the absolute basis."


def keys_given(data: NordtestData) -> list[str]:
    return [
        key for key in (*_PRECISION, *_BIAS, "published", "other") if getattr(data, key) not in (None, [])
    ]


def estimate_range(given: NordtestInput, data: RangeData, at: str) -> NordtestRange:
    """Return u = √(u(Rw)² + u(bias)² + others²) (CALA 6.3), or the published reproducibility (3.3 and
    3.4).
    """
    _check_choices(data, at)
    risk = given.grubbs_risk
    control = _control(data.control, data.basis, risk, at + "control") if data.control else None
    controls, duplicates = _controls(data, risk, at), _duplicates(data, risk, at)
    trueness = _material(data, risk, at) or _comparisons(data, at)

    terms = []
    if control:
        terms.append(Term(name="Control sample", standard=control.standard, degrees_of_freedom=control.n - 1))
    if controls:
        pooled = controls.degrees_of_freedom
        terms.append(Term(name="Control samples", standard=controls.standard, degrees_of_freedom=pooled))
    if data.control_sd is not None:
        terms.append(Term(name="Control sample", standard=data.control_sd))
    if duplicates:
        terms.append(Term(name="Duplicates", standard=duplicates.standard, degrees_of_freedom=duplicates.n))
    if data.between_batch_sd is not None:
        terms.append(Term(name="Between batches", standard=data.between_batch_sd))
    within_lab = math.hypot(*(term.standard for term in terms)) if terms else None
    if trueness:
        terms.append(Term(name=BIAS_TERM, standard=trueness.standard, degrees_of_freedom=_degrees(trueness)))
    if data.published:
        terms.append(Term(name="Published reproducibility", standard=data.published.standard))
    terms += [Term(name=other.name, standard=other.standard) for other in data.other]

    standard, degrees = combine(terms)
    k = coverage(given, degrees)
    return NordtestRange(
        low=data.low,
        high=data.high,
        label=data.describe(given.units),
        basis=data.basis,
        control=control,
        controls=controls,
        published_check=check_published(data.published, at),
        duplicates=duplicates,
        trueness=trueness,
        within_lab=within_lab,
        bias_standard=trueness.standard if trueness else None,
        likely_overestimate=data.published is not None,
        terms=terms,
        standard=standard,
        degrees_of_freedom=degrees,
        coverage_factor=k,
        expanded=k * standard,
    )


def _check_choices(data: NordtestData, at: str) -> None:
    present = keys_given(data)
    for first, second, reason in _CLASHES:
        if first in present and second in present:
            raise InputError.at(at + second, f"cannot be given together with {_WORDS[first]}. {reason}")
    if not {*_PRECISION, "published"}.intersection(present):
        raise InputError.at(
            at + "control",
            "is missing. Give a control sample's results or standard deviation, or duplicates; or, failing "
            "those, a published reproducibility.",
        )


def _control(values: list[float], basis: Basis, risk: float, place: str) -> ControlSample:
    """Summarise a control sample (CALA 6.1.1)."""
    require_two(values, place)
    sd = statistics.standard_deviation(values)
    return ControlSample(
        n=len(values),
        mean=statistics.mean(values),
        sd=sd,
        standard=relative_sd(values, place) if basis == "relative" else sd,
        outliers=statistics.grubbs_outliers(values, risk),
    )


def _controls(data: NordtestData, risk: float, at: str) -> PooledControls | None:
    """Return √(Σ(n-1)s² / Σ(n-1)). Several control samples see the same sources, so are pooled and not
    added (CALA A1.4).
    """
    if not data.controls:
        return None
    series = [
        _control(each.results, data.basis, risk, f"{at}controls.{position}.results")
        for position, each in enumerate(data.controls)
    ]
    degrees = sum(each.n - 1 for each in series)
    pooled = math.hypot(*(each.standard * math.sqrt((each.n - 1) / degrees) for each in series))
    return PooledControls(n=degrees + len(series), standard=pooled, degrees_of_freedom=degrees, series=series)


def _duplicates(data: NordtestData, risk: float, at: str) -> NordtestDuplicates | None:
    """Return √(Σd²/2n) (CALA 6.1.2). A pair of zeros has no RPD, and is left out on the relative basis."""
    if not data.duplicates:
        return None
    used = {}
    for position, (first, second) in enumerate(data.duplicates):
        if data.basis == "absolute":
            used[position] = abs(first - second)
        elif min(first, second) < 0 < max(first, second):
            raise InputError.at(
                f"{at}duplicates.{position}",
                "has one result on each side of zero, so a relative difference means nothing. Use the "
                "absolute basis for results this low, or exclude the pair.",
            )
        elif first or second:
            used[position] = statistics.relative_percent_difference(first, second)
    if not used:
        raise InputError.at(
            at + "duplicates", "holds only pairs of zeros. Use samples that hold the analyte."
        )
    positions, differences = list(used), list(used.values())
    return NordtestDuplicates(
        n=len(used),
        standard=statistics.pooled_from_differences(differences),
        differences=[used.get(position) for position in range(len(data.duplicates))],
        left_out=[position for position in range(len(data.duplicates)) if position not in used],
        outliers=[positions[index] for index in pair_outliers(differences, risk)],
    )


def _summary(material: ReferenceMaterial, at: str) -> tuple[float, float, int]:
    summary = {"mean": material.mean, "sd": material.sd, "n": material.n}
    if material.results is not None:
        if extra := [key for key, value in summary.items() if value is not None]:
            raise InputError.at(at + extra[0], "cannot be given together with the results that it sums up.")
        values = material.results
        require_two(values, at + "results")
        return statistics.mean(values), statistics.standard_deviation(values), len(values)
    if material.mean is None or material.sd is None or material.n is None:
        missing = [key for key, value in summary.items() if value is None]
        raise InputError.at(
            at + ("results" if len(missing) == len(summary) else missing[0]),
            "is missing. Give the material's results, or their mean, standard deviation and number.",
        )
    return material.mean, material.sd, material.n


def _material(data: NordtestData, risk: float, at: str) -> NordtestBias | None:
    """Return √(bias² + s²/n + u(Cref)²) (CALA 6.2.1)."""
    if not (material := data.reference_material):
        return None
    at += "reference_material."
    mean, sd, n = _summary(material, at)
    bias, error, reference = mean - material.certified, sd / math.sqrt(n), material.certified_standard
    if data.basis == "relative":
        if not material.certified:
            raise InputError.at(at + "certified", _NO_PERCENTAGE)
        if material.results:
            relative_sd(material.results, at + "results")
        elif not mean:
            raise InputError.at(at + "mean", _NO_PERCENTAGE)
        size = abs(material.certified)
        bias, error, reference = 100 * bias / size, 100 * error / abs(mean), 100 * reference / size
    return NordtestBias(
        source="reference_material",
        n=n,
        bias=bias,
        rms_bias=abs(bias),
        reference_standard=reference,
        standard=math.hypot(bias, error, reference),
        mean=mean,
        sd=sd,
        standard_error=error,
        outliers=statistics.grubbs_outliers(material.results or [], risk),
    )


def _comparisons(data: NordtestData, at: str) -> NordtestBias | None:
    """Return √(mean(bias²) + mean(u(Cref))²) (CALA 6.2.1 and 6.2.2)."""
    if not data.comparisons:
        return None
    biases, references = [], []
    for position, each in enumerate(data.comparisons):
        if data.basis == "relative" and not each.reference:
            raise InputError.at(f"{at}comparisons.{position}.reference", _NO_PERCENTAGE)
        scale = 100 / abs(each.reference) if data.basis == "relative" else 1
        biases.append(scale * (each.result - each.reference))
        references.append(scale * reference_standard(each, f"{at}comparisons.{position}."))
    if not all(map(math.isfinite, biases)):
        raise OverflowError
    rms, reference = math.hypot(*biases) / math.sqrt(len(biases)), statistics.mean(references)
    return NordtestBias(
        source="comparisons",
        n=len(biases),
        bias=statistics.mean(biases),
        rms_bias=rms,
        reference_standard=reference,
        standard=math.hypot(rms, reference),
        biases=biases,
        reference_standards=references,
    )


def reference_standard(comparison: ReferenceComparison, at: str = "") -> float:
    """Return a reference value's standard uncertainty: as given, or a proficiency round's sR/√n."""
    stated, sd, rsd = (
        comparison.reference_standard,
        comparison.reproducibility_sd,
        comparison.reproducibility_rsd,
    )
    if [stated, sd, rsd].count(None) != 2:
        raise InputError.at(
            at + "reference_standard",
            "must be given in one way: as itself, or as a round's reproducibility_sd or reproducibility_rsd.",
        )
    if stated is not None:
        if comparison.participants or comparison.robust:
            raise InputError.at(
                at + "reference_standard", "is given, so the round's figures would be ignored."
            )
        return stated
    if not comparison.participants:
        raise InputError.at(
            at + "participants", "is missing. Give the number of results behind the round's sR."
        )
    spread = sd if rsd is None else rsd * abs(comparison.reference) / 100
    return (ROBUST_FACTOR if comparison.robust else 1) * (spread or 0) / math.sqrt(comparison.participants)


def _degrees(trueness: NordtestBias) -> float | None:
    """Return the degrees of freedom of the bias term.

    A mean square of n biases has n degrees of freedom. One material's bias counts as known.
    """
    if trueness.standard_error is None:
        measured = [(trueness.rms_bias, trueness.n)]
        return statistics.welch_satterthwaite([*measured, (trueness.reference_standard, None)])
    known = math.hypot(trueness.bias, trueness.reference_standard)
    return statistics.welch_satterthwaite([(trueness.standard_error, trueness.n - 1), (known, None)])
