"""Keeping drafts in step with the log, when a result that they hold is corrected, excluded or removed."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping

from django.db.models import QuerySet
from django.utils import timezone

from uncalc.models.accounts import User
from uncalc.models.estimates import Estimate, QCSeries, Status
from uncalc.models.log import LogDraft, QCResult
from uncalc.services import bulk, history
from uncalc.services.drafts_from_log.drafting import redraft
from uncalc.services.drafts_from_log.proposals import Proposer, period_of
from uncalc.services.drafts_from_log.standing import is_as_drafted
from uncalc.services.drafts_from_log.stored_series import fingerprint
from uncalc.services.estimates.detail import entry_of
from uncalc.services.estimates.drafts import DRAFT_CHANGED, copy_figures, differences, series_rows
from uncalc.services.qc_results.result_set import QCResultSet
from uncalc.worksheets.entry import Entry, Point, SeriesEntry
from uncalc.worksheets.from_log.omissions import CONFLICTS
from uncalc.worksheets.log_selection import DraftOptions, LogSelection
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
    field = draft.field
    copy_figures(draft, assess(draft.method, entry, field.target, field.analyte.name).evaluation)
    draft.save()
    draft.series.all().delete()
    QCSeries.objects.bulk_create(series_rows(draft, entry))
    history.record(user, DRAFT_CHANGED, draft, changes, reason=reason)


def follow_corrections(user: User, replaced: Mapping[int, int | None], reason: str) -> None:
    """Carry corrections into the drafts, within the transaction that made them.

    `replaced` gives each old result's new version, or None if it is gone. A draft whose data are still the
    log's is drafted again. In one that a person has changed, only the corrected points change. Points
    that then have no successor in their draft are left for the caller to drop.
    """
    pks = [pk for pair in replaced.items() for pk in pair if pk]
    results = [
        row
        for batch in bulk.batches(pks)
        for row in QCResult.objects.filter(pk__in=batch).values_list("analyte", "surrogate")
    ]
    # A surrogate serves other analytes than its own, and a deleted result no longer names its analyte.
    anywhere = len(results) < len(pks) or any(surrogate for _, surrogate in results)
    follow_log(user, None if anywhere else {analyte for analyte, _ in results}, reason)
    holding = list(estimates_using(Estimate.objects.filter(status=Status.DRAFT), replaced.__contains__))
    for pk in holding:
        _correct_points(
            user, Estimate.objects.with_names().select_for_update(of=["self"]).get(pk=pk), replaced, reason
        )


def follow_log(user: User, analytes: Collection[int] | None, reason: str) -> None:
    """Draft again, each with its own period, those drafts of these analytes (or all) that are the log's.

    Call it when what results mean has changed, as when a material is given its value.
    """
    drafts = Estimate.objects.filter(status=Status.DRAFT, pk__in=LogDraft.objects.values("pk"))
    alike: dict[tuple[str, DraftOptions], list[int]] = defaultdict(list)
    for method, settings, field, analyte in drafts.values_list(
        "method", "settings", "field", "field__analyte"
    ):
        if (analytes is None or analyte in analytes) and (selection := Entry(settings=settings).selection):
            alike[method, selection.options].append(field)
    for (method, options), fields in alike.items():
        redraft(user, fields, options, method, reason)


def _correct_points(user: User, draft: Estimate, replaced: Mapping[int, int | None], reason: str) -> None:
    stored = entry_of(draft)
    selection = stored.selection or LogSelection(units=stored.settings.get("units", ""))
    options = DraftOptions(start=selection.options.start, end=selection.options.end, whole_log=True)
    proposer = Proposer(QCResultSet([draft.field], period=period_of(options)), options)
    fresh = proposer.from_log_alone(draft.field, draft.method, selection.units).entry
    series = {key: _corrected(each, fresh.series.get(key), replaced) for key, each in stored.series.items()}
    entry = stored.model_copy(update={"series": series})
    if stored.selection and fresh.selection:
        notices = [each for each in fresh.selection.notices if each.code == CONFLICTS]
        notices += [each for each in selection.notices if each.code != CONFLICTS]
        if Counter(each.message for each in notices) != Counter(each.message for each in selection.notices):
            entry = entry.with_settings(selection.model_copy(update={"notices": notices}).as_setting())
    if entry != stored:
        update_draft(user, draft, entry, differences(draft.method, stored, entry), reason)


def _corrected(
    entered: SeriesEntry, fresh: SeriesEntry | None, replaced: Mapping[int, int | None]
) -> SeriesEntry:
    """Return a series with each replaced point as the log now gives it, if it does.

    An exclusion was of the old figures, so it stays only if they do.
    """
    if not fresh or fresh.form != entered.form:
        return entered
    now = {point.origin.result: point for point in fresh.points if point.origin}
    points = []
    for point in entered.points:
        new = now.get(replaced.get(point.origin.result) or 0, point) if point.origin else point
        points.append(
            new.model_copy(update={"excluded": point.excluded}) if new.cells == point.cells else new
        )
    return entered.model_copy(update={"points": points})
