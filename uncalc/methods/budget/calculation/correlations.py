"""Correlations between sources, and the law of propagation that takes them in (GUM 5.2)."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from uncalc.errors import InputError, Problem
from uncalc.methods.budget.calculation.documents import Correlation, SourceQuantity
from uncalc.metrology.statistics import welch_satterthwaite
from uncalc.metrology.wording import listed

Matrix = NDArray[np.float64]

_RESIDUE = 1e-14
_ZERO_EIGENVALUE = 1e-11
_LINK = 1e-100


@dataclass(frozen=True)
class CorrelatedGroup:
    """Sources that correlations link to each other and to no other. An independent source is alone."""

    members: list[int]
    matrix: Matrix

    def standard(self, terms: list[float]) -> float:
        """Return the members' combined standard uncertainty (GUM Equation 16)."""
        own = [terms[member] for member in self.members]
        size = math.hypot(*own)
        if len(own) == 1 or not size or math.isinf(size):
            return size
        unit = np.array(own) / size
        variance = math.fsum((np.outer(unit, unit) * self.matrix).flat)
        return size * math.sqrt(variance) if variance > _RESIDUE else 0.0

    def root(self) -> Matrix:
        """Return the symmetric square root. Unlike Cholesky's factor, it exists for r = ±1 too."""
        values, vectors = np.linalg.eigh(self.matrix)
        root: Matrix = (vectors * np.sqrt(np.where(values > _ZERO_EIGENVALUE, values, 0))) @ vectors.T
        return root


def matrix_of(correlations: list[Correlation], names: list[str], found: list[Correlation]) -> Matrix:
    """Return the matrix of the stated correlations, and of those `found` for pairs with none stated.

    Raises InputError unless some set of quantities could have these correlations.
    """
    positions = {name: position for position, name in enumerate(names)}
    matrix, problems, seen = np.identity(len(names)), [], set()
    for correlation in found:
        one, other = (positions[name] for name in correlation.between)
        # Such sources share their degrees of freedom, so even an r of zero must link them.
        matrix[one, other] = matrix[other, one] = correlation.r or _LINK
    for number, correlation in enumerate(correlations):
        place, (first, second) = f"correlations.{number}.between", correlation.between
        if unknown := [name for name in (first, second) if name not in positions]:
            problems.append(Problem(place, f"“{unknown[0]}” is an unknown name: no source has it."))
        elif first == second:
            problems.append(Problem(place, f"names “{first}” twice. A correlation is between two sources."))
        elif (pair := frozenset((first, second))) in seen:
            problems.append(Problem(place, f"“{first}” and “{second}” already have a correlation."))
        else:
            seen.add(pair)
            matrix[positions[first], positions[second]] = correlation.r
            matrix[positions[second], positions[first]] = correlation.r
    for group in groups(matrix, list(range(len(names)))):
        if len(group.members) > 2 and np.linalg.eigvalsh(group.matrix)[0] < -_ZERO_EIGENVALUE:
            message = (
                f"are impossible together: no quantities can be correlated as "
                f"{quoted([names[member] for member in group.members])} are said to be (the matrix is not "
                "positive semi-definite). A pair that is not listed counts as r = 0."
            )
            problems.append(Problem("correlations", message))
    if problems:
        raise InputError(problems)
    return matrix


def groups(matrix: Matrix, among: list[int]) -> list[CorrelatedGroup]:
    left, found = set(among), []
    while left:
        members = [min(left)]
        left.remove(members[0])
        for member in members:
            linked = left.intersection(np.flatnonzero(matrix[member]).tolist())
            left -= linked
            members.extend(linked)
        members.sort()
        found.append(CorrelatedGroup(members, matrix[np.ix_(members, members)]))
    return found


def combine(
    linked: list[CorrelatedGroup], terms: list[float], sources: list[SourceQuantity]
) -> tuple[float, float | None]:
    """Return the combined standard uncertainty and its effective degrees of freedom.

    Welch-Satterthwaite needs independent terms, so a group enters as one, with the fewest degrees of
    freedom of its members. That is exact for means of one set of simultaneous readings (GUM H.2).
    """
    parts = [
        (group.standard(terms), min(filter(None, degrees_within(group, sources)), default=None))
        for group in linked
    ]
    return math.hypot(*(standard for standard, _ in parts)), welch_satterthwaite(parts)


def degrees_within(group: CorrelatedGroup, sources: list[SourceQuantity]) -> set[float | None]:
    return {sources[member].degrees_of_freedom for member in group.members}


def quoted(names: list[str], most: int = 6) -> str:
    """Return names as “a”, “b” and “c”."""
    more = [f"{len(names) - most} more"] if len(names) > most else []
    return listed([*(f"“{name}”" for name in names[:most]), *more])
