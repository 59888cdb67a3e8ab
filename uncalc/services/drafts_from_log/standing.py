"""What fields already have, which bears on their next drafts."""

import datetime as dt
from collections.abc import Collection
from dataclasses import dataclass, field

from django.db.models import prefetch_related_objects

from uncalc.models.changes import Watch
from uncalc.models.estimates import Estimate, Kind, Status
from uncalc.models.log import LogDraft
from uncalc.services.drafts_from_log.stored_series import fingerprint
from uncalc.services.estimates.detail import entry_of
from uncalc.worksheets.entry import Entry


@dataclass
class Standing:
    """A field's analytical estimates that are in force or pending, newest first."""

    estimates: list[Estimate] = field(default_factory=list)
    drafted: dict[int, LogDraft] = field(default_factory=dict)
    """Of those that were drafted from the log."""
    contradicted_after: dt.date | None = None
    """Where the data of the estimate in force end, if the watch has marked it."""
    _entries: dict[int, Entry] = field(default_factory=dict)

    @property
    def in_force(self) -> Estimate | None:
        return next((each for each in self.estimates if each.status == Status.APPROVED), None)

    def submitted(self, method: str) -> Estimate | None:
        return next((e for e in self.estimates if (e.status, e.method) == (Status.SUBMITTED, method)), None)

    def draft(self, method: str) -> Estimate | None:
        """Return the draft from the log by this method."""
        drafts = (each for each in self.estimates if each.status == Status.DRAFT and each.pk in self.drafted)
        return next((each for each in drafts if each.method == method), None)

    def entry(self, estimate: Estimate) -> Entry:
        if estimate.pk not in self._entries:
            self._entries[estimate.pk] = entry_of(estimate)
        return self._entries[estimate.pk]


def standing_of(fields: Collection[int]) -> dict[int, Standing]:
    """Return it for each field, from a number of queries that does not grow."""
    live = Estimate.objects.filter(field__in=fields).active().of_kind(Kind.ANALYTICAL)
    estimates = list(live.order_by("-pk"))
    found = {pk: Standing() for pk in fields}
    if not estimates:
        return found
    prefetch_related_objects(estimates, "series")
    drafted = {each.pk: each for each in LogDraft.objects.filter(estimate__in=live)}
    marks = Watch.objects.filter(estimate__in=live.in_force()).exclude(mark="")
    ends = dict(marks.values_list("estimate", "data_end"))
    for estimate in estimates:
        standing = found[estimate.field_id]
        standing.estimates.append(estimate)
        standing.contradicted_after = ends.get(estimate.pk, standing.contradicted_after)
        if estimate.pk in drafted:
            standing.drafted[estimate.pk] = drafted[estimate.pk]
    return found


def is_as_drafted(estimate: Estimate, drafted: LogDraft) -> bool:
    """Return whether its series from the log are unchanged. Settings and further series may be a person's."""
    return estimate.version == drafted.version or fingerprint(entry_of(estimate)) == drafted.fingerprint
