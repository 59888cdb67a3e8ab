"""Results that are out of control, and recording what was done about them."""

import datetime as dt
from collections import defaultdict
from collections.abc import Collection, Iterable
from copy import copy

from django.db.models import prefetch_related_objects
from django.utils import timezone

from uncalc.errors import InputError
from uncalc.models.accounts import Permission, User
from uncalc.models.control import Alarm, CorrectiveAction
from uncalc.models.fields import FieldOfTesting
from uncalc.models.history import Action, HistoryEntry
from uncalc.models.log import QCResult
from uncalc.reasons import clean_reason
from uncalc.services import bulk, history
from uncalc.services.control import summaries
from uncalc.services.permissions import require

RECENT_DAYS = 28
ACTION_RECORDED = Action("control.action_recorded", "Recorded what was done about a QC result")


def unexplained_alarms(
    technologies: Collection[int] | None = None, start: dt.date | None = None, end: dt.date | None = None
) -> list[Alarm]:
    """Return the results that are out of control and have no corrective action, newest first."""
    fresh, explained = summaries.unstored(technologies), CorrectiveAction.objects.values("key")
    stored = Alarm.objects.exclude(summary__in=list(fresh)).exclude(result__key__in=explained)
    stored = stored if technologies is None else stored.filter(summary__in=technologies)
    stored = stored.filter(day__gte=start) if start else stored
    unstored = {alarm.pk: copy(alarm) for summary in fresh.values() for alarm in summary.alarms}
    for batch in bulk.batches(list(unstored)):
        for pk in QCResult.objects.filter(pk__in=batch, key__in=explained).values_list("pk", flat=True):
            del unstored[pk]
    found = [*stored, *unstored.values()]
    if start or end:
        found = [each for each in found if each.day and (start or each.day) <= each.day <= (end or each.day)]
    prefetch_related_objects(found, "analyte", "matrix")
    return sorted(found, key=lambda alarm: (alarm.day or dt.date.min, alarm.pk), reverse=True)


def unexplained(
    fields: Iterable[FieldOfTesting], start: dt.date | None = None, end: dt.date | None = None
) -> dict[int, list[Alarm]]:
    """Return the unexplained alarms from `start` to `end`, by the key of each field that has any."""
    technology_of = {field.pk: field.technology_id for field in fields}
    found = defaultdict(list)
    for alarm in unexplained_alarms(set(technology_of.values()), start, end):
        for pk in technology_of.keys() & alarm.fields:
            found[pk].append(alarm)
    return dict(found)


def recent_by_test_method(days: int = RECENT_DAYS) -> dict[int, list[Alarm]]:
    """Return the unexplained alarms of the last days, by the key of each technology that has any."""
    found = defaultdict(list)
    for alarm in unexplained_alarms(start=timezone.localdate() - dt.timedelta(days)):
        found[alarm.summary_id].append(alarm)
    return dict(found)


def alarm_of(result: QCResult) -> Alarm | None:
    """Return why a result is out of control, explained or not, if it is."""
    for summary in summaries.unstored([result.technology_id]).values():
        return next((copy(alarm) for alarm in summary.alarms if alarm.pk == result.pk), None)
    return Alarm.objects.filter(pk=result.pk).first()


def record_action(user: User, results: Collection[int], description: str) -> int:
    """Record what was done about some results, and return how many they are. They stay in use."""
    require(user, Permission.PREPARE)
    description = clean_reason(description, "Say what was done")
    with bulk.log_transaction():
        every = QCResult.objects.select_related("analyte", "file")
        found = [result for batch in bulk.batches(set(results)) for result in every.filter(pk__in=batch)]
        if not found:
            raise InputError.at("", "Tick the results that this is about.")
        CorrectiveAction.objects.bulk_create(
            CorrectiveAction(key=result.key, description=description, recorded_by=user) for result in found
        )
        HistoryEntry.objects.bulk_create(
            history.entry(user, ACTION_RECORDED, result, reason=description) for result in found
        )
    return len(found)
