"""Numbers as people and programs write them. The decimal mark is decided for a column, never for a cell."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from uncalc.quantities.cells import MAX_MAGNITUDE as MAX_MAGNITUDE
from uncalc.quantities.cells import DecimalMark, NumberCell, read_cell
from uncalc.readers.table import quoted


@dataclass(frozen=True)
class NumberColumn:
    values: list[float | None]
    """None for a cell that is missing, a non-detect or a problem."""
    non_detects: set[int]
    problems: dict[int, str]
    ambiguous: bool
    """Whether cells such as 1,234 are among the problems because nothing settles the decimal mark."""
    decimal_mark: DecimalMark | None


def is_number(text: str) -> bool:
    return read_cell(text).is_number


def is_missing(text: str) -> bool:
    return len(text) < 5 and read_cell(text).missing


def marks_shown(readings: Iterable[NumberCell]) -> set[DecimalMark]:
    """Return the marks of those numbers that can be read in one way only, such as 0,125 and 1.5."""
    return {
        "." if reading.comma is None else ","
        for reading in readings
        if (reading.point is None) != (reading.comma is None)
    }


def decide_decimal_mark(cells: Iterable[str]) -> DecimalMark | None:
    """Return the mark that these cells prove. None when they prove neither, or both."""
    marks = marks_shown(map(read_cell, set(cells)))
    return marks.pop() if len(marks) == 1 else None


def read_numbers(cells: Sequence[str], decimal_mark: DecimalMark | None = None) -> NumberColumn:
    """Read a column of numbers.

    `decimal_mark` settles cells such as 1,234. Cells such as 1,5 and 1.5 have one meaning anyway.
    """
    readings = {text: read_cell(text) for text in set(cells)}
    doubtful = [text for text, reading in readings.items() if reading.depends_on_mark]
    if decimal_mark is None:
        marks = marks_shown(readings.values())
        if len(marks) == 1:
            decimal_mark = marks.pop()
        elif not marks and doubtful and not any("," in text for text in doubtful):
            decimal_mark = "."
    values: dict[str, float | None] = {}
    faults: dict[str, str] = {}
    for text, reading in readings.items():
        if reading.depends_on_mark and decimal_mark is None:
            faults[text] = ambiguity(text, reading)
        elif reading.is_number:
            by_comma = reading.point is None or (decimal_mark == "," and reading.comma is not None)
            values[text] = reading.comma if by_comma else reading.point
        elif not (reading.missing or reading.non_detect):
            faults[text] = not_a_number(text)
    return NumberColumn(
        values=list(map(values.get, cells)),
        non_detects={position for position, text in enumerate(cells) if readings[text].non_detect},
        problems={position: faults[text] for position, text in enumerate(cells) if text in faults},
        ambiguous=bool(doubtful) and decimal_mark is None,
        decimal_mark=decimal_mark,
    )


def ambiguity(text: str, reading: NumberCell) -> str:
    small, large = sorted((reading.point or 0, reading.comma or 0), key=abs)
    return (
        f"{quoted(text)} could be {small:g} or {large:g}. Say which decimal mark is used, "
        f"or write it as {small:.4f} or {large:g}."
    )


def not_a_number(text: str) -> str:
    text = text.strip()
    if re.fullmatch(r"#[A-Z/0]+[!?]?|Err:\d+", text):
        return f"{quoted(text)} is a formula's error. Correct the formula, or clear the cell."
    if text.startswith("="):
        return f"{quoted(text)} is a formula with no value. Recalculate the workbook and save it."
    if text.startswith((">", "≥")):
        return f"{quoted(text)} is only a lower bound. Enter the value, or clear the cell."
    if re.fullmatch(r"\([0-9.,]+\)|[0-9.,]+-", text):
        return f"{quoted(text)} is not a plain number. If it is negative, put a minus sign before it."
    return f"{quoted(text)} is not a number. Correct it, or clear the cell."
