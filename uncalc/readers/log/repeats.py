"""Knowing one measurement when it comes again: as a repeat in another delivery, or as a correction."""

from __future__ import annotations

import difflib
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from uncalc.names import name_key
from uncalc.readers.log import codes, reasons
from uncalc.readers.log.arrays import among, any_in_group, filled, group_numbers, groups, varies_in_group
from uncalc.readers.log.differences import Comparer, both_stated_and_differ
from uncalc.readers.log.identifiers import DAY, has_time_of_day, identifiers, seconds_of
from uncalc.readers.log.recoveries import has_figures
from uncalc.readers.log.results import Results, Rows
from uncalc.readers.table import Column, Flags, Floats, Indices

STORED = -1
"""The delivery of the results that the log has already. They are never copies of one another."""

_MIN_RUN = 8
"""So many undated results in the same order are taken for the same ones."""
_MAX_SEARCHED = 3_000
_MIN_TO_THE_HOUR = 100
"""So many results, all on the hour, show a clock too coarse to tell a file's samples apart."""

_Test = Callable[[Indices, Indices], Flags]


@dataclass(frozen=True)
class Sightings:
    """Results in the order of their deliveries."""

    results: Results
    delivery: Indices
    states_qualifier: Flags
    states_reportable: Flags
    replaced: Flags
    """Versions that were corrected before. They can be repeated, but not corrected again."""

    @classmethod
    def of(cls, results: Results) -> Sightings:
        """Return freshly read results. Any that are not `Rows` are taken as one delivery."""
        none = np.zeros(len(results), bool)
        if isinstance(results, Rows):
            return cls(
                results.plain(), results.delivery, results.states_qualifier, results.states_reportable, none
            )
        return cls(results, np.zeros(len(results), np.int32), filled(results.qualifier), none, none)

    def then(self, later: Sightings) -> Sightings:
        flags = (np.concatenate(pair) for pair in zip(self._flags, later._flags, strict=True))
        return Sightings(Results.joined([self.results, later.results]), *flags)

    @property
    def _flags(self) -> tuple[NDArray[Any], ...]:
        return self.delivery, self.states_qualifier, self.states_reportable, self.replaced

    def take(self, positions: Indices) -> Sightings:
        return Sightings(self.results.take(positions), *(each[positions] for each in self._flags))


@dataclass(frozen=True)
class Matches:
    original: Indices
    """For each result, the first of its copies, which may be itself."""
    corrections: list[tuple[int, int]]
    """An earlier original, and the later one that corrects it, in the order of the later."""


def find_matches(sightings: Sightings) -> Matches:
    results = sightings.results
    original = np.arange(len(results))
    names = (column.map(name_key) for column in (results.analyte, results.technology))
    test = group_numbers(*names, results.code.map(codes.code_key))
    slot = group_numbers(test, seconds_of(results) // DAY)
    # Only those that share a day and a figure, or a day with another file, can match; and few do.
    figure = group_numbers(slot, _digits(results.result))
    shared = varies_in_group(slot, sightings.delivery) | (np.bincount(figure)[figure] > 1)
    # Whether an undated ID names a sample or a material shows only among all the results that have it.
    shared |= np.isnat(results.analysed) & any_in_group(slot, shared)
    if not len(at := np.flatnonzero(shared & any_in_group(slot, sightings.delivery != STORED))):
        return Matches(original, [])
    series = group_numbers(test, sightings.delivery + 1)
    to_the_hour = ~any_in_group(series, seconds_of(results) % 3600 != 0)
    to_the_hour &= np.bincount(series)[series] >= _MIN_TO_THE_HOUR
    matcher = _Matcher(sightings.take(at), slot[at], figure[at], to_the_hour[at])
    matcher.find_copies()
    original[at] = at[matcher.original]
    return Matches(original, [(int(at[old]), int(at[new])) for old, new in matcher.find_corrections()])


def with_reversions(sightings: Sightings, matches: Matches) -> list[tuple[int, int]]:
    """Return the corrections, and then each row by which the last file to give a result went back on them."""
    first_version: dict[int, int] = {}
    for old, new in matches.corrections:
        first_version[new] = first_version.setdefault(old, old)
    latest = {first_version[new]: new for _, new in matches.corrections}
    ids, last_seen = sightings.results.sample_id, {}
    for row in np.flatnonzero(np.isin(matches.original, list(first_version))).tolist():
        if name_key(ids[row]) == name_key(ids[version := int(matches.original[row])]):
            last_seen[first_version[version]] = row
    back = [
        (latest[first], row) for first, row in last_seen.items() if matches.original[row] != latest[first]
    ]
    return matches.corrections + back


def best_copies(results: Results, original: Indices, delivery: Indices) -> Indices:
    """Return, for each result, the copy of it that is to count: the first that can be used."""
    best = np.arange(len(results))
    if len(at := np.flatnonzero(np.bincount(original)[original] > 1)):
        wanting = filled(results.left_out) * 2 + ~has_figures(results)
        across_files = np.where(among(results.left_out, *reasons.VERDICTS), 0, wanting)
        for_last = at[np.lexsort((at, wanting[at], delivery[at], across_files[at]))][::-1]
        best[original[for_last]] = for_last
    return best[original]


def _digits(values: Floats) -> Indices:
    """Return each figure's first nine digits, which are the same in any units. 0 for a missing one."""
    with np.errstate(all="ignore"):
        digits = values / 10.0 ** np.floor(np.log10(np.abs(values)) + 1e-11) * 1e8
    # The offset keeps a tenth digit of 5 from being rounded both ways.
    return np.floor(np.nan_to_num(digits, posinf=0, neginf=0) + 0.3819).astype(np.int64)


class _Matcher:
    def __init__(self, sightings: Sightings, slot: Indices, figure: Indices, to_the_hour: Flags) -> None:
        self.results = results = sightings.results
        self.delivery, self.replaced = sightings.delivery, sightings.replaced
        self.slot, self.figure, self.to_the_hour = slot, figure, to_the_hour
        self.comparer = Comparer(results, sightings.states_qualifier, sightings.states_reportable)
        self.seconds, self.timed = seconds_of(results), has_time_of_day(results)
        self.undated = np.isnat(results.analysed)
        self.sample, self.lab_id = self._ids(results.sample_id), self._ids(results.lab_id)
        self.anonymous = ~filled(self.sample) & ~filled(self.lab_id)
        self.original = np.arange(len(results))

    def _ids(self, column: Column) -> Column:
        ids = identifiers(self.results, column)
        if self.undated.any():
            # With no date, an ID that a file gives to different results is a material's name.
            named = group_numbers(self.slot, self.delivery + 1, ids)
            reused = varies_in_group(named, self.figure) & (self.delivery != STORED)
            ids = ids.replaced(self.undated & any_in_group(group_numbers(self.slot, ids), reused), "")
        return ids

    def _originals(self, where: Flags) -> Indices:
        return np.flatnonzero(where & (self.original == np.arange(len(self.original))))

    def find_copies(self) -> None:
        self._gather(self._originals(self.timed), self.seconds, self._same, np.zeros_like(self.timed))
        with_untimed = any_in_group(self.figure, ~self.timed)

        def same_on_the_day(first: Indices, second: Indices) -> Flags:
            others = both_stated_and_differ(self.lab_id, first, second)
            others |= self.timed[first] & self.timed[second]
            return self._same(first, second) & ~others

        for ids in (self.lab_id, self.sample):
            self._gather(self._originals(with_untimed & filled(ids)), ids.codes, same_on_the_day, self.timed)
        nameless = with_untimed & ~filled(self.sample) & varies_in_group(self.figure, self.delivery)
        at = self._originals(nameless & ~self.undated)
        self._gather(at, self.sample.codes, same_on_the_day, nameless)
        for at in groups(self.slot, self._originals(self.undated & ~filled(self.sample))):
            self._gather_undated(at, same_on_the_day)
        while (self.original[self.original] != self.original).any():
            self.original = self.original[self.original]

    def _other_samples(self, first: Indices, second: Indices) -> Flags:
        by_lab_id = filled(self.lab_id)[first] & filled(self.lab_id)[second]
        differ = (both_stated_and_differ(ids, first, second) for ids in (self.lab_id, self.sample))
        return np.where(by_lab_id, *differ)

    def _same(self, first: Indices, second: Indices) -> Flags:
        comparer = self.comparer
        corrected = comparer.standing_differs(first, second) | comparer.matrix_differs(first, second)
        one_file, others = self.delivery[first] == self.delivery[second], self._other_samples(first, second)
        apart = np.where(others, one_file & self.to_the_hour[second], corrected & ~one_file)
        return ~comparer.figures_differ(first, second) & ~apart

    def _gather(
        self, at: Indices, key: Indices, same: _Test, once: Flags, delivery: Indices | None = None
    ) -> None:
        """Match the rows that share a figure and a key, each group with its first row and then with the next.

        A row stands for only one of a file's rows that are marked `once`: the others happen to agree with it.
        """
        delivery = self.delivery if delivery is None else delivery
        numbers = group_numbers(self.figure[at], key[at])
        order = np.argsort(numbers, kind="stable")
        at, numbers = at[order], numbers[order]
        while len(at):
            leads = np.concatenate([[True], numbers[1:] != numbers[:-1]])
            first, at, numbers = at[leads][np.cumsum(leads) - 1][~leads], at[~leads], numbers[~leads]
            found = same(first, at) & (delivery[at] != STORED)
            found &= ~(once[at] & once[first] & (delivery[at] == delivery[first]))
            if len(copies := np.flatnonzero(found & once[at])):
                of_file = group_numbers(first[copies], delivery[at[copies]])
                found[np.delete(copies, np.unique(of_file, return_index=True)[1])] = False
            self.original[at[found]] = first[found]
            # Stored rows alone have nothing left to match.
            rest = ~found & any_in_group(numbers, ~found & (delivery[at] != STORED))
            at, numbers = at[rest], numbers[rest]

    def _gather_undated(self, at: Indices, same: _Test) -> None:
        """Match results with neither date nor ID, where a file gives an earlier one's series again."""
        known, *deliveries = groups(self.delivery, at)
        for later in deliveries:
            spans = _repeated_spans(self.figure[known].tolist(), self.figure[later].tolist())
            delivery = np.where(self.delivery < self.delivery[later[0]], STORED, self.delivery)
            self._gather(
                np.concatenate([known[spans[0]], later[spans[1]]]),
                self.sample.codes,
                same,
                self.undated,
                delivery,
            )
            known = np.concatenate([known, later[self.original[later] == later]])

    def find_corrections(self) -> list[tuple[int, int]]:
        current = self._originals(~self.replaced)
        current = current[any_in_group(self.slot[current], self.delivery[current] != STORED)]
        if not (pairs := self._possible_corrections(current)):
            return []
        # A row that the later file repeats as it is, is not one that it corrects.
        copies = np.isin(self.original, [old for old, _ in pairs])
        in_file = set(zip(self.original[copies].tolist(), self.delivery[copies].tolist(), strict=True))
        pairs = [(old, new) for old, new in pairs if (old, int(self.delivery[new])) not in in_file]
        if not pairs:
            return []
        old, new = np.array(pairs).T
        alike = self.figure[old] == self.figure[new]
        chosen: dict[int, int] = {}
        taken: set[int] = set()
        fitting = self._may_correct(old, new, alike)
        order = np.lexsort((old, -self.delivery[old], new, ~alike, self.delivery[new]))
        for earlier, later in zip(
            old[order][fitting[order]].tolist(), new[order][fitting[order]].tolist(), strict=True
        ):
            if earlier not in taken and later not in chosen:
                chosen[later] = earlier
                taken.add(earlier)
        return [(chosen[later], later) for later in sorted(chosen)]

    def _possible_corrections(self, current: Indices) -> list[tuple[int, int]]:
        """Return pairs from different files with a day and an ID or, with no ID, a time or figure."""
        moment = np.where(self.timed, self.seconds % DAY, DAY + self.figure)
        everyone = group_numbers(self.slot, moment, self.delivery + 1)
        alone = (np.bincount(everyone)[everyone] == 1) | ~self.timed
        numbered_code = np.zeros_like(self.undated)
        numbered_code[self.undated] = self.results.sample_id.take(self.undated).each(
            lambda text: codes.kind_of(text[:100])
        )
        pairs: set[tuple[int, int]] = set()
        for key, where in (
            (self.lab_id.codes, filled(self.lab_id)),
            (self.sample.codes, filled(self.sample) & ~(self.undated & numbered_code)),
            (moment, self.anonymous & alone & ~self.undated),
        ):
            at = current[where[current]]
            numbers = group_numbers(self.slot[at], key[at])
            # Where all have a time of day, that must match too.
            numbers = group_numbers(numbers, np.where(any_in_group(numbers, ~self.timed[at]), 0, moment[at]))
            shared = varies_in_group(numbers, self.delivery[at])
            earlier: dict[int, list[tuple[int, int]]] = defaultdict(list)
            for number, row, delivery in zip(
                *(a[shared].tolist() for a in (numbers, at, self.delivery[at])), strict=True
            ):
                pairs.update((other, row) for other, its in earlier[number][-50:] if its != delivery)
                earlier[number].append((row, delivery))
        return sorted(pairs)

    def _may_correct(self, old: Indices, new: Indices, alike: Flags) -> Flags:
        results, comparer = self.results, self.comparer
        others = self._other_samples(old, new)
        others |= self.timed[old] & self.timed[new] & (self.seconds[old] != self.seconds[new])
        others |= (results.reanalysis[old] != results.reanalysis[new]) & ~alike
        for column in (results.batch, results.instrument):
            others |= both_stated_and_differ(column.map(name_key), old, new) & ~alike
        moved, figures = comparer.matrix_differs(old, new), comparer.figures_differ(old, new)
        others |= moved & comparer.inconvertible(old, new) & ~alike
        # With no ID, there must be more to go on.
        anonymous = self.anonymous[old] & self.anonymous[new]
        others |= anonymous & np.where(self.timed[old] & self.timed[new], moved & figures, moved | figures)
        others |= anonymous & both_stated_and_differ(results.material.map(name_key), old, new)
        return ~others & (moved | figures | comparer.standing_differs(old, new))


def _repeated_spans(earlier: list[int], later: list[int]) -> tuple[slice, slice]:
    """Return the parts of two series of figures within which the later may repeat the earlier."""
    everything, nothing = slice(None), slice(0)
    # 0.1.0 kept one of each figure.
    if sorted(earlier) == sorted(later) or (
        len(earlier) >= _MIN_RUN and earlier == list(dict.fromkeys(later))[: len(earlier)]
    ):
        return everything, everything
    skipped = max(0, len(earlier) - _MAX_SEARCHED)
    matcher = difflib.SequenceMatcher(None, earlier[skipped:], later[:_MAX_SEARCHED], autojunk=False)
    start, later_start, size = matcher.find_longest_match()
    if size < min(_MIN_RUN, len(earlier), len(later)):
        return nothing, nothing
    if later_start == 0 and skipped + start + size == len(earlier):
        return slice(skipped + start, None), slice(size)
    return everything, everything
