"""A field's control charts as its page shows them: a period of one series, whole or split."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from uncalc.metrology import statistics
from uncalc.metrology.checks.control_chart import PATTERNS, Limits, normality
from uncalc.metrology.rounding import plain, with_units
from uncalc.models.control import CorrectiveAction
from uncalc.models.fields import FieldOfTesting
from uncalc.models.log import QCResult
from uncalc.readers.log import reasons
from uncalc.readers.log.arrays import among
from uncalc.readers.table import Indices
from uncalc.reports.charts.control import ChartPoints, PointPosition, log_chart
from uncalc.reports.charts.drawing import Chart
from uncalc.services import bulk
from uncalc.services.control.charts import ControlSeries, control_series
from uncalc.services.control.series import KIND_ORDER, factors
from uncalc.services.control.summaries import serving
from uncalc.services.drafts_from_log.proposals import as_sentence
from uncalc.services.qc_results.result_set import Period, QCResultSet
from uncalc.worksheets.from_log.drafter import kind_name

SPLITS = ("level", "lot", "instrument")
MAX_CHOICES = 12
NOT_STATED = "Not stated"


class ChartedResult(NamedTuple):
    pk: int
    date: str
    sample: str
    batch: str
    result: float | None
    non_detect: bool
    reference: float | None
    parent: float | None
    units: str
    value: float | None
    cause: str
    """Why it is out of control, if it is."""
    action: str
    patterns: list[str]
    unused: str
    """Why it is left out or excluded, if it is."""
    place: str


class Spread(NamedTuple):
    n: int
    mean: float
    sd: float
    relative: float | None


def series_of_field(result_set: QCResultSet, field: FieldOfTesting) -> list[ControlSeries]:
    """Return the series that have any result which serves a field, used or not."""
    serves = np.zeros(len(result_set.ids), bool)
    serves[serving(result_set, field)] = True
    found = [series for series in control_series(result_set) if serves[series.at].any()]
    return sorted(found, key=lambda series: KIND_ORDER.index(series.key.kind))


def choose_series(every: list[ControlSeries], result: int, kind: str) -> ControlSeries | None:
    """Return the series that holds a result, or else the one of a kind that has the latest."""
    if holding := [series for series in every if result in series.ids]:
        return holding[0]
    for wanted in (kind, "MIS", "LCS", *KIND_ORDER):
        if of_kind := [series for series in every if series.key.kind == wanted]:
            return max(of_kind, key=lambda series: (series.used.any(), series.at[-1]))
    return None


def in_period(series: ControlSeries, period: Period) -> Indices:
    inside = np.ones(len(series.at), bool)
    if period.start:
        inside &= series.days >= np.datetime64(period.start)
    if period.end:
        inside &= series.days <= np.datetime64(period.end)
    if period.latest and len(used := np.flatnonzero(inside & series.used)) > period.latest:
        inside[: used[-period.latest]] = False
    return np.flatnonzero(inside)


@dataclass
class ChartedSeries:
    """Part of a series. Each result keeps the limits and the verdict that it has in the whole."""

    series: ControlSeries
    period: Period
    chosen: Mapping[str, str]
    """The level, lot or instrument to show alone, under its name in `SPLITS`."""

    @property
    def name(self) -> str:
        return kind_name(self.series.key.kind)

    @cached_property
    def _labels(self) -> dict[str, list[str]]:
        series, results, at = self.series, self.series.result_set.results, self.series.at
        levels = results.reference[at] * factors(results.units, at, series.key.units)
        named = {
            level: with_units(plain(float(f"{level:.6g}")), series.key.units)
            for level in np.unique(levels[levels > 0]).tolist()
        }
        written = zip(results.material.take(at).cells(), results.lot.take(at).cells(), strict=True)
        lots = [f"{name}, lot {lot}".removeprefix(", ") if lot else name for name, lot in written]
        columns = (
            [named.get(level, "") for level in levels.tolist()],
            lots,
            results.instrument.take(at).cells(),
        )
        return {
            split: [text or NOT_STATED for text in texts]
            for split, texts in zip(SPLITS, columns, strict=True)
        }

    @property
    def choices(self) -> dict[str, list[str]]:
        """The ways in which the series can be split, each with its commonest parts in order of first use."""
        found = {}
        for split, labels in self._labels.items():
            counts = Counter(labels)
            commonest = dict(counts.most_common(MAX_CHOICES))
            # Spikes that are corrected for each sample's weight have a level each.
            if len(counts) > 1 and (split != "level" or 2 * sum(commonest.values()) > len(labels)):
                found[split] = [label for label in counts if label in commonest]
        return found

    @cached_property
    def positions(self) -> Indices:
        at = in_period(self.series, self.period)
        for split in SPLITS:
            if wanted := self.chosen.get(split):
                at = at[np.array([self._labels[split][each] == wanted for each in at.tolist()], bool)]
        return at

    @cached_property
    def _values(self) -> list[float]:
        return list(self.series.values[self.positions[self.series.used[self.positions]]].tolist())

    @property
    def spread(self) -> Spread | None:
        """The mean and the precision of all results in use, outliers too."""
        if len(self._values) < 2:
            return None
        mean, sd = statistics.mean(self._values), statistics.standard_deviation(self._values)
        has_level = self.series.key.measure == "result" and self.series.key.kind != "blank" and mean > 0
        return Spread(len(self._values), mean, sd, 100 * sd / mean if has_level else None)

    @property
    def latest_limits(self) -> tuple[Limits | None, bool]:
        """The limits of the last result shown, and whether they are provisional."""
        if not len(self.positions):
            return None, True
        at, limits = self.positions[-1], self.series.limits
        found = Limits(
            float(limits.centre[at]), float(limits.sd[at]), self.series.key.measure == "difference"
        )
        return (None if np.isnan(found.sd) else found), bool(limits.provisional[at])

    @cached_property
    def out_of_control(self) -> list[int]:
        return [at for at in self.positions.tolist() if at in self.series.verdicts]

    @property
    def marked(self) -> list[int]:
        """Those that are out of control, in a pattern, or not used."""
        series = self.series
        flagged = series.verdicts.keys() | series.patterns.keys()
        return [at for at in self.positions.tolist() if at in flagged or not series.counted[at]]

    @cached_property
    def actions(self) -> dict[int, str]:
        """What was last recorded of each result that is out of control, by its key."""
        found: dict[int, str] = {}
        for batch in bulk.batches(self.series.ids[self.out_of_control].tolist()):
            keys = dict(QCResult.objects.filter(pk__in=batch).values_list("key", "pk"))
            recorded = CorrectiveAction.objects.filter(key__in=keys)
            found |= {keys[action.key]: action.description for action in recorded}
        return found

    @property
    def remarks(self) -> list[str]:
        """The patterns that were found, and any marked departure from a normal distribution."""
        counts = Counter(
            rule for at in self.positions.tolist() for rule in set(self.series.patterns.get(at, ()))
        )
        found = [
            f"Pattern: {PATTERNS[rule].lower()} ({n} result{'s' * (n > 1)})." for rule, n in counts.items()
        ]
        ordinary = [
            at for at in self.positions.tolist() if self.series.used[at] and at not in self.series.verdicts
        ]
        shape = (
            normality(self.series.values[ordinary].tolist())
            if self.series.key.measure != "difference"
            else None
        )
        if among(self.series.result_set.results.left_out.take(self.series.at), reasons.MATERIAL_UNITS).any():
            found.append("The material has a value, but in units that these results cannot be converted to.")
        return found + ([shape.statement] if shape and shape.marked else [])

    def chart(self) -> tuple[Chart, dict[int, PointPosition]] | None:
        """Return the chart, and where each result is drawn in it. A spike that was not detected is at 0."""
        series, every = self.series, np.arange(len(self.series.at))
        out, in_pattern = (np.isin(every, list(found)) for found in (series.verdicts, series.patterns))
        values = np.where(out & np.isnan(series.values), 0, series.values)
        if not len(drawn := self.positions[np.isfinite(values[self.positions])]):
            return None
        centre, sd, provisional, low, high = series.limits
        points = ChartPoints(values, series.used, centre, sd, low, high, provisional, out, in_pattern).take(
            drawn
        )
        dates = [self._date(at) for at in drawn.tolist()]
        chart, spots = log_chart(
            self.name.lower(), series.key.axis, points, dates, series.key.measure == "difference"
        )
        return chart, dict(zip(drawn.tolist(), spots, strict=True))

    def line(self, position: int) -> ChartedResult:
        series, results, at = self.series, self.series.result_set.results, int(self.series.at[position])
        figures = (results.result[at], results.reference[at], results.parent[at], series.values[position])
        result, reference, parent, value = (None if np.isnan(figure) else float(figure) for figure in figures)
        pk, verdict = int(series.ids[position]), series.verdicts.get(position)
        return ChartedResult(
            pk, self._date(position), results.sample_id[at], results.batch[at], result,
            bool(results.non_detect[at]), reference, parent, results.units[at], value,
            verdict.cause if verdict else "", self.actions.get(pk, ""),
            [PATTERNS[rule] for rule in dict.fromkeys(series.patterns.get(position, ()))],
            "" if series.counted[position] else as_sentence(results.left_out[at]), results.place(at),
        )  # fmt: skip

    def _date(self, position: int) -> str:
        return str(self.series.days[position]).replace("NaT", "")
