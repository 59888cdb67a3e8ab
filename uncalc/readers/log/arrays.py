"""Grouping and matching rows without a Python object for each."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from uncalc.readers.table import Column, Flags, Indices

Key = Column | NDArray[Any]


def among(column: Column, *texts: str) -> Flags:
    return column.each(set(texts).__contains__)


def filled(column: Column) -> Flags:
    return column.each(bool)


def group_numbers(*keys: Key) -> Indices:
    """Return a group number for each row.

    Equal for rows that agree in every key, and numbered from 0. NaN agrees with NaN.
    """
    numbers, size = np.zeros(len(keys[0]), np.int64), 1
    for key in keys:
        if isinstance(key, Column):
            codes, count = key.codes, len(key.texts)
        else:
            values, codes = np.unique(key, return_inverse=True)
            count = len(values)
        if size * count >= 2**62:
            values, numbers = np.unique(numbers, return_inverse=True)
            size = len(values)
        numbers, size = numbers * count + codes, size * count
    return np.unique(numbers, return_inverse=True)[1]


def groups(numbers: Indices, positions: Indices) -> Iterator[Indices]:
    """Yield the positions in each group, in the order given."""
    ordered = positions[np.argsort(numbers[positions], kind="stable")]
    edges = [0, *(np.flatnonzero(np.diff(numbers[ordered])) + 1).tolist(), len(ordered)]
    return (ordered[start:stop] for start, stop in pairwise(edges) if stop > start)


def occurrence(numbers: Indices) -> Indices:
    """For each row, how many rows of its group come before it."""
    order = np.argsort(numbers, kind="stable")
    ordered = numbers[order]
    before = np.empty(len(numbers), np.int64)
    before[order] = np.arange(len(numbers)) - np.searchsorted(ordered, ordered)
    return before
