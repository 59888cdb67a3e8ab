"""Grouping and matching rows without a Python object for each."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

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
        elif key.dtype.kind in "bi" and key.min(initial=0) >= 0 and key.max(initial=0) < 2**31:
            codes, count = key, int(key.max(initial=0)) + 1
        else:
            values, codes = np.unique(key, return_inverse=True)
            count = len(values)
        if size * count >= 2**62:
            values, numbers = np.unique(numbers, return_inverse=True)
            size = len(values)
        numbers, size = numbers * count + codes, size * count
    if size > 4 * len(numbers):
        return np.unique(numbers, return_inverse=True)[1]
    present = np.zeros(size, bool)
    present[numbers] = True
    return (np.cumsum(present) - 1)[numbers]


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


def each_combination(function: Callable[..., Any], columns: list[Column], dtype: DTypeLike) -> NDArray[Any]:
    """Return the function's value for every row, from one call for each combination of texts."""
    numbers, firsts = _combinations(columns)
    return np.array([function(*(column[row] for column in columns)) for row in firsts], dtype)[numbers]


def combined(function: Callable[..., str], columns: list[Column]) -> Column:
    """Return a text for every row, from one call for each combination of texts."""
    numbers, firsts = _combinations(columns)
    return Column([function(*(column[row] for column in columns)) for row in firsts], numbers).map(str)


def _combinations(columns: list[Column]) -> tuple[Indices, list[int]]:
    height = len(columns[0])
    if not (varying := [column for column in columns if len(column.texts) > 1]):
        return np.zeros(height, np.int32), [0][:height]
    numbers = group_numbers(*varying)
    return numbers, np.unique(numbers, return_index=True)[1].tolist()


def any_in_group(numbers: Indices, flags: Flags) -> Flags:
    """For each row, whether any row of its group is flagged."""
    return (np.bincount(numbers, flags) > 0)[numbers]


def varies_in_group(numbers: Indices, values: NDArray[Any]) -> Flags:
    """For each row, whether its group holds more than one value."""
    one = np.zeros(int(numbers.max(initial=-1)) + 1, values.dtype)
    one[numbers] = values
    return any_in_group(numbers, values != one[numbers])
