"""A draft's series as they are stored, and the fingerprint by which drafting again knows them.

A year's drafts hold hundreds of thousands of points, so their JSON is joined from texts that are made once
for each result. It is what `Point` itself would write.
"""

import hashlib
import json
from collections.abc import Iterable
from json.encoder import encode_basestring_ascii as quoted
from typing import NamedTuple

import numpy as np

from uncalc.readers.table import place
from uncalc.services.qc_results.result_set import QCResultSet
from uncalc.worksheets.entry import Entry, SeriesColumns
from uncalc.worksheets.from_log.proposal import DraftMaker
from uncalc.worksheets.from_log.series import SelectedSeries


class StoredSeries(NamedTuple):
    key: str
    form: str
    figures: dict[str, str]
    points: str
    """As JSON."""
    unnamed: str
    """The same without the samples' names, which the fingerprint leaves out."""


class SeriesWriter:
    def __init__(self, result_set: QCResultSet, maker: DraftMaker) -> None:
        results = result_set.results
        places = map(place, results.file.cells(), results.sheet.cells(), results.row.tolist())
        origins = [
            f'"origin":{{"result":{pk},"place":{quoted(where)}' + (f',"date":"{day}"}}' if day else "}")
            for pk, where, day in zip(result_set.ids.tolist(), places, maker.days.tolist(), strict=True)
        ]
        self._origins = np.array(origins, object)
        self._last: dict[str, tuple[SelectedSeries, list[str], StoredSeries]] = {}

    def write(self, key: str, selected: SelectedSeries, points: SeriesColumns) -> StoredSeries:
        """Return a series as it is stored. One that serves the next matrix too is written once."""
        if key not in self._last or self._last[key][:2] != (selected, points.excluded):
            self._last[key] = selected, points.excluded, self._written(key, selected, points)
        return self._last[key][2]

    def _written(self, key: str, selected: SelectedSeries, points: SeriesColumns) -> StoredSeries:
        cells = map(",".join, zip(*(map(quoted, column) for column in points.cells), strict=True))
        opened = [
            f'{{"cells":[{row}],"excluded":{quoted(reason)},{origin}'
            if reason
            else f'{{"cells":[{row}],{origin}'
            for row, reason, origin in zip(
                cells, points.excluded, self._origins[selected.at].tolist(), strict=True
            )
        ]
        named = [
            f'{point},"sample":{quoted(sample)}' if sample else point
            for point, sample in zip(opened, points.samples, strict=True)
        ]
        return StoredSeries(
            key, selected.form, selected.figures, *(f"[{'},'.join(each)}}}]" for each in (named, opened))
        )


def fingerprint_of(series: Iterable[StoredSeries]) -> str:
    """Return a hash of series from the log. It is stored in `LogDraft`, so its recipe must not change."""
    texts = sorted(f"{each.key} {each.form} {sorted(each.figures.items())} {each.unnamed}" for each in series)
    return hashlib.sha256("".join(texts).encode()).hexdigest()


def fingerprint(entry: Entry) -> str:
    """Return the hash of those of an entry's series that came from the log."""
    return fingerprint_of(
        StoredSeries(key, series.form, series.figures, "", json.dumps(points, separators=(",", ":")))
        for key, series in entry.series.items()
        if series.is_from_log
        for points in [
            [point.model_dump(exclude_defaults=True, exclude={"sample"}) for point in series.points]
        ]
    )
