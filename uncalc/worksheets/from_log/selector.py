"""Choosing a field's results for a draft, and keeping account of each choice."""

from collections.abc import Callable, Iterable
from functools import cached_property

import numpy as np

from uncalc.metrology.documents import Notice, note
from uncalc.metrology.qc_series import counted
from uncalc.quantities.units import has_true_zero
from uncalc.readers.log.fields import FieldResults
from uncalc.readers.log.recoveries import parents_to_subtract
from uncalc.readers.table import Flags, Floats, Indices
from uncalc.worksheets.entry import Entry
from uncalc.worksheets.from_log import levels
from uncalc.worksheets.from_log.concentrations import AT_THE_INSTRUMENT, ConvertedResults
from uncalc.worksheets.from_log.series import SelectedSeries, cells, kind_name

NONE: Indices = np.zeros(0, np.int64)
_MAX_SHARED = 64

SharedSeries = dict[tuple[object, ...], tuple[SelectedSeries | None, list[Notice], list[float]]]


class Selector(ConvertedResults):
    """What a method's `from_log` chooses from.

    Positions come oldest first. Beside those in use, they hold the failed spikes, and the results that are
    left out for a reason though they have figures.
    """

    def __init__(self, field: FieldResults, earlier: Entry | None = None, units: str = "") -> None:
        super().__init__(field)
        if units:
            self.units = units
        self.earlier = earlier or Entry()
        """The entry of the estimate that this one follows, if that is by the same method."""
        self.notices: list[Notice] = []
        self.kinds: set[str] = set()
        """Those that the method looked at."""
        self.levels: list[float] = []
        self.shared: SharedSeries = {}

    @cached_property
    def has_true_zero(self) -> bool:
        return has_true_zero(self.units, self.field.analyte)

    def once(
        self, select: Callable[["Selector", str], SelectedSeries | None], kind: str
    ) -> SelectedSeries | None:
        """Return `select(self, kind)`, worked out once for all the matrices that the same results serve."""
        held = (part.get(kind, NONE).tobytes() for part in (self.field.series, self.field.left_out))
        key = (select, kind, self.units, *held)
        if key not in self.shared:
            if len(self.shared) >= _MAX_SHARED:
                self.shared.clear()
            notices, levels = len(self.notices), len(self.levels)
            series = select(self, kind)
            self.shared[key] = series, self.notices[notices:], self.levels[levels:]
            return series
        series, said, covered = self.shared[key]
        self.kinds.add(kind)
        self.notices += said
        self.levels += covered
        return series

    def was_added(self, key: str) -> bool:
        """Return whether a person added this series to the earlier estimate's, so that it carries over."""
        added = self.earlier.series.get(key)
        return bool(added and not added.is_blank and not added.is_from_log and self.earlier.is_from_log)

    def positions(self, kind: str, *needed: Floats) -> Indices:
        """Return a kind's results that have these figures, and its failed spikes."""
        self.kinds.add(kind)
        at = self.field.series.get(kind, NONE)
        if kind in self.field.left_out:
            others = self.field.left_out[kind]
            others = others[[bool(self.results.left_out[each]) for each in others.tolist()]]
            for figure in needed:
                others = others[np.isfinite(figure[others])]
            at = self.in_order(at, others, self.field.undetected.get(kind, NONE))
        return at

    def in_order(self, *parts: Indices) -> Indices:
        at = np.unique(np.concatenate([NONE, *parts]))
        return at[np.argsort(self.results.analysed[at].view(np.int64), kind="stable")]

    @cached_property
    def undetected(self) -> Indices:
        return np.concatenate([NONE, *self.field.undetected.values()]) if self.field.left_out else NONE

    @cached_property
    def _unassigned(self) -> Indices:
        return np.concatenate([NONE, *self.field.unassigned.values()])

    @cached_property
    def admitted(self) -> Indices:
        """Those that the log leaves out for want of a recovery. In a series, they are not excluded."""
        return np.concatenate([self.undetected, self._unassigned]) if self.field.left_out else NONE

    @cached_property
    def _not_in_use(self) -> Indices:
        if not self.field.left_out:
            return NONE
        left_out = np.concatenate([NONE, *self.field.left_out.values()])
        return np.setdiff1d(left_out, self._unassigned) if len(self._unassigned) else left_out

    def in_use(self, at: Indices) -> Flags:
        return ~np.isin(at, self._not_in_use) if len(self._not_in_use) else np.ones(len(at), bool)

    def count(self, at: Indices) -> int:
        return int(self.in_use(at).sum())

    def failed(self, at: Indices) -> Flags:
        return np.isin(at, self.undetected) if len(self.undetected) else np.zeros(len(at), bool)

    def recoveries(self, at: Indices) -> Floats:
        """Return recoveries in percent, with NaN for a failed spike."""
        recoveries = self.results.recovery[at]
        return np.where(self.failed(at), np.nan, recoveries) if len(self.undetected) else recoveries

    def true_values(self, at: Indices) -> Floats:
        """Return true values in the field's units, or NaN."""
        true = self.results.reference[at] * self.factors(at)
        return np.where(true > 0, true, np.nan) if self.has_true_zero else true

    def recovered(self, at: Indices) -> Floats:
        """Return what was found of each true value, in the field's units."""
        found = self.true_values(at) * self.recoveries(at) / 100
        if self.has_true_zero:
            return found
        added = self.results.result[at] - parents_to_subtract(self.results, at)
        read = np.where(self.failed(at), np.nan, added * self.factors(at))
        return np.where(np.isnan(read), found, read)

    def chose(self, kind: str, sentence: str) -> None:
        self._say(note("data_chosen", f"{kind_name(kind)}: {sentence}"))

    def left_out(self, kind: str, count: int, why: str) -> None:
        if count:
            self._say(
                note("data_left_out", f"{kind_name(kind)}: {counted(count, 'result')} left out, {why}.")
            )

    def _say(self, notice: Notice) -> None:
        if notice not in self.notices:
            self.notices.append(notice)

    def cover(self, concentrations: Iterable[float]) -> None:
        """Record levels that the data cover, from which the estimate's default range follows."""
        self.levels += [level for level in concentrations if abs(level) < 1e99]

    def pooled(self, kind: str, at: Indices) -> None:
        """Record that these results are pooled as recoveries, and say so if their levels are far apart."""
        at = at[self.in_use(at)] if len(self._not_in_use) else at
        true = self.true_values(at)
        if np.isnan(low := np.fmin.reduce(true, initial=np.nan)):
            return
        high = np.fmax.reduce(true)
        if kind not in AT_THE_INSTRUMENT:
            self.cover([float(low), float(high)])
        if high > levels.MAX_SPAN * low and (said := levels.far_apart(true, self.recoveries(at), self.units)):
            message = (
                f"{kind_name(kind)}: levels more than ten times apart are pooled as recoveries. Their "
                f"standard deviations are: {said}. If they differ, one percentage does not hold for all."
            )
            self._say(note("levels_pooled", message))

    def convertible(self, kind: str, at: Indices) -> Indices:
        fits = np.isfinite(self.factors(at)) | self.results.non_detect[at]
        self.left_out(kind, self.count(at[~fits]), f"being in other units than {self.units or 'the rest'}")
        return at[fits]

    def blanks(self) -> SelectedSeries:
        at = self.positions("blank")
        at = self.convertible("blank", at[np.isfinite(self.results.result[at]) | self.results.non_detect[at]])
        return SelectedSeries("results", at, [cells(self.results.result[at] * self.factors(at))])

    def duplicates(self, *, quantified: bool = False) -> SelectedSeries:
        """Return the laboratory's pairs. With `quantified`, only those above the quantitation limit."""
        kind, first, second = "lab_duplicate", self.results.parent, self.results.result
        at = self.convertible(kind, self.positions(kind, first, second))
        if quantified:
            limits = self.results.quantitation_limit[at] * self.factors(at)
            limits = np.where(np.isnan(limits), self.quantitation_limit or np.nan, limits)
            low = np.minimum(first[at], second[at]) * self.factors(at) < limits * (1 - 1e-9)
            self.left_out(kind, self.count(at[low]), "the pair being below the quantitation limit")
            at = at[~low]
        pairs = [figure[at] * self.factors(at) for figure in (first, second)]
        self.cover(((pairs[0] + pairs[1]) / 2)[self.in_use(at)].tolist())
        return SelectedSeries("pairs", at, [cells(figures) for figures in pairs])

    @cached_property
    def quantitation_limit(self) -> float | None:
        """The median among results that were not diluted, in the field's units."""
        held = [at for kind, at in self.field.series.items() if kind not in AT_THE_INSTRUMENT]
        at = np.concatenate([NONE, *held])
        limits = self.results.quantitation_limit[at] * self.factors(at)
        if not (stated := limits > 0).any():
            return None
        undiluted = stated & ~(self.results.dilution[at] > 1)
        return float(np.median(limits[undiluted]) if undiluted.any() else limits[stated].min())
