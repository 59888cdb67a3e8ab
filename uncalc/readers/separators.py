"""Which character separates the cells of a text file."""

from __future__ import annotations

import csv
import re

from uncalc.readers.numbers import is_number, read_cell

SPACES = " "
ONE_COLUMN = "\x1f"
_CANDIDATES = "\t;|,"
_SAMPLE_LINES = 120


def separator_of(sample: str) -> str:
    """Return the candidate that leaves the most clean cells: numbers, or text with no other candidate
    in it.
    """
    lines = [line[:20_000] for line in re.split(r"\r\n?|\n", sample) if line.strip()][:_SAMPLE_LINES]
    scores = {each: _clean_cells(lines, each) for each in _CANDIDATES if each in sample}
    best = max(scores, key=scores.__getitem__, default=ONE_COLUMN)
    if best != "\t" and _is_spaced(lines):
        return SPACES
    return ONE_COLUMN if best == "," and _is_one_column(lines) else best


def _split(line: str, separator: str) -> list[str]:
    return [cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True))]


def _clean_cells(lines: list[str], separator: str) -> int:
    others = re.compile(f'[{_CANDIDATES.replace(separator, "")}"]')
    rows = [_split(line, separator) for line in lines if separator in line]
    return sum(not others.search(cell) or is_number(cell) for row in rows if len(row) > 1 for cell in row)


def _is_value(text: str) -> bool:
    reading = read_cell(text)
    return reading.is_number or reading.missing or reading.non_detect


def _is_spaced(lines: list[str]) -> bool:
    """Return whether most lines with figures are numbers with only spaces between, as on a printed page."""
    figures = [line for line in lines if re.search("[0-9]", line)]
    spaced = [
        line
        for line in figures
        if len(words := line.split()) > 1 and all(_is_value(word) and word[-1] != "," for word in words)
    ]
    return len(spaced) > len(figures) / 2 and not all(map(_is_value, spaced))


def _is_one_column(lines: list[str]) -> bool:
    """Return whether the commas are decimal marks: lines are single numbers, under no heading with a
    comma.
    """
    single = [line.count(",") == 1 and _is_value(line) for line in lines]
    if not any(single):
        return False
    for line, is_single in zip(lines, single, strict=True):
        cells = _split(line, ",")
        if len(cells) > 1 and (line.strip()[-1] == "," or (not is_single and all(map(_is_value, cells)))):
            return False
    above = [line for line in lines[: single.index(True)] if not _is_value(line)]
    return not (above and len(_split(above[-1], ",")) > 1)
