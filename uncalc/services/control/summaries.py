"""Each test method's latest QC and alarms, kept so that its page need not read the log.

A change marks a summary as stale, in the change's own transaction. The worker then works it out again, or
else the first page that needs it does, so a stale one is never shown.
"""

import datetime as dt
import json
from collections import defaultdict
from collections.abc import Collection, Iterator
from typing import Literal, NamedTuple

import numpy as np
from django.db import transaction
from django.db.models import F, Max
from django.utils import timezone

from uncalc import __version__
from uncalc.metrology.checks.control_chart import PATTERNS, Limits
from uncalc.models.control import Alarm, ControlSummary
from uncalc.models.fields import FieldOfTesting, Technology
from uncalc.services import bulk, follow_ups, locks
from uncalc.services.control.charts import ControlSeries, control_series
from uncalc.services.control.series import SeriesKey
from uncalc.services.control.verdicts import figure_text, value_text
from uncalc.services.qc_results.result_set import QCResultSet

State = Literal["out", "pattern", "in", "unjudged"]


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


def after_change(technologies: Collection[int] | None = None) -> None:
    """Mark these test methods' summaries, or all, as stale. Call it in the transaction of the change."""
    pks = list(Technology.objects.values_list("pk", flat=True))
    pks = pks if technologies is None else sorted(set(pks) & set(technologies))
    _create_missing(pks)
    for batch in bulk.batches(pks):
        ControlSummary.objects.filter(pk__in=batch).update(version=F("version") + 1)
    follow_ups.schedule(refresh, None if technologies is None else pks, in_worker=True)


def refresh(technologies: Collection[int] | None = None) -> None:
    """Work out the summaries that are stale, of these test methods or of all."""
    for pk in _stale(technologies):
        with locks.held(f"control-{pk}"):
            _create_missing([pk])
            for state in _stale([pk]).values():
                _summarise(pk, state)


def series_of(technology: int) -> list[SeriesSummary]:
    refresh([technology])
    stored = ControlSummary.objects.values_list("series", flat=True).get(pk=technology)
    return [
        SeriesSummary(SeriesKey(*key), provisional and Limits(*provisional), *rest)
        for key, provisional, *rest in json.loads(stored)
    ]


def _create_missing(pks: list[int]) -> None:
    ControlSummary.objects.bulk_create([ControlSummary(pk=pk) for pk in pks], ignore_conflicts=True)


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
    }


def _summarise(technology: int, state: str) -> None:
    fields = list(FieldOfTesting.objects.filter(technology=technology).order_by("retired", "pk"))
    result_set = QCResultSet(fields)
    every = control_series(result_set)
    served = _fields_served(result_set, fields, every)
    today = np.datetime64(timezone.localdate())
    latest = [_latest(series, served[number], today) for number, series in enumerate(every)]
    summaries = [each for each in latest if each]
    alarms = [alarm for number, series in enumerate(every) for alarm in _alarms(series, served[number])]
    last_day = min(max((each.day for each in summaries), default=""), str(today))
    with transaction.atomic():
        Alarm.objects.filter(summary=technology).delete()
        # A result that was moved here may still be among another test method's alarms.
        for batch in bulk.batches(alarm.pk for alarm in alarms):
            Alarm.objects.filter(pk__in=batch).delete()
        Alarm.objects.bulk_create(alarms, batch_size=1000)
        ControlSummary.objects.filter(pk=technology).update(
            summarised=state, latest=last_day or None, series=json.dumps(summaries)
        )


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
