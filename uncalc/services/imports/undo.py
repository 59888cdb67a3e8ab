"""Taking an import's results out of the log again. Its files and its account are kept."""

from collections.abc import Callable
from itertools import islice

from django.db import connection
from django.db.models import Q, QuerySet
from django.shortcuts import get_object_or_404

from uncalc.errors import InputError
from uncalc.models.accounts import Permission, User
from uncalc.models.estimates import Estimate, Status
from uncalc.models.history import Action
from uncalc.models.log import Import, QCResult
from uncalc.names import clean_text
from uncalc.readers.table import place
from uncalc.services import bulk, history
from uncalc.services.catalogue import registers
from uncalc.services.conflicts import ConflictError
from uncalc.services.drafts_from_log import sync
from uncalc.services.estimates.detail import entry_of
from uncalc.services.imports import field_changes
from uncalc.services.monitoring import watch
from uncalc.services.permissions import require
from uncalc.services.progress import Progress, no_progress
from uncalc.services.review import workflow
from uncalc.worksheets.entry import Point

_MAX_NAMED = 10
_SAME = ("analyte", "matrix", "technology", "kind", "result", "reference", "parent", "recovery", "units")

Replacements = dict[int, tuple[int, str]]
"""For a result that goes, the key and place of an equal copy that counts from now on."""


def undo(user: User, pk: int, reason: str, progress: Progress = no_progress) -> None:
    """Take an import's results out of the log.

    Results that a later import repeated stay, as that import's. Drafts lose the points that go.
    """
    require(user, Permission.PREPARE)
    if not (reason := clean_text(reason)):
        raise InputError.at("", "Say why the import is undone.")
    with bulk.log_transaction():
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
        known = registers.load_registers()
        removed = field_changes.stored_groups(results, known)
        heirs, promoted = _promote_spares(results)
        _delete(source)
        _follow(user, going, heirs, f"{source} was undone: {reason}", progress)
        field_changes.FieldChanges(known, promoted, removed).apply(user, f"{source} was undone")
        source.state = Import.State.UNDONE
        source.save(update_fields=["state"])
        history.record(user, Action("import.undone", "Undid an import"), source, reason=reason)
        watch.after_change()


def _refuse_if_relied_on(goes: Callable[[int], bool]) -> None:
    relied_on = Estimate.objects.filter(Q(status=Status.SUBMITTED) | Q(record__isnull=False))
    if pks := list(islice(sync.estimates_using(relied_on, goes), _MAX_NAMED + 1)):
        named = [f"{each} ({each.status})" for each in Estimate.objects.filter(pk__in=pks[:_MAX_NAMED])]
        more = " and others" * (len(pks) > _MAX_NAMED)
        raise InputError.at(
            "",
            f"This import cannot be undone, since its results are the data of {', '.join(named)}{more}. "
            "A result that is wrong can still be excluded in the QC log.",
        )


def _promote_spares(results: QuerySet[QCResult]) -> tuple[Replacements, set[field_changes.ResultGroup]]:
    """Let the first usable spare copy of each result count instead, with any person's judgement of it."""
    counted = results.filter(repeated=False)
    spares = QCResult.objects.filter(repeated=True, key__in=counted.values("key")).exclude(pk__in=results)
    chosen: dict[str, int] = {}
    for key, pk in spares.order_by("left_out", "pk").values_list("key", "pk"):
        chosen.setdefault(key, pk)
    heirs: Replacements = {}
    promoted: set[field_changes.ResultGroup] = set()
    known = registers.load_registers()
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
        promoted |= field_changes.stored_groups(new, known)
    return heirs, promoted


def _delete(source: Import) -> None:
    with connection.cursor() as cursor:
        for file in source.files.all():
            cursor.execute(f"DELETE FROM {QCResult._meta.db_table} WHERE file_id = %s", [file.pk])


def _follow(user: User, going: set[int], heirs: Replacements, reason: str, progress: Progress) -> None:
    def change(point: Point) -> Point | None:
        if not point.origin or point.origin.result not in going:
            return point
        if not (heir := heirs.get(point.origin.result)):
            return None
        origin = point.origin.model_copy(update={"result": heir[0], "place": heir[1]})
        return point.model_copy(update={"origin": origin})

    pks = list(sync.estimates_using(Estimate.objects.filter(status=Status.DRAFT), going.__contains__))
    for done, pk in enumerate(pks):
        progress(0.4 + 0.6 * done / len(pks), "Taking its results out of drafts")
        draft = Estimate.objects.select_related("field").get(pk=pk)
        stored = entry_of(draft)
        entry = sync.map_log_points(stored, change)
        if not any(series.points for series in entry.series.values()):
            workflow.withdraw(user, pk, draft.version, reason)
            continue
        sizes = [{key: f"{len(s.points)} rows" for key, s in each.series.items()} for each in (stored, entry)]
        sync.update_draft(user, draft, entry, history.differences(*sizes), reason)
