"""What the QC log says against a field of testing, whatever period its draft was given."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import date
from typing import NamedTuple

import numpy as np
from django.db.models import Max, Q
from django.utils import timezone

from uncalc.models.changes import MajorChange
from uncalc.models.control import Alarm
from uncalc.models.estimates import Estimate, Kind
from uncalc.models.fields import FieldOfTesting
from uncalc.models.history import HistoryEntry
from uncalc.models.log import QCResult
from uncalc.readers.log.codes import KNOWN_CONTENT
from uncalc.reports.flags import Flag, named_flag
from uncalc.services import bulk
from uncalc.services.control.alarms import unexplained
from uncalc.services.materials.changes import value_changes
from uncalc.services.qc_results.result_set import QCResultSet
from uncalc.services.review.changed_results import ChangedResults, changed_results
from uncalc.services.review.findings import Findings

MAX_LISTED = 5
"""The results that one flag names."""


class Subject(NamedTuple):
    estimate: Estimate
    earlier: Estimate | None
    findings: Findings

    @property
    def first_day(self) -> date:
        """The day from which its field's failed QC results are its reviewer's concern.

        That is the earliest of its data's start, a year before their end, and the end of the data in force.
        """
        summary, watch = self.findings.summary, getattr(self.earlier, "watch", None)
        last = (summary and summary.last_day) or timezone.localdate(self.estimate.created_at)
        days = [summary.first_day if summary else None, watch.data_end if watch else None]
        return min(filter(None, [*days, date.fromordinal(max(last.toordinal() - 365, 1))]))


class Event(NamedTuple):
    """Something that happened to a QC result."""

    day: date | None
    sentence: str


def flags_from_log(subjects: Sequence[Subject]) -> list[list[Flag]]:
    """Return the flags of each, in a few queries for them all."""
    fields = {subject.estimate.field for subject in subjects}
    changes = latest_major_changes([field.pk for field in fields])
    changed = changed_results(fields, {pk for subject in subjects for pk in subject.findings.results})
    undetected = _undetected_spikes(fields)
    alarms, revalued = _out_of_control(fields), _value_flags(subjects)
    found = []
    for subject in subjects:
        field = subject.estimate.field_id
        flags = [*_watch_flags(subject.earlier), *_major_change_flags(subject, changes.get(field))]
        if subject.estimate.kind == Kind.ANALYTICAL:
            flags += _undetected_flags(subject, undetected.get(field, []))
            flags += _alarm_flags(subject, alarms.get(field, []))
        found.append([*flags, *_changed_flags(subject, changed), *revalued.get(subject.estimate.pk, ())])
    return found


def latest_major_changes(fields: Collection[int]) -> dict[int, MajorChange]:
    """Return the last major change of each field that has had one."""
    links = MajorChange.fields.through.objects.filter(fieldoftesting__in=fields).order_by("majorchange_id")
    return {link.fieldoftesting_id: link.majorchange for link in links.select_related("majorchange")}


def _listed(sentences: Sequence[str]) -> str:
    more = len(sentences) - MAX_LISTED
    return " ".join([*sentences[:MAX_LISTED], *[f"And {more:,} more."] * (more > 0)])


def _count(things: Collection[object], noun: str) -> str:
    return f"1 {noun} was" if len(things) == 1 else f"{len(things):,} {noun}s were"


def _watch_flags(earlier: Estimate | None) -> Iterator[Flag]:
    if not (watch := getattr(earlier, "watch", None)):
        return
    if watch.mark:
        verb = "contradict" if watch.mark == "clear" else "may contradict"
        yield named_flag(
            "watch_mark", f"Later QC results {verb} {earlier}, the estimate in force. {watch.statement}"
        )
    if watch.failed_back_test:
        said = watch.failed_back_test.replace("This estimate", "It")
        yield named_flag("earlier_undercovers", f"This is about {earlier}, the estimate in force. {said}")


def _out_of_control(fields: Collection[FieldOfTesting]) -> dict[int, list[Event]]:
    """Return each field's unexplained alarms, each named by its sample and date."""
    alarms = unexplained(fields)
    samples: dict[int, str] = {}
    for batch in bulk.batches({alarm.pk for of_field in alarms.values() for alarm in of_field}):
        samples.update(QCResult.objects.filter(pk__in=batch).values_list("pk", "sample_id"))

    def event(alarm: Alarm) -> Event:
        sample = f", sample {name}" if (name := samples.get(alarm.pk)) else ""
        when = f" on {alarm.day}" if alarm.day else ""
        return Event(alarm.day, f"{alarm.series}{sample}{when}: {alarm.figure}. {alarm.cause}")

    return {field: [event(alarm) for alarm in of_field] for field, of_field in alarms.items()}


def _alarm_flags(subject: Subject, events: list[Event]) -> Iterator[Flag]:
    since = subject.first_day if events else date.min
    if said := [event.sentence for event in events if (event.day or date.max) >= since]:
        message = f"{_count(said, 'result')} out of control, and nobody has recorded what was done."
        yield named_flag("out_of_control", f"{message} {_listed(said)}")


def _value_flags(subjects: Sequence[Subject]) -> dict[int, list[Flag]]:
    """Return, by each estimate's key, the flags for changes to the assigned values of its QC materials."""
    from_log = [subject for subject in subjects if subject.findings.results]
    if not (changes := value_changes({subject.estimate.field for subject in from_log})):
        return {}
    # Each time that a draft takes data from the log, its history gives a reason.
    entries = HistoryEntry.objects.filter(estimate__in=[subject.estimate for subject in from_log]).order_by()
    drafted = entries.filter(code__startswith="draft.").exclude(reason="")
    taken_at = dict(drafted.values_list("estimate").annotate(Max("at")))
    found: dict[int, list[Flag]] = {}
    for subject in from_log:
        estimate, before, after = subject.estimate, [], []
        for change in changes.get(estimate.field_id, ()):
            day = timezone.localdate(change.changed_at)
            sentence = f"{change} on {day}: {change.reason.rstrip('.')}."
            if change.changed_at > taken_at.get(estimate.pk, estimate.created_at):
                after.append(sentence)
            elif day >= subject.first_day:
                before.append(sentence)
        flags = found[estimate.pk] = []
        if after:
            message = f"{_count(after, 'assigned value')} changed after this estimate took its data."
            flags.append(named_flag("data_outdated", f"{message} {_listed(after)}"))
        if before:
            flags.append(named_flag("assigned_value_changed", _listed(before), "note"))
    return found


def _major_change_flags(subject: Subject, change: MajorChange | None) -> Iterator[Flag]:
    """Yield a warning if approval would clear a major change with data that began before it."""
    estimate, earlier, found = subject
    if not (change and earlier and found.summary) or change.recorded_at < earlier.record.approved_at:
        return
    recorded = timezone.localdate(change.recorded_at)
    if (found.summary.first_day or timezone.localdate(estimate.created_at)) < recorded:
        message = (
            f"Its data begin before a major change was recorded on {recorded}. {str(change).rstrip('.')}."
        )
        yield named_flag("before_major_change", message)


def _changed_flags(subject: Subject, changed: ChangedResults) -> Iterator[Flag]:
    def of(sentences: Mapping[int, str]) -> list[str]:
        return [sentences[pk] for pk in subject.findings.results if pk in sentences] if sentences else []

    if outdated := of(changed.outdated):
        yield named_flag(
            "data_outdated",
            f"{_count(outdated, 'result')} corrected or excluded in the QC log after this estimate took its "
            f"data, and it still has the old figures. {_listed(outdated)}",
        )
    if corrected := of(changed.corrections):
        yield named_flag(
            "results_corrected", f"{_count(corrected, 'result')} corrected. {_listed(corrected)}", "note"
        )


def _undetected_spikes(fields: Collection[FieldOfTesting]) -> dict[int, list[Event]]:
    """Return each field's failed spikes. Results are loaded only for the analytes that may have one."""
    failed = Q(non_detect=True) | Q(recovery=0)
    suspects = QCResult.objects.filter(failed, repeated=False, kind__in=KNOWN_CONTENT).filter(
        analyte__in={field.analyte_id for field in fields},
        technology__in={field.technology_id for field in fields},
    )
    tests = set(suspects.values_list("analyte", "technology").distinct())
    if not (fields := [field for field in fields if (field.analyte_id, field.technology_id) in tests]):
        return {}
    loaded = QCResultSet(fields, KNOWN_CONTENT)
    results, found = loaded.results, {}
    for field in fields:
        events = []
        for kind, positions in loaded.for_field(field).undetected.items():
            for at in positions.tolist():
                moment = results.analysed[at]
                day = None if np.isnat(moment) else moment.astype("datetime64[D]").item()
                named = " ".join(
                    filter(None, [kind.replace("_", " "), results.sample_id[at], day and f"of {day}"])
                )
                events.append(Event(day, f"{named[0].upper()}{named[1:]} ({results.place(at)})."))
        found[field.pk] = events
    return found


def _undetected_flags(subject: Subject, events: list[Event]) -> Iterator[Flag]:
    """Yield the failed spikes of which the estimate does not itself warn."""
    if not events:
        return
    summary, since = subject.findings.summary, subject.first_day
    warned = summary and any(flag.code == "non_detects" for flag in subject.findings.flags)
    first, last = (summary.first_day, summary.last_day) if summary else (None, None)

    def is_news(day: date | None) -> bool:
        if day is None:
            return not warned
        return day >= since and not (warned and first and last and first <= day <= last)

    if missed := [event.sentence for event in events if is_news(event.day)]:
        message = f"In the QC log, outside this estimate's data, {_count(missed, 'spike')} not detected."
        yield named_flag("non_detects", f"{message} {_listed(missed)}")
