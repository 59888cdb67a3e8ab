"""Each test method's latest QC and alarms, kept so that its page need not read the log.

A change marks a summary as stale, in the change's own transaction, and the worker stores it afresh. Until
then a page works it out in memory, so a stale one is never shown and reading never waits to write.
"""

import datetime as dt
import json
import secrets
import threading
from collections import defaultdict
from collections.abc import Collection, Iterator
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np
from django.db import transaction
from django.db.models import Max
from django.utils import timezone

from uncalc import __version__
from uncalc.metrology.checks.control_chart import PATTERNS, Limits
from uncalc.models.control import Alarm, ControlSummary
from uncalc.models.fields import FieldOfTesting, Technology
from uncalc.models.log import QCResult
from uncalc.services import bulk, follow_ups, locks
from uncalc.services.control.charts import ControlSeries, control_series
from uncalc.services.control.series import SeriesKey
from uncalc.services.control.verdicts import figure_text, value_text
from uncalc.services.qc_results.result_set import QCResultSet

State = Literal["out", "pattern", "in", "unjudged"]

MAX_RESULTS_FOR_A_PAGE = 20_000
_summarising = threading.Lock()


class SeriesSummary(NamedTuple):
    """A control series, and its latest result."""

    key: SeriesKey
    provisional: Limits | None
    stored: list[int]
    """The keys of the limits that were set."""
    field: int | None
    """One that it serves, whose page has its chart."""
    result: int
    day: str
    value: str
    state: State
    remark: str
    is_provisional: bool


class Summary(NamedTuple):
    series: list[SeriesSummary]
    latest: dt.date | None
    """The day of the last result."""
    alarms: list[Alarm]


def after_change(technologies: Collection[int] | None = None) -> None:
    """Mark these test methods' summaries, or all, as stale. Call it in the transaction of the change."""
    pks = list(Technology.objects.values_list("pk", flat=True))
    pks = pks if technologies is None else sorted(set(pks) & set(technologies))
    _create_missing(pks)
    # No count would do: after a rollback or a restore, the same number would stand for other data.
    for batch in bulk.batches(pks):
        ControlSummary.objects.filter(pk__in=batch).update(version=secrets.randbits(62))
    follow_ups.schedule(refresh, in_worker=True)


def refresh(technologies: Collection[int] | None = None) -> None:
    """Store the summaries that are stale, of these test methods or of all."""
    for pk in _stale(technologies):
        with locks.held(f"control-{pk}"):
            _create_missing([pk])
            for state in _stale([pk]).values():
                _store(pk, state, _summarise(pk))


def unstored(technologies: Collection[int] | None) -> dict[int, Summary]:
    """Return the summaries, of these test methods or of all, for which the stored ones will not do."""
    fresh = {}
    for pk, state in _stale(technologies).items():
        # One thread at a time, so that people who ask together share the work.
        with _summarising:
            fresh[pk] = _summarise(pk) if state.startswith("None ") else _remembered(pk, state)
    return fresh


def is_far_behind() -> bool:
    """Return whether summaries are stale in a log too long for a page to work them all out."""
    return bool(_stale(None)) and QCResult.objects.all()[MAX_RESULTS_FOR_A_PAGE:].exists()


def series_of(technology: int) -> list[SeriesSummary]:
    if summary := unstored([technology]).get(technology):
        return summary.series
    stored = ControlSummary.objects.values_list("series", flat=True).get(pk=technology)
    return [
        SeriesSummary(SeriesKey(*key), provisional and Limits(*provisional), *rest)
        for key, provisional, *rest in json.loads(stored)
    ]


def latest_days(technologies: Collection[int] | None = None) -> dict[int, dt.date | None]:
    """Return the day of each test method's last result."""
    fresh = {pk: summary.latest for pk, summary in unstored(technologies).items()}
    return dict(ControlSummary.objects.values_list("pk", "latest")) | fresh


def _create_missing(pks: list[int]) -> None:
    new = [ControlSummary(pk=pk, version=secrets.randbits(62)) for pk in pks]
    ControlSummary.objects.bulk_create(new, ignore_conflicts=True)


def _stale(technologies: Collection[int] | None) -> dict[int, str]:
    """Return the state that each stale summary must be worked out for. A new field or release counts."""
    found = Technology.objects.all()
    if technologies is not None and len(technologies) <= bulk.MAX_PARAMETERS:
        found = found.filter(pk__in=technologies)
    rows = found.values_list("pk", "control_summary__summarised", "control_summary__version")
    return {
        pk: state
        for pk, summarised, version, last_field in rows.annotate(last=Max("fields")).order_by()
        if (state := f"{version} {last_field} {__version__}") != summarised
        and (technologies is None or pk in technologies)
    }


@lru_cache(maxsize=256)
def _remembered(technology: int, state: str) -> Summary:
    return _summarise(technology)


def _summarise(technology: int) -> Summary:
    fields = list(FieldOfTesting.objects.filter(technology=technology).order_by("retired", "pk"))
    result_set = QCResultSet(fields)
    if not len(result_set.ids):
        return Summary([], None, [])
    every = control_series(result_set)
    served = _fields_served(result_set, fields, every)
    today = np.datetime64(timezone.localdate())
    latest = [_latest(series, served[number], today) for number, series in enumerate(every)]
    summaries = [each for each in latest if each]
    alarms = [alarm for number, series in enumerate(every) for alarm in _alarms(series, served[number])]
    last_day = min(max((each.day for each in summaries), default=""), str(today))
    return Summary(summaries, np.datetime64(last_day, "D").item(), alarms)


@transaction.atomic
def _store(technology: int, state: str, summary: Summary) -> None:
    ControlSummary.objects.filter(pk=technology).update(
        summarised=state, latest=summary.latest, series=json.dumps(summary.series)
    )
    Alarm.objects.filter(summary=technology).delete()
    # A result that was moved here may still be among another test method's alarms.
    for batch in bulk.batches(alarm.pk for alarm in summary.alarms):
        Alarm.objects.filter(pk__in=batch).delete()
    Alarm.objects.bulk_create(summary.alarms, batch_size=1000)


def _fields_served(
    result_set: QCResultSet, fields: list[FieldOfTesting], every: list[ControlSeries]
) -> dict[int, list[int]]:
    number_of = np.zeros(len(result_set.ids), np.int64)
    for number, series in enumerate(every):
        number_of[series.at] = number
    served = defaultdict(list)
    for field in fields:
        for number in np.unique(number_of[serving(result_set, field)]).tolist():
            served[number].append(field.pk)
    return served


def serving(result_set: QCResultSet, field: FieldOfTesting) -> np.ndarray:
    """Return the positions of the results that serve a field, used or not."""
    found = result_set.for_field(field)
    return np.concatenate([np.zeros(0, np.int64), *found.series.values(), *found.left_out.values()])


def _latest(series: ControlSeries, fields: list[int], today: np.datetime64) -> SeriesSummary | None:
    results = series.result_set.results
    shown = series.used | (series.counted & results.non_detect[series.at])
    shown[list(series.verdicts)] = True
    if (past := shown & ~(series.days > today)).any():
        shown = past
    if not shown.any():
        return None
    at = int(np.flatnonzero(shown)[-1])
    limits, value = series.limits, float(series.values[at])
    state: State
    if verdict := series.verdicts.get(at):
        state, remark = "out", verdict.cause
    elif rules := series.patterns.get(at):
        state, remark = "pattern", " ".join(f"{PATTERNS[rule]}." for rule in rules)
    elif np.isnan(value):
        state, remark = "in" if series.key.kind == "blank" else "unjudged", ""
    else:
        judged = np.isfinite([limits.sd[at], limits.low[at], limits.high[at]]).any()
        state, remark = "in" if judged else "unjudged", ""
    return SeriesSummary(
        series.key,
        series.provisional,
        [each.pk for each in series.stored],
        fields[0] if fields else None,
        int(series.ids[at]),
        str(series.days[at]).replace("NaT", ""),
        "ND" if np.isnan(value) else value_text(series.key.measure, value),
        state,
        remark,
        bool(limits.provisional[at] and np.isfinite(limits.sd[at])),
    )


def _alarms(series: ControlSeries, fields: list[int]) -> Iterator[Alarm]:
    key = series.key
    for at, verdict in series.verdicts.items():
        day, value = series.days[at].item(), float(series.values[at])
        yield Alarm(
            result_id=int(series.ids[at]),
            summary_id=key.technology,
            day=day if isinstance(day, dt.date) else None,
            analyte_id=key.analyte,
            matrix_id=key.matrix,
            series=key.label,
            figure="No result" if np.isnan(value) else figure_text(key, value),
            cause=verdict.cause,
            provisional=verdict.provisional,
            fields=fields,
        )
