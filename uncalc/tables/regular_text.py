"""Splitting regular text into columns with arrays, making a string only for each distinct cell.

The outcome is that of the csv module, but sooner. Anything irregular is left to that module.
"""

from __future__ import annotations

import re

import numpy as np
from numpy.typing import NDArray

from uncalc import limits
from uncalc.tables.table import Column, Indices

_QUOTED = re.compile(r'"(?:[^"]|"")*+"')
_LONGEST_COMPARED = 96
_LONGEST_CELL = 100_000
_MASKS = np.array([(1 << 8 * length) - 1 for length in range(9)], np.uint64)
_MIXER = np.uint64(0x9E3779B97F4A7C15)
_ROUNDS = 40


def split_regular(block: str, separator: str) -> list[Column] | None:
    """The columns of lines that all have as many cells, each plain or properly quoted. Otherwise None."""
    if separator == " " or not separator.isascii() or not block.endswith("\n"):
        return None
    data = block.encode(errors="surrogatepass") + bytes(_LONGEST_COMPARED + 8)
    letters = np.frombuffer(data, np.uint8)
    line_ends = letters == ord("\n")
    height = int(np.count_nonzero(line_ends))
    ends = np.flatnonzero(line_ends | (letters == ord(separator)))
    if quotes := '"' in block:
        ends = ends[~np.logical_xor.accumulate(letters == ord('"'))[ends]]
    width, odd = divmod(len(ends), height)
    if odd or not 2 <= width <= limits.COLUMNS or not line_ends[ends[width - 1 :: width]].all():
        return None
    edges = np.ascontiguousarray(ends.reshape(height, width).T)
    starts = np.concatenate([[0], edges[-1, :-1] + 1])
    returns = letters[edges[-1] - 1] == ord("\r")
    if np.count_nonzero(returns) != np.count_nonzero(letters == ord("\r")):
        return None
    edges[-1] -= returns

    # Eight bytes from every offset, so that a cell is compared a word at a time.
    words = np.ndarray(len(data) - 7, "<u8", data, strides=(1,))
    columns = []
    for stops in edges:
        lengths = stops - starts
        if lengths.max() > _LONGEST_CELL:
            return None
        likes = _equal_cells(words, starts, lengths)
        distinct = likes == np.arange(height)
        texts = _decoded(letters, starts[distinct], lengths[distinct])
        if quotes:
            if not all(_QUOTED.fullmatch(text) for text in texts if '"' in text):
                return None
            texts = [text[1:-1].replace('""', '"') if '"' in text else text for text in texts]
        columns.append(Column(texts, (np.cumsum(distinct, dtype=np.int32) - 1)[likes]))
        starts = stops + 1
    return columns


def _decoded(letters: NDArray[np.uint8], starts: Indices, lengths: Indices) -> list[str]:
    """The cells gathered as lines, and decoded together."""
    ends = np.cumsum(lengths + 1)
    lines = letters[np.arange(ends[-1]) + np.repeat(starts - (ends - lengths - 1), lengths + 1)]
    lines[ends - 1] = ord("\n")
    return lines.tobytes().decode(errors="surrogatepass").split("\n")[:-1]


def _equal_cells(words: NDArray[np.uint64], starts: Indices, lengths: Indices) -> Indices:
    """For each cell, a cell with the same bytes that stands for it, which may be itself."""
    likes = np.arange(len(starts))
    if lengths.max() > _LONGEST_COMPARED:
        return likes
    parts = [lengths.astype(np.uint64)]
    for offset in range(0, int(lengths.max()), 8):
        parts.append(words[starts + offset] & _MASKS[np.clip(lengths - offset, 0, 8)])
    hashes = np.zeros(len(starts), np.uint64)
    for part in parts:
        hashes = (hashes ^ (hashes >> np.uint64(29)) ^ part) * _MIXER
    # Cells take the last cell in their slot of a hash table. Those that differ from it try another table.
    rows, slots = likes.copy(), np.empty(1 << 16, np.int64)
    for _ in range(_ROUNDS):
        slot, local = (hashes >> np.uint64(48)).astype(np.int64), np.arange(len(rows))
        slots[slot] = local
        other = slots[slot]
        differs = np.logical_or.reduce([part != part[other] for part in parts])
        likes[rows] = np.where(differs, rows, rows[other])
        if not differs.any():
            break
        rows, parts, hashes = rows[differs], [part[differs] for part in parts], hashes[differs] * _MIXER
    return likes
