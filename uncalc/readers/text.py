"""Text with separators, as a table."""

from __future__ import annotations

import csv
import re
from itertools import islice
from typing import TextIO

import numpy as np

from uncalc import limits
from uncalc.errors import InputError
from uncalc.readers.separators import SPACES, separator_of
from uncalc.readers.table import Table, TableBuilder, quoted

SAMPLE_CHARACTERS = 65_536
LINE_CHARACTERS = 1_000_000
_BATCH_ROWS = 500
_DECLARED = re.compile(r'"?sep=([^\w"\r\n])"?[,;\t]*(?=[\r\n])', re.IGNORECASE)


def read_text(stream: TextIO, name: str, separator: str | None = None, *, short_lines: bool = False) -> Table:
    """Read a stream that can be rewound and that leaves line endings as they are.

    It is quicker if the stream is known to have only `short_lines`.
    """
    sample = stream.read(SAMPLE_CHARACTERS)
    if declared := _DECLARED.match(sample):
        separator = declared[1]
    separator = separator or separator_of(sample)
    try:
        table = _parse(stream, name, separator, short_lines, strict=True)
        _check_quotes(table, well_quoted=True)
    except csv.Error:
        table = _parse(stream, name, separator, short_lines, strict=False)
        _check_quotes(table, well_quoted=False)
    return table


def has_short_lines(data: bytes) -> bool:
    """Return whether no line can pass the limit, in an encoding with one-byte line endings."""
    step = LINE_CHARACTERS // 2 - 1
    return all(data.find(b"\n", at, at + step) >= 0 for at in range(0, len(data) - step, step))


def _line(stream: TextIO, name: str) -> str:
    line = stream.readline(LINE_CHARACTERS)
    if len(line) == LINE_CHARACTERS:
        limit = f"{LINE_CHARACTERS:,} characters or {limits.COLUMNS:,} columns"
        raise InputError.at(name, f"A line passes the limit of {limit}.")
    return line


def _parse(stream: TextIO, name: str, separator: str, short_lines: bool, strict: bool) -> Table:
    stream.seek(0)
    builder = TableBuilder(name)
    lines = stream if short_lines else iter(lambda: _line(stream, name), "")
    trimmed = map(str.strip, lines) if separator == SPACES else lines
    rows = csv.reader(trimmed, delimiter=separator, skipinitialspace=True, strict=strict)
    try:
        while batch := list(islice(rows, _BATCH_ROWS)):
            builder.add_rows(batch)
    except csv.Error:
        if strict:
            raise
        raise InputError.at(
            name,
            f"A cell passes the limit of {csv.field_size_limit():,} characters. "
            f"Look from row {builder.height + 1} on for a quotation mark that is never closed.",
        ) from None
    return builder.table(separator)


def _check_quotes(table: Table, well_quoted: bool) -> None:
    """Raise InputError for a quotation mark that is never closed.

    A stray quotation mark swallows the rows after it into one cell, where they would go unseen.
    """
    between = max(2, len(table.columns) - 1)
    for position, column in enumerate(table.columns):
        if not re.search("[\r\n]", "".join(column.texts)):
            continue
        for code, text in enumerate(column.texts):
            breaks = len(re.findall(r"\r\n?|\n", text))
            if breaks and (not well_quoted or text.count(table.separator) >= between * breaks):
                raise InputError.at(
                    table.place(int(np.argmax(column.codes == code)), position),
                    f"A quotation mark opens before {quoted(text)} and is not closed in that row. Remove it.",
                )
