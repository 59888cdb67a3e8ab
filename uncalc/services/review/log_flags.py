"""What the QC log says against a field of testing, whatever period its draft was given."""

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from django.utils import timezone

from uncalc.models.changes import MajorChange
from uncalc.models.estimates import Estimate
from uncalc.reports.flags import Flag, named_flag
from uncalc.services.review.findings import Findings


class Subject(NamedTuple):
    estimate: Estimate
    earlier: Estimate | None
    findings: Findings


def flags_from_log(subjects: Sequence[Subject]) -> list[list[Flag]]:
    """Return the flags of each, in a few queries for them all."""
    changes = latest_major_changes({subject.estimate.field_id for subject in subjects})
    return [
        [
            *_watch_flags(subject.earlier),
            *_major_change_flags(subject, changes.get(subject.estimate.field_id)),
        ]
        for subject in subjects
    ]


def latest_major_changes(fields: Collection[int]) -> dict[int, MajorChange]:
    """Return the last major change of each field that has had one."""
    links = MajorChange.fields.through.objects.filter(fieldoftesting__in=fields).order_by("majorchange_id")
    return {link.fieldoftesting_id: link.majorchange for link in links.select_related("majorchange")}


def _watch_flags(earlier: Estimate | None) -> Iterator[Flag]:
    if (watch := getattr(earlier, "watch", None)) and watch.mark:
        verb = "contradict" if watch.mark == "clear" else "may contradict"
        yield named_flag(
            "watch_mark", f"Later QC results {verb} {earlier}, the estimate in force. {watch.statement}"
        )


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
