"""Writing an import's results, and knowing those that the log has already."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

import numpy as np
from django.db.models import QuerySet
from django.db.models.functions import Left

from uncalc.models.log import Import, QCResult
from uncalc.readers.log.arrays import filled, group_numbers, groups, occurrence
from uncalc.readers.log.repeats import NAMES_IN_KEY
from uncalc.readers.log.results import Results
from uncalc.readers.table import Column, Flags, Floats
from uncalc.services import bulk
from uncalc.services.catalogue.registers import MODELS, NameRegister

_TEXTS = ("kind", "code", "units", "sample_id", "note", "sheet", "left_out")
_FIGURES = ("result", "reference", "parent", "recovery", "quantitation_limit")
_PLAIN = ("non_detect", "parent_non_detect", "surrogate", "row")


class Overlap:
    """Which of these results the log has. A usable copy takes over from one that its import left out."""

    def __init__(self, results: Results, keys: list[str], known: dict[str, NameRegister]) -> None:
        self.keys = keys
        self.replaced: list[int] = []
        self.repeated: Flags = np.zeros(len(keys), bool)
        counted = QCResult.objects.filter(repeated=False)
        if counted.exists():
            self._adopt_keys(results, counted, known)
            usable = ~filled(results.left_out)
            for positions in bulk.batches(range(len(keys))):
                at = {self.keys[position]: position for position in positions}
                found = counted.filter(key__in=at).values_list("key", "pk", "left_out", "judgement")
                for key, pk, left_out, judgement in found:
                    if left_out and not judgement and usable[at[key]]:
                        self.replaced.append(pk)
                    else:
                        self.repeated[at[key]] = True
        if len(set(self.keys)) < len(keys):
            # Two names of one analyte, or figures that differ only past the twelfth digit.
            numbers = Column.of(self.keys).codes
            self.repeated = (np.bincount(numbers, self.repeated) > 0)[numbers] | (occurrence(numbers) > 0)

    def _adopt_keys(
        self, results: Results, counted: QuerySet[QCResult], known: dict[str, NameRegister]
    ) -> None:
        """Match results that were stored under a former name.

        A result that was stored under another name of its analyte or technology takes that one's key.
        """
        analyte, technology = (
            getattr(results, part).each(lambda name, part=part: known[part].find(name) or 0, np.int64)
            for part in ("analyte", "technology")
        )
        if len(analytes := set(analyte.tolist())) <= bulk.MAX_PARAMETERS:
            counted = counted.filter(analyte__in=analytes)
        heads = defaultdict(list)
        for *test, head in counted.values_list("analyte", "technology", Left("key", NAMES_IN_KEY)).distinct():
            heads[tuple(test)].append(head)
        others = (
            (head + key[NAMES_IN_KEY:], position)
            for at in groups(group_numbers(analyte, technology), np.arange(len(results)))
            for head in heads[int(analyte[at[0]]), int(technology[at[0]])]
            for position in at.tolist()
            if not (key := self.keys[position]).startswith(head)
        )
        keys = list(self.keys)
        for batch in map(dict, bulk.batches(others)):
            for key in QCResult.objects.filter(repeated=False, key__in=batch).values_list("key", flat=True):
                keys[batch[key]] = key
        self.keys = keys


def write(
    source: Import,
    results: Results,
    overlap: Overlap,
    known: dict[str, NameRegister],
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
            **{name: bulk.cells(array[at]) for name, array in arrays.items()},
            **{name: Column(column.texts, column.codes[at]).cells() for name, column in texts.items()},
            **{name: bulk.cells(_finite(getattr(results, name)[at])) for name in _FIGURES},
            "analysed": np.where(np.isnat(analysed), np.array(None), analysed.view(np.int64)).tolist(),
            "key": overlap.keys[at],
            "judgement": [""] * len(analysed),
        }
        bulk.insert(QCResult, list(columns), zip(*columns.values(), strict=True))
        progress((start + len(analysed)) / len(results))


def _storable(column: Column) -> Column:
    """Return texts that every database can store. PostgreSQL cannot store the null character."""
    return Column([text[:500].replace("\0", "") for text in column.texts], column.codes)


def _finite(figures: Floats) -> Floats:
    return np.where(np.isfinite(figures), figures, np.nan)
