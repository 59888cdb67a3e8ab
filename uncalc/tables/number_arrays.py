"""The numbers of a long column, as arrays. The outcome is that of `numbers.read_cell`, many times sooner."""

from __future__ import annotations

import re
from itertools import compress

import numpy as np

from uncalc.tables.numbers import DecimalMark, marks_shown, read_cell
from uncalc.tables.table import Flags, Floats

_PLAIN = re.compile(r"-?(?:0|[1-9][0-9]{0,14})(?:[.,][0-9]{1,20})?")


class NumberArrays:
    """For each text: its value with each decimal mark (NaN if it has none), and what else it may be."""

    def __init__(self, texts: list[str]) -> None:
        self.point: Floats = np.full(len(texts), np.nan)
        self.comma: Floats = np.full(len(texts), np.nan)
        self.non_detect: Flags = np.zeros(len(texts), bool)
        self.bad: Flags = np.zeros(len(texts), bool)
        self.marks: set[DecimalMark] = set()
        """The marks proved by texts that can be read in one way only."""
        plain = np.fromiter(map(bool, map(_PLAIN.fullmatch, texts)), bool, len(texts))
        if plain.any():
            self._read_plain(list(compress(texts, plain.tolist())), plain)
        for position in np.flatnonzero(~plain).tolist():
            reading = read_cell(texts[position])
            self.point[position], self.comma[position] = reading.point, reading.comma
            self.non_detect[position] = reading.non_detect
            self.bad[position] = not (reading.is_number or reading.non_detect or reading.missing)
            self.marks |= marks_shown([reading])
        self.depends_on_mark: Flags = np.abs(self.point - self.comma) > 0

    def _read_plain(self, texts: list[str], where: Flags) -> None:
        values = np.array(" ".join(texts).replace(",", ".").split(" "), float)
        letters = np.array(texts, "S")
        point, comma = np.strings.find(letters, b"."), np.strings.find(letters, b",")
        decimals = np.strings.str_len(letters) - np.maximum(point, comma) - 1
        like_thousands = (decimals == 3) & (np.abs(values) >= 1) & (np.abs(values) < 1000)
        otherwise = np.where(like_thousands, np.round(values * 1000), np.nan)
        self.point[where] = np.where(comma < 0, values, otherwise)
        self.comma[where] = np.where(point < 0, values, otherwise)
        if ((point >= 0) & ~like_thousands).any():
            self.marks.add(".")
        if ((comma >= 0) & ~like_thousands).any():
            self.marks.add(",")

    def values(self, mark: DecimalMark) -> Floats:
        first, second = (self.point, self.comma) if mark == "." else (self.comma, self.point)
        return np.where(np.isnan(first), second, first)
