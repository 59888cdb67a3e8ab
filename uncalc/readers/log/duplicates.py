"""Duplicates: field duplicates that look like ordinary samples, and pairs that cannot be used."""

from __future__ import annotations

import difflib

import numpy as np

from uncalc.names import name_key
from uncalc.readers.log import codes
from uncalc.readers.log.arrays import among, groups
from uncalc.readers.log.mapping import FieldDuplicate
from uncalc.readers.log.parents import match_parent_samples
from uncalc.readers.log.results import Results, Rows
from uncalc.readers.table import Flags

_MAX_NAMES_COMPARED = 300


def offer_pairs(rows: Rows) -> list[FieldDuplicate]:
    """Return samples named as duplicates, each with the sample of that name or else the likest name in its
    file.
    """
    samples = among(rows.kind, "sample") & ~rows.surrogate
    if not samples.any():
        return []
    offers: dict[tuple[str, str], FieldDuplicate] = {}
    names = rows.sample_name.take(samples).texts
    stems = {
        name: name[: found.start()] for name in names if (found := codes.DUPLICATE_SUFFIX.search(name[:200]))
    }
    if not stems:
        return []
    anywhere = {name_key(name): name for name in names if name not in stems}
    for positions in groups(rows.source, np.flatnonzero(samples)):
        present = rows.sample_name.take(positions).texts
        here = {name_key(name): name for name in present if name not in stems}
        for name in (name for name in present if name in stems):
            key = name_key(stems[name])
            sample = here.get(key) or anywhere.get(key)
            if not sample and len(present) <= _MAX_NAMES_COMPARED:
                sample = next((here[like] for like in difflib.get_close_matches(key, here, 1, 0.75)), None)
            if sample:
                offers[name_key(sample), name_key(name)] = FieldDuplicate(sample=sample, duplicate=name)
    return list(offers.values())


def confirm_pairs(rows: Rows, pairs: list[FieldDuplicate], samples: Flags) -> None:
    if not pairs:
        return
    by_name = {name_key(pair.duplicate): pair for pair in pairs}
    kind = rows.sample_name.map(lambda name: pair.kind if (pair := by_name.get(name_key(name))) else "")
    sought = rows.sample_name.map(lambda name: pair.sample if (pair := by_name.get(name_key(name))) else "")
    confirmed = among(rows.kind, "sample") & kind.each(bool) & ~rows.surrogate
    rows.kind = rows.kind.replaced(confirmed, kind)
    match_parent_samples(rows, confirmed, samples, sought, rows.sample_name)


def check_pairs(rows: Results) -> None:
    pairs = among(rows.kind, *codes.DUPLICATES)
    lower = np.minimum(rows.result, rows.parent)
    # Exports write a parent that was not detected as 0.
    undetected = rows.non_detect | rows.parent_non_detect | (lower <= 0)
    below = among(rows.kind, *codes.FIELD_DUPLICATES) & (undetected | (lower < rows.quantitation_limit))
    rows.leave_out(below, "the pair is below the quantitation limit")
    rows.leave_out(pairs & undetected, "one of the pair was not detected")
    rows.leave_out(pairs & np.isnan(rows.result), "it has no result")
    rows.leave_out(pairs & np.isnan(rows.parent), "the other result of the pair was not found")
