"""Keeping drafts in step with the log, when a result that they hold is judged or removed."""

from collections.abc import Callable, Iterator

from django.db.models import QuerySet
from django.utils import timezone

from uncalc.models.accounts import User
from uncalc.models.estimates import Estimate, QCSeries
from uncalc.models.log import LogDraft
from uncalc.services import history
from uncalc.services.drafts_from_log.drafting import is_as_drafted
from uncalc.services.drafts_from_log.proposals import fingerprint
from uncalc.services.estimates.drafts import DRAFT_CHANGED, copy_figures, series_rows
from uncalc.worksheets.entry import Entry, Point
from uncalc.worksheets.worksheet import assess


def estimates_using(estimates: QuerySet[Estimate], wanted: Callable[[int], bool]) -> Iterator[int]:
    """Yield the keys of those with a point copied from a wanted result."""
    last = None
    series = QCSeries.objects.filter(estimate__in=estimates).order_by("estimate_id")
    for pk, points in series.values_list("estimate", "points").iterator(100):
        if pk != last and any(wanted(point["origin"]["result"]) for point in points if point.get("origin")):
            yield (last := pk)


def map_log_points(entry: Entry, change: Callable[[Point], Point | None]) -> Entry:
    """Return the entry with its points from the log changed.

    Each point that came from the log is changed or, for None, dropped.
    """
    series = {}
    for key, entered in entry.series.items():
        points = (change(point) if point.origin else point for point in entered.points)
        series[key] = entered.model_copy(update={"points": [point for point in points if point]})
    return entry.model_copy(update={"series": series})


def update_draft(
    user: User, draft: Estimate, entry: Entry, changes: list[history.Change], reason: str
) -> None:
    """Store a draft's new entry, with its history. The caller holds the draft's lock."""
    drafted = LogDraft.objects.filter(pk=draft.pk).first()
    if drafted and is_as_drafted(draft, drafted):
        drafted.version, drafted.fingerprint = draft.version + 1, fingerprint(entry)
        drafted.save()
    draft.version, draft.changed_at = draft.version + 1, timezone.now()
    copy_figures(draft, assess(draft.method, entry, draft.field.target).evaluation)
    draft.save()
    draft.series.all().delete()
    QCSeries.objects.bulk_create(series_rows(draft, entry))
    history.record(user, DRAFT_CHANGED, draft, changes, reason=reason)
