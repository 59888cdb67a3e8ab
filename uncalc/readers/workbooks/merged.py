"""Cells that are merged down over several rows."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from uncalc.quantities.cells import read_cell, split_cell
from uncalc.readers.table import Column

Corner = tuple[int, int]
"""A row and a column, from 0."""


def holds_for_each_row(text: str) -> bool:
    """Return whether a merged cell is repeated in its rows. A figure is not, or it could count twice."""
    return not (read_cell(text).non_detect or split_cell(text))


def filled_down(columns: list[Column], ranges: Iterable[tuple[Corner, Corner]]) -> list[Column]:
    """Return the columns with each merged name or date in every empty cell of its rows."""
    spans = defaultdict(list)
    for (top, left), (bottom, _) in ranges:
        if left < len(columns) and top < min(bottom, len(columns[left])):
            spans[left].append((top, bottom))
    filled = list(columns)
    for position, found in spans.items():
        column, end = columns[position], -1
        above = column.codes.copy()
        for top, bottom in sorted(found):
            if top > end and holds_for_each_row(column[top]):
                above[top : bottom + 1], end = column.codes[top], bottom
        filled[position] = Column(column.texts, np.where(column.each(bool), column.codes, above)).map(str)
    return filled
