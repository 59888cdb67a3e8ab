"""Knowing one measurement when it comes again, as batch QC does in every delivery that it served."""

from __future__ import annotations

import hashlib

import numpy as np

from uncalc.names import name_key
from uncalc.readers.log.arrays import Key, among, filled, group_numbers, occurrence
from uncalc.readers.log.codes import DUPLICATES, code_key
from uncalc.readers.log.results import Rows
from uncalc.readers.table import Column, Flags

NAMES_IN_KEY = 12
_KEYS_AT_ONCE = 50_000


def _identity(rows: Rows, analyte: Column, technology: Column) -> list[Key]:
    """Analyte, technology, code, time, result, reference and parent; with no time of day, the sample too."""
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
        rows.parent_as_read,
        np.where(figureless, rows.reported, np.nan),
        sample,
    ]
    # With neither a time nor a sample's ID, equal rows of one file are separate results that happen to agree.
    anonymous = ~timed & ~filled(sample)
    count = occurrence(group_numbers(rows.source, *parts)) * anonymous if anonymous.any() else anonymous * 0
    return [*parts, count]


def find_repeats(rows: Rows, qc: Flags) -> Flags:
    """Return which QC rows repeat another. Of a measurement's copies, the first that can be used is kept."""
    repeated = np.zeros(len(rows), bool)
    # Rows can only be one measurement if they share a time and a result, and few do.
    prefilter_hash = (
        rows.analysed.view(np.int64) * 1_000_003 + np.nan_to_num(rows.result + 0.0).view(np.int64)
    )[qc]
    _, inverse, counts = np.unique(prefilter_hash, return_inverse=True, return_counts=True)
    positions = np.flatnonzero(qc)[counts[inverse] > 1]
    if len(positions):
        alike = rows.take(positions)
        numbers = group_numbers(*_identity(alike, alike.analyte, alike.technology))
        usable_first = np.argsort(filled(alike.left_out), kind="stable")
        repeated[positions[usable_first]] = occurrence(numbers[usable_first]) > 0
    return repeated


def identity_keys(rows: Rows) -> list[str]:
    """Return each row's identity key. 32 characters for each row.

    They are stored, so they must never change, nor depend on merged names.

    The first NAMES_IN_KEY stand for the analyte and technology as they were read, and the rest for all else.
    """
    analyte, technology, *rest = map(_as_text, _identity(rows, rows.analyte_as_read, rows.technology_as_read))
    tests = group_numbers(analyte, technology)
    firsts = np.unique(tests, return_index=True)[1]
    names = Column([_digest((analyte[at], technology[at]), NAMES_IN_KEY) for at in firsts], tests)
    keys: list[str] = []
    for start in range(0, len(rows), _KEYS_AT_ONCE):
        heads, *cells = (
            Column(c.texts, c.codes[start : start + _KEYS_AT_ONCE]).cells() for c in (names, *rest)
        )
        parts = zip(*cells, strict=True)
        keys += [head + _digest(each, 32 - NAMES_IN_KEY) for head, each in zip(heads, parts, strict=True)]
    return keys


def _as_text(part: Key) -> Column:
    if isinstance(part, Column):
        return part
    values, codes = np.unique(part, return_inverse=True)
    return Column([f"{value + 0:.12g}" for value in values.tolist()], codes.astype(np.int32))


def _digest(parts: tuple[str, ...], length: int) -> str:
    return hashlib.blake2b("\x1f".join(parts).encode(errors="replace"), digest_size=length // 2).hexdigest()
