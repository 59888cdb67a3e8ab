"""Nested analysis of variance: from results to mean squares, and from those to variance components.

See the Eurachem/CITAC guide, Measurement uncertainty arising from sampling (2nd edition, 2019).
"""

from __future__ import annotations

import math
from typing import NamedTuple

from uncalc.methods.sampling.calculation.design import Design, Targets
from uncalc.methods.sampling.calculation.documents import AnovaTable, Levels, VarianceComponent
from uncalc.metrology import statistics

# Scatter below this share of the results' size is what binary fractions leave behind.
_RESIDUE = 1e-13


class Analysis(NamedTuple):
    mean: float
    mean_squares: Levels


def without_residue(mean_square: float, size: float) -> float:
    return mean_square if math.sqrt(mean_square) > _RESIDUE * size else 0.0


def classical_analysis(targets: Targets, design: Design) -> Analysis:
    """Return the mean and the mean squares. Every mean is of results, so lost ones are allowed for."""
    everything = [value for target in targets for sample in target for value in sample]
    mean, size = statistics.mean(everything), max(map(abs, everything))
    of_targets, of_samples, of_analyses = [], [], []
    for target in targets:
        results = [value for sample in target for value in sample]
        target_mean = statistics.mean(results)
        of_targets.append(len(results) * (target_mean - mean) ** 2)
        for sample in target:
            sample_mean = statistics.mean(sample)
            of_samples.append(len(sample) * (sample_mean - target_mean) ** 2)
            of_analyses += [(value - sample_mean) ** 2 for value in sample]

    def mean_square(squares: list[float], degrees: float) -> float:
        return without_residue(math.fsum(squares) / degrees, size)

    degrees = design.degrees
    return Analysis(
        mean,
        Levels(
            between_target=mean_square(of_targets, degrees.between_target),
            sampling=mean_square(of_samples, degrees.sampling),
            analysis=mean_square(of_analyses, degrees.analysis) if degrees.analysis else None,
        ),
    )


def _difference(first: float, second: float) -> float:
    return 0.0 if math.isclose(first, second, rel_tol=1e-12) else first - second


def _variances(squares: Levels, design: Design, analysis: float | None) -> dict[str, float]:
    """Return the variance of each level that can be told apart. All are solved before any is set to zero."""
    if squares.analysis is None:
        found = {"between_target": _difference(squares.between_target, squares.sampling) / design.k3}
        if analysis is None:
            return found
        return found | {"sampling": _difference(squares.sampling, analysis), "analysis": analysis}
    sampling = _difference(squares.sampling, squares.analysis) / design.k1
    between = _difference(squares.between_target, squares.analysis + design.k2 * sampling) / design.k3
    return {"between_target": between, "sampling": sampling, "analysis": squares.analysis}


def _measurement_degrees(squares: Levels, design: Design) -> float:
    """Return Satterthwaite's degrees of freedom for MSs/k1 + (1 - 1/k1)·MSa (GUM G.2b)."""
    degrees = design.degrees
    if squares.analysis is None or degrees.analysis is None:
        return degrees.sampling
    if _difference(squares.sampling, squares.analysis) <= 0:
        return degrees.analysis
    terms = (
        (math.sqrt(squares.sampling / design.k1), degrees.sampling),
        (math.sqrt(max(0, 1 - 1 / design.k1) * squares.analysis), degrees.analysis),
    )
    return statistics.welch_satterthwaite(terms) or degrees.sampling


def anova_table(
    analysis: Analysis, design: Design, analysis_standard: float | None, *, logarithmic: bool = False
) -> AnovaTable:
    """Return the variance components, not yet expanded. `analysis_standard` is in percent."""
    mean, squares = analysis
    unit = 1 if logarithmic else mean
    solved = _variances(
        squares, design, None if analysis_standard is None else (analysis_standard / 100 * unit) ** 2
    )
    variances = {name: max(variance, 0.0) for name, variance in solved.items()}
    variances["measurement"] = (
        variances["sampling"] + variances["analysis"] if "analysis" in solved else squares.sampling
    )
    total = variances["total"] = variances["measurement"] + variances["between_target"]

    def relative(variance: float) -> float | None:
        if logarithmic:
            return 100 * math.sqrt(math.expm1(variance))
        return 100 * math.sqrt(variance) / mean if mean > 0 else None

    parts = {
        name: VarianceComponent(
            sd=math.sqrt(variance),
            relative=relative(variance),
            share=100 * variance / total if total else None,
            clamped=solved.get(name, 0) < 0,
        )
        for name, variance in variances.items()
    }
    return AnovaTable(
        mean=mean,
        mean_squares=squares,
        degrees_of_freedom=_measurement_degrees(squares, design),
        between_target=parts["between_target"],
        sampling=parts.get("sampling"),
        analysis=parts.get("analysis"),
        measurement=parts["measurement"],
        total=parts["total"],
    )


def expand(table: AnovaTable, k: float, *, logarithmic: bool = False) -> None:
    """Fill in each component's expanded uncertainty, or on logarithms its uncertainty factor."""
    for part in filter(None, (table.between_target, table.sampling, table.analysis, table.measurement)):
        if logarithmic:
            part.factor = math.exp(k * part.sd)
        elif part.relative is not None:
            part.expanded = k * part.relative
