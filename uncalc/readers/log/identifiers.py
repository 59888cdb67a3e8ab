"""What tells one sample from another: its ID, and the time of its analysis."""

from __future__ import annotations

import re

import numpy as np

from uncalc.names import name_key
from uncalc.readers.log import codes
from uncalc.readers.log.results import Results
from uncalc.readers.table import Column, Flags, Indices

DAY = 86_400
_DIGIT = re.compile("[0-9]")


def seconds_of(results: Results) -> Indices:
    """Return the times of analysis as whole numbers. A missing date is the lowest."""
    return results.analysed.astype("datetime64[s]").view(np.int64)


def has_time_of_day(results: Results) -> Flags:
    return np.asarray(~np.isnat(results.analysed) & (seconds_of(results) % DAY != 0))


def identifiers(results: Results, ids: Column) -> Column:
    """Return the IDs as they are compared. One that is only a type code or a material's name is blank."""
    keys = ids.map(
        lambda text: "" if not _DIGIT.search(text) and codes.kind_of(text[:100]) else name_key(text)
    )
    is_name = np.zeros(len(keys), bool)
    numbers = {key: code for code, key in enumerate(keys.texts)}
    for names in (results.code, results.material):
        as_ids = names.each(lambda name: numbers.get(name_key(name), -1), np.int64)
        is_name |= as_ids == keys.codes
    return keys.replaced(is_name, "")
