"""What freshly read results are to the log: new measurements, repeats or corrections."""

import datetime as dt

import numpy as np
from django.db.models import Q, QuerySet

from uncalc.models.log import Import, ImportFile, QCResult, ResultCorrection
from uncalc.names import name_key
from uncalc.readers.log.arrays import filled, group_numbers
from uncalc.readers.log.identifiers import DAY, seconds_of
from uncalc.readers.log.keys import another_key
from uncalc.readers.log.repeats import STORED, Sightings, best_copies, find_matches
from uncalc.readers.log.results import ResultRow, Results
from uncalc.readers.table import Column, Flags, Indices
from uncalc.services import bulk
from uncalc.services.catalogue.registers import NameRegister
from uncalc.services.imports.outcome import Change, Outcome, declined_version
from uncalc.services.imports.rereading import Rereading, hold_back_old_files
from uncalc.services.qc_results.loading import StoredResults

State = ResultCorrection.State
STATES = {"replace": State.REPLACED, "keep": State.KEPT, "both": State.BOTH, None: State.OPEN}
_IDENTITY = {"key": Column, "version": "int64", "repeated": "bool", "judgement": Column}


def compare_with_log(
    source: Import, new: Sightings, keys: list[str], known: dict[str, NameRegister], answer: str | None
) -> Outcome:
    """Compare results with those stored, and with each other. `answer` says what to do with corrections."""
    outcome, results = Outcome.of(keys), new.results
    rereading = Rereading(source, results, outcome) if source.rereads_id else None
    if not rereading:
        hold_back_old_files(source, results, outcome)
    if len(at := np.flatnonzero(~outcome.known)):
        stored = _candidates(results, known)
        pool = StoredResults([rereading.others(stored) if rereading else stored], "left_out", _IDENTITY)
        matcher = _Matcher(source, outcome, pool, new if len(at) == len(keys) else new.take(at), at)
        fresh = matcher.find_copies()
        _choose_keys(source, outcome, fresh, results, known, matcher.correcting())
        if rereading:
            rereading.keep_identities(fresh)
        matcher.apply_corrections(STATES[answer])
    if rereading:
        rereading.withdraw_the_rest()
    return outcome


def _candidates(results: Results, known: dict[str, NameRegister]) -> QuerySet[QCResult]:
    """Return the stored results of these test methods and days, with the other versions of any."""
    corrected = ResultCorrection.objects.values("old__key")
    versions = Q(key__in=corrected) & ~Q(key__in=corrected.filter(new=None))
    stored = QCResult.objects.filter(Q(repeated=False) | versions)
    for part in ("analyte", "technology"):
        pks = {known[part].find(name) or 0 for name in getattr(results, part).texts}
        if len(pks) <= bulk.MAX_PARAMETERS // 2:
            stored = stored.filter(**{f"{part}__in": pks})
    undated = np.isnat(results.analysed)
    when = Q(analysed=None) if undated.any() else Q(pk=0)
    if len(days := seconds_of(results)[~undated] // DAY):
        when |= Q(analysed__gte=int(days.min()) * DAY, analysed__lt=(int(days.max()) + 1) * DAY)
    return stored.filter(when)


def _choose_keys(
    source: Import,
    outcome: Outcome,
    fresh: Indices,
    results: Results,
    known: dict[str, NameRegister],
    correcting: set[int],
) -> None:
    """Give each new measurement a key of its own, unless its key shows that the log has it after all."""
    keys = outcome.keys
    taken: dict[str, QCResult] = {}
    if QCResult.objects.exists():
        counted = QCResult.objects.filter(repeated=False).only(
            "key", "version", "analyte", "technology", "column"
        )
        for batch in bulk.batches(keys[at] for at in fresh):
            taken |= {each.key: each for each in counted.filter(key__in=batch)}
    seen = set(ResultCorrection.objects.values_list("old__key", flat=True)) | taken.keys()
    for at in map(int, fresh):
        if (key := keys[at]) not in seen:
            seen.add(key)
            continue
        stored = taken.pop(key, None)
        if (
            stored
            and not source.rereads_id
            and at not in correcting
            and _is_same(stored, results.at(at), known)
        ):
            outcome.repeat(at, key, stored.version)
        else:
            keys[at] = another_key(key, source.pk, at)


def _is_same(stored: QCResult, row: ResultRow, known: dict[str, NameRegister]) -> bool:
    """Return whether a result with this row's key escaped the comparison of their columns.

    It may have been mapped to another name. And 0.1.0 kept the laboratory's sample ID only within the key.
    """
    test = known["analyte"].find(row.analyte), known["technology"].find(row.technology)
    by_lab_id = stored.column < 0 and bool(row.lab_id and row.analysed)
    return by_lab_id or test != (stored.analyte_id, stored.technology_id)


class _Matcher:
    """Matches the new results at positions `at` with a pool of stored ones, which come first."""

    def __init__(
        self, source: Import, outcome: Outcome, pool: StoredResults, new: Sightings, at: Indices
    ) -> None:
        self.source, self.outcome = source, outcome
        # One copy of each version stands for the others.
        order = np.lexsort((pool.ids, pool.more["repeated"]))
        versions = group_numbers(pool.more["key"], pool.more["version"])[order]
        kept = order[np.unique(versions, return_index=True)[1]]
        kept = kept[np.lexsort((pool.ids[kept], pool.more["repeated"][kept]))]
        self.count, self.pks = len(kept), pool.ids[kept]
        self.is_later = np.zeros(self.count, bool)
        if source.rereads and source.rereads.imported_at:
            first = source.rereads.imported_at.astimezone(dt.UTC).replace(tzinfo=None)
            self.is_later = pool.imported[kept] > np.datetime64(first)
        self.keys, self.versions = pool.more["key"].take(kept), pool.more["version"][kept]
        self.replaced = replaced = pool.more["repeated"][kept]
        self.fixed: Flags = replaced | filled(pool.more["judgement"])[kept]
        self.new, self.all = new, new
        if self.count:
            stored = pool.results.take(kept)
            # 0.1.0 stored no qualifiers, nor any column's position.
            stated = stored.column >= 0
            self.all = Sightings(stored, np.full(self.count, STORED), stated, stated, replaced).then(new)
        self.position = np.concatenate([np.full(self.count, -1), at])
        self.matches = find_matches(self.all)

    def find_copies(self) -> Indices:
        """Settle the repeats, and return the positions of the results that are new to the log."""
        outcome, count, original = self.outcome, self.count, self.matches.original
        # Within the import, then between that copy and the stored one.
        _, firsts, inverse = np.unique(original[count:], return_index=True, return_inverse=True)
        chosen = count + best_copies(self.new.results, firsts[inverse], self.new.delivery)
        best = best_copies(self.all.results, original, self.all.delivery) if count else chosen
        is_chosen = chosen == np.arange(count, len(original))
        outcome.is_stored[self.position[count:]] = is_chosen
        outcome.repeated[self.position[count:]] = ~is_chosen
        self.holder = np.arange(len(original))
        rows = count + np.flatnonzero(is_chosen)
        fresh, again = rows[original[rows] >= count], rows[original[rows] < count]
        self.holder[original[fresh]] = fresh
        reverting = self._find_reversions(again[self.replaced[original[again]]])
        fresh, again = np.union1d(fresh, reverting), np.setdiff1d(again, reverting)
        for row, first, at in zip(
            again.tolist(), original[again].tolist(), self.position[again].tolist(), strict=True
        ):
            outcome.repeat(at, self.keys[first], self.versions[first])
            # A usable copy takes over from one that its import left out.
            if best[row] != first and not self.fixed[first]:
                outcome.repeated[at] = outcome.known[at] = False
                outcome.heirs[int(self.pks[first])], self.holder[first] = at, row
        return self.position[fresh]

    def _find_reversions(self, rows: Indices) -> Indices:
        """Make corrections of the rows by which a new file goes back to a version that a file replaced.

        A person's decision stands, and so does the log when a file that it has had comes again.
        """
        if not len(rows) or self.source.rereads_id:
            return rows[:0]
        decided = ResultCorrection.objects.exclude(state=State.REPLACED, source__isnull=False)
        final = set(decided.values_list("old__key", flat=True))
        known = ImportFile.objects.filter(source__state=Import.State.IMPORTED).values("sha256")
        old_files = set(self.source.files.filter(sha256__in=known).values_list("name", flat=True))
        current = {self.keys[row]: row for row in np.flatnonzero(~self.replaced).tolist()}
        original, results, found = self.matches.original, self.all.results, []
        # A version that these files give, or correct, stays as they have it.
        busy = {*original[self.count :].tolist(), *(old for old, _ in self.matches.corrections)}
        for row in rows.tolist():
            first = int(original[row])
            key = self.keys[first]
            if key in final or key not in current or current[key] in busy or results.file[row] in old_files:
                continue
            if name_key(results.sample_id[row]) == name_key(results.sample_id[first]):
                self.matches.corrections.append((current.pop(key), row))
                found.append(row)
        return np.array(found, np.int64)

    def correcting(self) -> set[int]:
        return {int(self.position[self.holder[new]]) for _, new in self.matches.corrections}

    def apply_corrections(self, state: str) -> None:
        outcome, results = self.outcome, self.all.results
        for number, pair in enumerate(self.matches.corrections):
            old, new = (int(self.holder[row]) for row in pair)
            at, old_at = int(self.position[new]), int(self.position[old])
            is_stored = old < self.count
            # Reading a file again does not make it later than those that followed it.
            if outcome.known[at] or (is_stored and self.is_later[old]):
                continue
            key = self.keys[old] if is_stored else outcome.keys[old_at]
            version = int(self.versions[old] if is_stored else outcome.versions[old_at])
            if not is_stored and outcome.known[old_at]:
                continue
            old_pk = int(self.pks[old]) if is_stored else None
            if state == State.REPLACED:
                outcome.count_as(at, key, version + 1)
                if old_pk:
                    outcome.heirs[old_pk] = at
                else:
                    outcome.repeated[old_at] = True
            elif state == State.KEPT:
                outcome.count_as(at, key, declined_version(self.source.pk, number))
                outcome.repeated[at] = True
            outcome.changes.append(Change(results.at(old), results.at(new), state, old_pk, old_at, at))
