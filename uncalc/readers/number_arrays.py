"""A column's distinct texts, read as numbers and held in arrays."""

from __future__ import annotations

import numpy as np

from uncalc.readers.numbers import DecimalMark, marks_shown, read_cell
from uncalc.readers.table import Flags, Floats


class NumberArrays:
    """For each text: its value with each decimal mark (NaN if it has none), and what else it may be."""

    def __init__(self, texts: list[str]) -> None:
        cells = list(map(read_cell, texts))
        self.point: Floats = np.array([cell.point for cell in cells], float)
        self.comma: Floats = np.array([cell.comma for cell in cells], float)
        self.non_detect: Flags = np.array([cell.non_detect for cell in cells], bool)
        self.bad: Flags = np.array([not (c.is_number or c.non_detect or c.missing) for c in cells], bool)
        self.marks = marks_shown(cells)
        """The marks proved by texts that can be read in one way only."""
        self.depends_on_mark: Flags = np.abs(self.point - self.comma) > 0

    def values(self, mark: DecimalMark) -> Floats:
        first, second = (self.point, self.comma) if mark == "." else (self.comma, self.point)
        return np.where(np.isnan(first), second, first)
