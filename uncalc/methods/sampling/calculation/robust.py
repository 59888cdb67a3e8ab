"""Robust analysis of variance, by Huber's pulling in of outlying values at each level in turn."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from uncalc.methods.sampling.calculation.anova import Analysis, without_residue
from uncalc.methods.sampling.calculation.design import Design, Targets
from uncalc.methods.sampling.calculation.documents import Levels, PulledIn

REACH = 1.5
# The exact constant is 0.778465. The Eurachem guide's printed figures need this one.
CONSISTENCY = 0.7785
# Usual data settle in tens of rounds. Ties in just under two thirds of the groups can take any number.
_MAX_ROUNDS, _MAX_VALUES_VISITED = 100_000, 2 * 10**8


class UnsettledError(ArithmeticError):
    """The iteration did not converge."""


class HuberEstimate(NamedTuple):
    centres: NDArray[np.float64]
    variance: float
    pulled: NDArray[np.bool_]
    """For each group, whether one of its values was pulled in."""


def huber(groups: NDArray[np.float64]) -> HuberEstimate:
    """Return each row's robust centre, and the rows' common robust variance."""
    count, n = groups.shape
    medians = np.median(groups, axis=1, keepdims=True)
    # Working about the medians keeps the test of convergence clear of the values' own rounding.
    values, centres = groups - medians, np.zeros_like(medians)
    size = float(np.abs(groups).max())
    start = sd = math.sqrt(without_residue(float(values.var(axis=1, ddof=1).mean()), size))
    reach = REACH * math.sqrt(1 - 1 / n)
    for _ in range(min(_MAX_ROUNDS, _MAX_VALUES_VISITED // groups.size)):
        if sd <= 1e-9 * start:
            return HuberEstimate(medians[:, 0], 0.0, np.any(np.abs(values) > 1e-9 * size, axis=1))
        pulled = np.clip(values - centres, -reach * sd, reach * sd)
        shift = pulled.mean(axis=1, keepdims=True)
        centres += shift
        before, sd = sd, math.sqrt(float(((pulled - shift) ** 2).sum()) / (CONSISTENCY * count * (n - 1)))
        if max(abs(sd - before), float(np.abs(shift).max())) <= 1e-12 * sd:
            outside = np.any(np.abs(values - centres) > reach * sd, axis=1)
            return HuberEstimate((medians + centres)[:, 0], sd * sd, outside)
    raise UnsettledError


def robust_analysis(targets: Targets, design: Design) -> tuple[Analysis, PulledIn]:
    """Return the robust mean and mean squares of a uniform design. Raises UnsettledError."""
    analyses: HuberEstimate | None
    if design.name == "unbalanced":
        # Our own extension: the pairs, then a pair's mean with the lone result, then the means of all three.
        ordered = [sorted(target, key=len, reverse=True) for target in targets]
        results = np.array([[*pair, *lone] for pair, lone in ordered], dtype=float)
        analyses = huber(results[:, :2])
        samples = huber(np.column_stack([analyses.centres, results[:, 2]]))
        centres = results.mean(axis=1)
    else:
        results = np.array(targets, dtype=float)
        analyses = huber(results.reshape(design.samples, -1)) if design.name == "balanced" else None
        samples = huber((analyses.centres if analyses else results).reshape(design.targets, -1))
        centres = samples.centres
    whole = huber(centres[np.newaxis, :])
    squares = Levels(
        between_target=design.k3 * whole.variance,
        sampling=design.k1 * samples.variance,
        analysis=analyses.variance if analyses else None,
    )

    def positions(level: HuberEstimate | None) -> list[int]:
        if level is None:
            return []
        return [int(at) for at in np.flatnonzero(level.pulled.reshape(design.targets, -1).any(axis=1))]

    pulled_in = PulledIn(analysis=positions(analyses), sampling=positions(samples))
    return Analysis(float(whole.centres[0]), squares), pulled_in
