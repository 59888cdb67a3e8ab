"""The keys under which results are stored. The copies and versions of one measurement share a key."""

from __future__ import annotations

import hashlib

import numpy as np

from uncalc.names import name_key
from uncalc.readers.log.arrays import Key, among, filled, group_numbers, occurrence
from uncalc.readers.log.codes import DUPLICATES, code_key
from uncalc.readers.log.results import Results, Rows
from uncalc.readers.table import Column

_NAMES_IN_KEY = 12
_KEYS_AT_ONCE = 50_000


def identity_keys(rows: Results) -> list[str]:
    """Return 32 characters for each row, from its names and figures as they were read.

    They find a row that was stored under another name, so the recipe must never change.
    """
    analyte, technology, *rest = map(_as_text, _parts(rows))
    tests = group_numbers(analyte, technology)
    firsts = np.unique(tests, return_index=True)[1]
    names = Column([_digest((analyte[at], technology[at]), _NAMES_IN_KEY) for at in firsts], tests)
    keys: list[str] = []
    for start in range(0, len(rows), _KEYS_AT_ONCE):
        heads, *cells = (
            Column(c.texts, c.codes[start : start + _KEYS_AT_ONCE]).cells() for c in (names, *rest)
        )
        parts = zip(*cells, strict=True)
        keys += [head + _digest(each, 32 - _NAMES_IN_KEY) for head, each in zip(heads, parts, strict=True)]
    return keys


def another_key(key: str, *distinction: object) -> str:
    """Return a key for a measurement whose own key belongs to another."""
    return key[:_NAMES_IN_KEY] + _digest((key, *map(str, distinction)), 36 - _NAMES_IN_KEY)


def _parts(rows: Results) -> list[Key]:
    """Analyte, technology, code, time, result, reference and parent; with no time of day, the sample too."""
    analyte, technology, parent = rows.analyte, rows.technology, rows.parent
    source = np.zeros(len(rows), np.int64)
    if isinstance(rows, Rows):
        analyte, technology, parent = rows.analyte_as_read, rows.technology_as_read, rows.parent_as_read
        source = rows.source.astype(np.int64)
    timed = rows.analysed > rows.analysed.astype("datetime64[D]")
    sample = rows.sample_id.replaced(filled(rows.lab_id), rows.lab_id)
    sample = Column.filled("", len(rows)) if timed.all() else sample.replaced(timed, "").map(name_key)
    figureless = np.isnan(rows.result + rows.reference) & ~among(rows.kind, *DUPLICATES)
    parts: list[Key] = [
        analyte.map(name_key),
        technology.map(name_key),
        rows.code.map(code_key),
        rows.analysed.view(np.int64),
        rows.result,
        rows.reference,
        parent,
        np.where(figureless, rows.reported, np.nan),
        sample,
    ]
    anonymous = ~timed & ~filled(sample)
    count = occurrence(group_numbers(source, *parts)) * anonymous if anonymous.any() else anonymous * 0
    return [*parts, count]


def _as_text(part: Key) -> Column:
    if isinstance(part, Column):
        return part
    values, codes = np.unique(part, return_inverse=True)
    return Column([f"{value + 0:.12g}" for value in values.tolist()], codes.astype(np.int32))


def _digest(parts: tuple[str, ...], length: int) -> str:
    return hashlib.blake2b("\x1f".join(parts).encode(errors="replace"), digest_size=length // 2).hexdigest()
