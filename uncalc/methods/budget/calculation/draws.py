"""Draws of the sources' values (JCGM 101, 6.4).

An approved report is verified by drawing the same numbers again, years later. numpy promises that of
PCG64's integers and of RandomState's distributions, and not of Generator's, so only those two are used.
Any change to what is drawn, or in what order, makes earlier reports fail verification.
"""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
from numpy.random import PCG64, RandomState
from numpy.typing import NDArray
from scipy.special import erf

from uncalc.methods.budget.calculation.correlations import CorrelatedGroup
from uncalc.methods.budget.calculation.documents import SourceQuantity

Floats = NDArray[np.float64]

# From a variable uniform on -1 to 1, to one of this shape with the same limits: the inverse distribution.
_BOUNDED: dict[str, Callable[[Floats], Floats]] = {
    "rectangular": lambda uniform: uniform,
    "triangular": lambda uniform: np.copysign(1 - np.sqrt(1 - np.abs(uniform)), uniform),
    "u-shaped": lambda uniform: np.sin(np.pi / 2 * uniform),
}


class Sampler:
    """Draws one group of sources. Each has streams of its own, so the size of a batch changes nothing.

    Correlated sources start as correlated normal variables, and each is then given its own shape. Those
    with t distributions of equal degrees of freedom share one scale, which makes them multivariate t.
    """

    def __init__(self, group: CorrelatedGroup, sources: list[SourceQuantity], seed: int) -> None:
        self.sources = [sources[member] for member in group.members]
        self.streams = [RandomState(PCG64([member, 0, seed])) for member in group.members]
        self.root = group.root() if len(group.members) > 1 else None
        self.scales: dict[float, RandomState] = {}
        for member, source in zip(group.members, self.sources, strict=True):
            if source.distribution == "student" and source.degrees_of_freedom:
                self.scales.setdefault(source.degrees_of_freedom, RandomState(PCG64([member, 1, seed])))

    def draw(self, size: int) -> dict[str, Floats]:
        if self.root is None and (source := self.sources[0]).distribution in _BOUNDED:
            return {source.name: _bounded(source, self.streams[0].uniform(-1, 1, size))}
        normals = [stream.standard_normal(size) for stream in self.streams]
        if self.root is not None:
            normals = list(self.root @ normals)
        scales = {
            degrees: np.sqrt(degrees / stream.chisquare(degrees, size))
            for degrees, stream in self.scales.items()
        }
        drawn = {}
        for source, normal in zip(self.sources, normals, strict=True):
            if source.distribution in _BOUNDED:
                drawn[source.name] = _bounded(source, erf(normal / np.sqrt(2)))
                continue
            if source.distribution == "lognormal":
                drawn[source.name] = _lognormal(source, normal)
                continue
            if source.distribution == "student" and source.degrees_of_freedom:
                normal *= scales[source.degrees_of_freedom]
            drawn[source.name] = source.value + source.standard * normal
        return drawn


def _lognormal(source: SourceQuantity, normal: Floats) -> Floats:
    """Return draws whose mean is the source's value, and whose standard deviation is its uncertainty."""
    variance = math.log1p((source.standard / source.value) ** 2)
    return source.value * np.exp(math.sqrt(variance) * normal - variance / 2)


def _bounded(source: SourceQuantity, uniform: Floats) -> Floats:
    half_width = source.standard * (source.divisor or 1)
    return source.value + half_width * _BOUNDED[source.distribution](uniform)
