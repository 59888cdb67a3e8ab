"""Files that the log has read before. Today's rules apply to them only if read again on purpose."""

from collections import defaultdict

import numpy as np
from django.db.models import Q, QuerySet

from uncalc.models.log import RULES, Import, ImportFile, QCResult, ResultCorrection
from uncalc.readers.log.arrays import among
from uncalc.readers.log.differences import Comparer
from uncalc.readers.log.identifiers import seconds_of
from uncalc.readers.log.keys import another_key
from uncalc.readers.log.results import Results
from uncalc.readers.table import Column, Flags, Indices
from uncalc.services.imports.outcome import Change, Outcome
from uncalc.services.qc_results.loading import StoredResults

State = ResultCorrection.State
_IDENTITY = {"key": Column, "version": "int64", "repeated": "bool"}


def hold_back_old_files(source: Import, results: Results, outcome: Outcome) -> None:
    """Make repeats of all the rows of a file that was imported under earlier rules."""
    earlier = ImportFile.objects.filter(source__state=Import.State.IMPORTED, source__rules__lt=RULES)
    for file in source.files.filter(sha256__in=earlier.values("sha256")):
        first = earlier.filter(sha256=file.sha256).earliest("pk")
        if not len(at := np.flatnonzero(among(results.file, file.name))):
            continue
        stored = StoredResults([first.results.all()], "left_out", _IDENTITY)
        pairs = _pair_by_cell(stored, results, at, by_file=False)
        for position in at.tolist():
            if (row := pairs.get(position)) is None:
                outcome.repeat(position, another_key(outcome.keys[position], source.pk, position), 0)
            else:
                outcome.repeat(position, stored.more["key"][row], stored.more["version"][row])
        outcome.remarks.append(
            f"{file.name} was imported by an earlier version, as {str(first.source).lower()}, so it adds "
            "nothing. To apply today's rules to it, open that import and read it again."
        )


def _pair_by_cell(stored: StoredResults, results: Results, at: Indices, *, by_file: bool) -> dict[int, int]:
    """Return, for the new results that have one, the stored result that came from the same place."""

    def places(rows: Results) -> list[tuple[str, str, int]]:
        files = rows.file.cells() if by_file else [""] * len(rows)
        return list(zip(files, rows.sheet.cells(), rows.row.tolist(), strict=True))

    old, new_places = stored.results, places(results)
    from_row: dict[tuple[str, str, int], list[int]] = defaultdict(list)
    old_places = places(old)
    for row in np.lexsort((stored.ids, -stored.more["version"], stored.more["repeated"])).tolist():
        from_row[old_places[row]].append(row)
    in_row: dict[tuple[str, str, int], list[int]] = defaultdict(list)
    for position in at.tolist():
        in_row[new_places[position]].append(position)
    pairs = {}
    for place, positions in in_row.items():
        for position in positions:
            rows = from_row.get(place, [])
            if len(positions) > 1:  # The row holds several results.
                rows = [r for r in rows if old.column[r] == results.column[position]] or [
                    r for r in rows if old.column[r] < 0 and old.result[r] == results.result[position]
                ]
            if rows:
                pairs[position] = rows[0]
                from_row[place].remove(rows[0])
    return pairs


class Rereading:
    """Lets each result of files that are read again take the place of the one from the same cell."""

    def __init__(self, source: Import, results: Results, outcome: Outcome) -> None:
        self.results, self.outcome = results, outcome
        readings = Import.objects.filter(Q(pk=source.rereads_id) | Q(rereads=source.rereads_id))
        own = QCResult.objects.filter(file__in=ImportFile.objects.filter(source__in=readings))
        by_hand = ResultCorrection.objects.filter(source=None, new__isnull=False).values("new")
        self.stored = stored = StoredResults([own.exclude(pk__in=by_hand)], "left_out", _IDENTITY)
        self.keys, self.versions = stored.more["key"], stored.more["version"]
        self.counted: Flags = ~stored.more["repeated"]
        self.own_keys = own.filter(repeated=False).exclude(pk__in=by_hand).values("key")
        self.pairs = _pair_by_cell(stored, results, np.arange(len(results)), by_file=True)
        corrected = _corrected_since(readings)
        for position, row in list(self.pairs.items()):
            if not self.counted[row]:
                del self.pairs[position]
                # What a person or a later file has corrected stays corrected.
                if self.keys[row] in corrected:
                    outcome.repeat(position, self.keys[row], self.versions[row])
        self.fresh: set[int] = set()

    def others(self, stored: QuerySet[QCResult]) -> QuerySet[QCResult]:
        """Return these stored results, less the measurements that rest on the earlier reading."""
        return stored.exclude(key__in=self.own_keys)

    def keep_identities(self, fresh: Indices) -> None:
        self.fresh = set(fresh.tolist())
        for position in self.fresh & self.pairs.keys():
            row = self.pairs[position]
            self.outcome.count_as(position, self.keys[row], self.versions[row] + 1)

    def withdraw_the_rest(self) -> None:
        """Settle each result of the earlier reading: it stays, is replaced, or is no longer given."""
        outcome, old = self.outcome, self.stored.results
        reconsidered = {change.position for change in outcome.changes}
        successors = {
            row: position
            for position, row in self.pairs.items()
            if position in self.fresh and outcome.keys[position] == self.keys[row]
        }
        changed = self._changed(successors)
        for row in np.flatnonzero(self.counted).tolist():
            pk, position = int(self.stored.ids[row]), successors.get(row)
            if position is None:
                outcome.heirs[pk] = None
                outcome.changes.append(Change(old.at(row), None, State.REPLACED, pk, by_rereading=True))
            elif row in changed:
                outcome.heirs[pk] = position
                change = Change(
                    old.at(row), self.results.at(position), State.REPLACED, pk, -1, position, True
                )
                outcome.changes.append(change)
            elif outcome.repeated[position] and position not in reconsidered:  # Another file corrects it.
                outcome.heirs[pk] = None
            else:
                outcome.repeat(position, self.keys[row], self.versions[row])
                outcome.refreshed[pk] = position

    def _changed(self, successors: dict[int, int]) -> set[int]:
        rows, positions = np.array(list(successors), int), np.array(list(successors.values()), int)
        both = Results.joined([self.stored.results.take(rows), self.results.take(positions)])
        first = np.arange(len(rows))
        second, silent = first + len(rows), np.zeros(len(both), bool)
        differ = Comparer(both, silent, silent).figures_differ(first, second)
        differ |= ~np.isclose(both.recovery[first], both.recovery[second], 1e-9, 0, equal_nan=True)
        for column in (both.analyte, both.matrix, both.technology, both.kind, both.left_out):
            differ |= column.codes[first] != column.codes[second]
        for flags in (both.reanalysis, seconds_of(both), np.isnan(both.reference)):
            differ |= flags[first] != flags[second]
        return set(rows[differ].tolist())


def _corrected_since(readings: QuerySet[Import]) -> set[str]:
    others = ResultCorrection.objects.filter(state__in=(State.REPLACED, State.KEPT)).exclude(
        source__in=readings
    )
    declined = ResultCorrection.objects.filter(state=State.KEPT)
    return {*others.values_list("old__key", flat=True), *declined.values_list("old__key", flat=True)}
