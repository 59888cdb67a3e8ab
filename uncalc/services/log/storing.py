"""Writing an import's results, and knowing those that the log has already."""

from collections.abc import Callable
from typing import Any

import numpy as np

from uncalc.models.log import Import, QCResult
from uncalc.services.log import bulk
from uncalc.services.log.names import MODELS, Register
from uncalc.tables.log.arrays import filled
from uncalc.tables.log.results import Results
from uncalc.tables.table import Column, Flags

_TEXTS = ("kind", "code", "units", "sample_id", "note", "sheet", "left_out")
_FIGURES = ("result", "reference", "parent", "recovery", "quantitation_limit")
_PLAIN = ("non_detect", "parent_non_detect", "surrogate", "row")


class Overlap:
    """Which of these results the log has. A usable copy takes over from one that its import left out."""

    def __init__(self, results: Results, keys: list[str]) -> None:
        counted = QCResult.objects.filter(repeated=False)
        stored: set[str] = set()
        unusable: dict[str, int] = {}
        for batch in bulk.batches(keys) if counted.exists() else ():
            for key, pk, left_out, judgement in counted.filter(key__in=batch).values_list(
                "key", "pk", "left_out", "judgement"
            ):
                stored.add(key)
                if left_out and not judgement:
                    unusable[key] = pk
        self.replaced: list[int] = []
        for at in np.flatnonzero(~filled(results.left_out)).tolist() if unusable else ():
            if keys[at] in unusable:
                self.replaced.append(unusable.pop(keys[at]))
                stored.remove(keys[at])
        self.stored = stored
        self.repeated: Flags = np.fromiter(map(stored.__contains__, keys), bool, len(keys))
        if len(set(keys)) < len(keys):
            # Figures that differ only past the twelfth digit have one key.
            first = np.zeros(len(keys), bool)
            first[np.unique(keys, return_index=True)[1]] = True
            self.repeated |= ~first


def write(
    source: Import,
    results: Results,
    keys: list[str],
    overlap: Overlap,
    known: dict[str, Register],
    progress: Callable[[float], None],
) -> None:
    for batch in bulk.batches(overlap.replaced):
        QCResult.objects.filter(pk__in=batch).update(repeated=True)
    files = dict(source.files.values_list("name", "pk"))
    arrays: dict[str, Any] = {"file_id": results.file.each(files.get, np.int64), "repeated": overlap.repeated}
    for part in MODELS:
        known[part].enter(getattr(results, part).texts)
        arrays[f"{part}_id"] = getattr(results, part).each(known[part].find, np.int64)
    arrays |= {name: getattr(results, name) for name in _PLAIN}
    texts = {name: _storable(getattr(results, name)) for name in _TEXTS}
    texts["excluded"] = texts["left_out"]
    for start in range(0, len(results), bulk.ROWS_AT_ONCE):
        at = slice(start, start + bulk.ROWS_AT_ONCE)
        analysed = results.analysed[at].astype("datetime64[s]")
        columns = {
            **{name: array[at].tolist() for name, array in arrays.items()},
            **{name: Column(column.texts, column.codes[at]).cells() for name, column in texts.items()},
            **{
                name: _or_null(getattr(results, name)[at], ~np.isfinite(getattr(results, name)[at]))
                for name in _FIGURES
            },
            "analysed": _or_null(analysed.view(np.int64), np.isnat(analysed)),
            "key": keys[at],
            "judgement": [""] * len(analysed),
        }
        bulk.insert(QCResult, list(columns), zip(*columns.values(), strict=True))
        progress((start + len(analysed)) / len(results))


def _storable(column: Column) -> Column:
    """PostgreSQL cannot store the null character."""
    return Column([text[:500].replace("\0", "") for text in column.texts], column.codes)


def _or_null(values: Any, missing: Flags) -> Any:
    return np.where(missing, np.array(None), values).tolist() if missing.any() else values.tolist()
