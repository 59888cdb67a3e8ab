"""Text with separators, as a table."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator
from itertools import islice
from typing import TextIO

import numpy as np

from uncalc import limits
from uncalc.errors import InputError
from uncalc.tables.separators import SPACES, separator_of
from uncalc.tables.table import Table, TableBuilder, place, quoted

SAMPLE_CHARACTERS = 65_536
LINE_CHARACTERS = 1_000_000
_BATCH_ROWS = 500
_DECLARED = re.compile(r'"?sep=([^\w"\r\n])"?[,;\t]*(?=[\r\n])', re.IGNORECASE)


def read_text(stream: TextIO, name: str, separator: str | None = None) -> Table:
    """Read a stream that can be rewound and that leaves line endings as they are."""
    sample = stream.read(SAMPLE_CHARACTERS)
    if declared := _DECLARED.match(sample):
        separator = declared[1]
    separator = separator or separator_of(sample)
    try:
        table = _parse(stream, name, separator, strict=True)
        _check_quotes(table, well_quoted=True)
    except csv.Error:
        table = _parse(stream, name, separator, strict=False)
        _check_quotes(table, well_quoted=False)
    return table


def _lines(stream: TextIO, name: str) -> Iterator[str]:
    while line := stream.readline(LINE_CHARACTERS):
        if len(line) == LINE_CHARACTERS:
            raise InputError.at(
                name,
                f"A line passes the limit of {LINE_CHARACTERS:,} characters or {limits.COLUMNS:,} columns.",
            )
        yield line


def _parse(stream: TextIO, name: str, separator: str, strict: bool) -> Table:
    stream.seek(0)
    lines = _lines(stream, name)
    if separator == SPACES:
        lines = map(str.strip, lines)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)
    builder = TableBuilder(name)
    try:
        while rows := list(islice(reader, _BATCH_ROWS)):
            builder.add_rows(rows)
    except csv.Error:
        if strict:
            raise
        raise InputError.at(
            place(name, row=reader.line_num),
            f"A cell passes the limit of {csv.field_size_limit():,} characters. "
            "Look above this row for a quotation mark that is never closed.",
        ) from None
    return builder.table(separator)


def _check_quotes(table: Table, well_quoted: bool) -> None:
    """A stray quotation mark swallows the rows after it into one cell, where they would go unseen."""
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
