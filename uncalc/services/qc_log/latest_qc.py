"""The QC of a test method at a glance: each analyte's latest result in each series."""

import datetime as dt
from collections import Counter, defaultdict
from typing import NamedTuple

from django.db.models import Count

from uncalc.models.fields import Analyte, FieldOfTesting, Matrix, Technology
from uncalc.names import name_key
from uncalc.services.control import alarms, summaries
from uncalc.services.control.series import KIND_ORDER, SeriesKey
from uncalc.services.control.summaries import SeriesSummary


class Heading(NamedTuple):
    order: int
    name: str
    matrix: str
    shows: str


class AnalyteRow(NamedTuple):
    name: str
    cells: list[list[SeriesSummary]]
    """Under each heading, its series: one for each level."""


class LatestQC(NamedTuple):
    headings: list[Heading]
    rows: list[AnalyteRow]
    day: dt.date | None
    """Of the last result."""
    states: Counter[str]
    provisional: int
    """How many series have only provisional limits."""

    @property
    def recent_from(self) -> dt.date | None:
        return self.day and self.day - dt.timedelta(alarms.RECENT_DAYS)


def latest_qc(technology: Technology) -> LatestQC:
    every = _current(summaries.series_of(technology.pk))
    analytes = dict(Analyte.objects.values_list("pk", "name"))
    matrices = dict(Matrix.objects.values_list("pk", "name"))
    found: dict[int, dict[Heading, list[SeriesSummary]]] = defaultdict(lambda: defaultdict(list))
    for series in every:
        found[series.key.analyte][_heading(series.key, matrices)].append(series)
    headings = sorted({heading for row in found.values() for heading in row})
    rows = [AnalyteRow(analytes[pk], [row.get(each, []) for each in headings]) for pk, row in found.items()]
    return LatestQC(
        headings,
        sorted(rows, key=lambda row: name_key(row.name)),
        summaries.latest_days([technology.pk]).get(technology.pk),
        Counter(series.state for series in every),
        sum(series.is_provisional for series in every),
    )


class TestMethodRow(NamedTuple):
    technology: Technology
    analytes: int
    latest: dt.date | None
    unexplained: int
    """Of the last weeks in which it has results."""


def list_test_methods() -> list[TestMethodRow]:
    latest, recent = summaries.latest_days(), dt.timedelta(alarms.RECENT_DAYS)
    counts = Counter(
        alarm.summary_id
        for alarm in alarms.unexplained_alarms()
        if alarm.day and (last := latest.get(alarm.summary_id)) and alarm.day >= last - recent
    )
    fields = FieldOfTesting.objects.values_list("technology").annotate(Count("analyte", distinct=True))
    analytes = dict(fields.order_by())
    return [
        TestMethodRow(each, analytes[each.pk], latest.get(each.pk), counts.get(each.pk, 0))
        for each in Technology.objects.all()
        if each.pk in analytes
    ]


def _heading(key: SeriesKey, matrices: dict[int, str]) -> Heading:
    shows = {"recovery": "recovery, %", "difference": "RPD, %", "result": "result"}[key.measure]
    return Heading(KIND_ORDER.index(key.kind), key.heading, matrices[key.matrix], shows)


def _current(every: list[SeriesSummary]) -> list[SeriesSummary]:
    """Return the series less the earlier lots of in-house controls."""
    last = {s.key._replace(lot=0, lot_name=""): s for s in sorted(every, key=lambda s: s.day) if s.key.lot}
    return [each for each in every if not each.key.lot] + list(last.values())
