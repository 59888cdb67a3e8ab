"""Taking an import's results out of the log again. Its files and its account are kept."""

from collections.abc import Callable
from itertools import islice

from django.db import connection
from django.db.models import Q, QuerySet
from django.shortcuts import get_object_or_404

from uncalc.errors import InputError
from uncalc.models.accounts import Permission, User
from uncalc.models.estimates import Estimate, Status
from uncalc.models.log import Import, QCResult
from uncalc.services import history, review, watch
from uncalc.services.conflicts import ConflictError
from uncalc.services.estimates import entry_of
from uncalc.services.fields import tidy
from uncalc.services.log import bulk, following, names, scope
from uncalc.services.log.importing import Progress, unwatched
from uncalc.services.permissions import require
from uncalc.tables.table import place
from uncalc.worksheets.entry import Point

_MOST_NAMED = 10
_SAME = ("analyte", "matrix", "technology", "kind", "result", "reference", "parent", "recovery", "units")

Heirs = dict[int, tuple[int, str]]
"""For a result that goes, the key and place of an equal copy that counts from now on."""


def undo(user: User, pk: int, reason: str, progress: Progress = unwatched) -> None:
    """Results that a later import repeated stay, as that import's. Drafts lose the points that go."""
    require(user, Permission.PREPARE)
    if not (reason := tidy(reason)):
        raise InputError.at("", "Say why the import is undone.")
    with bulk.changing_the_log():
        source = get_object_or_404(Import.objects.select_for_update(), pk=pk)
        if source.state != Import.State.IMPORTED:
            raise ConflictError("These files are not in the log, so there is nothing to undo.")
        progress(0, "Looking for estimates that rest on it")
        results = QCResult.objects.filter(file__in=list(source.files.values_list("pk", flat=True)))
        going = set(results.values_list("pk", flat=True).iterator(bulk.ROWS_AT_ONCE))
        # The lock keeps a draft from being submitted in the meantime.
        list(
            Estimate.objects.filter(status=Status.DRAFT).select_for_update().order_by("-pk").values_list("pk")
        )
        _refuse_if_relied_on(going.__contains__)
        progress(0.2, "Removing its results")
        known = names.registers()
        removed = scope.stored_sorts(results, known)
        heirs, promoted = _pass_on(results)
        _delete(source)
        _follow(user, going, heirs, f"{source} was undone: {reason}", progress)
        scope.Scope(known, promoted, removed).apply(user, f"{source} was undone")
        source.state = Import.State.UNDONE
        source.save(update_fields=["state"])
        history.record(user, "Undid an import", source, reason=reason)
        watch.after_change()


def _refuse_if_relied_on(goes: Callable[[int], bool]) -> None:
    relied_on = Estimate.objects.filter(Q(status=Status.SUBMITTED) | Q(record__isnull=False))
    if pks := list(islice(following.holding(relied_on, goes), _MOST_NAMED + 1)):
        named = [f"{each} ({each.status})" for each in Estimate.objects.filter(pk__in=pks[:_MOST_NAMED])]
        more = " and others" * (len(pks) > _MOST_NAMED)
        raise InputError.at(
            "",
            f"This import cannot be undone, since its results are the data of {', '.join(named)}{more}. "
            "A result that is wrong can still be excluded in the QC log.",
        )


def _pass_on(results: QuerySet[QCResult]) -> tuple[Heirs, set[scope.Sort]]:
    """Let the first usable spare copy of each result count instead, with any person's judgement of it."""
    counted = results.filter(repeated=False)
    spares = QCResult.objects.filter(repeated=True, key__in=counted.values("key")).exclude(pk__in=results)
    chosen: dict[str, int] = {}
    for key, pk in spares.order_by("left_out", "pk").values_list("key", "pk"):
        chosen.setdefault(key, pk)
    heirs: Heirs = {}
    promoted: set[scope.Sort] = set()
    known = names.registers()
    for keys in bulk.batches(chosen):
        old = QCResult.objects.filter(repeated=False, key__in=keys)
        new = QCResult.objects.filter(pk__in=[chosen[key] for key in keys])
        before = {row[0]: row[1:] for row in old.values_list("key", "pk", "excluded", "judgement", *_SAME)}
        for key, pk, file, sheet, row, *same in new.values_list(
            "key", "pk", "file__name", "sheet", "row", *_SAME
        ):
            old_pk, excluded, judgement, *figures = before[key]
            if figures == same:
                heirs[old_pk] = pk, place(file, sheet, row)
            if judgement and (excluded or figures == same):
                QCResult.objects.filter(pk=pk).update(excluded=excluded, judgement=judgement)
        old.update(repeated=True)
        new.update(repeated=False)
        promoted |= scope.stored_sorts(new, known)
    return heirs, promoted


def _delete(source: Import) -> None:
    with connection.cursor() as cursor:
        for file in source.files.all():
            cursor.execute(f"DELETE FROM {QCResult._meta.db_table} WHERE file_id = %s", [file.pk])


def _follow(user: User, going: set[int], heirs: Heirs, reason: str, progress: Progress) -> None:
    def change(point: Point) -> Point | None:
        if not point.origin or point.origin.result not in going:
            return point
        if not (heir := heirs.get(point.origin.result)):
            return None
        origin = point.origin.model_copy(update={"result": heir[0], "place": heir[1]})
        return point.model_copy(update={"origin": origin})

    pks = list(following.holding(Estimate.objects.filter(status=Status.DRAFT), going.__contains__))
    for done, pk in enumerate(pks):
        progress(0.4 + 0.6 * done / len(pks), "Taking its results out of drafts")
        draft = Estimate.objects.select_related("field").get(pk=pk)
        stored = entry_of(draft)
        entry = following.with_points(stored, change)
        if not any(series.points for series in entry.series.values()):
            review.withdraw(user, pk, draft.version, reason)
            continue
        sizes = [{key: f"{len(s.points)} rows" for key, s in each.series.items()} for each in (stored, entry)]
        following.revise(user, draft, entry, history.differences(*sizes), reason)
