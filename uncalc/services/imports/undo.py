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
from uncalc.models.log import RULES, Import, QCResult, ResultCorrection
from uncalc.reasons import clean_reason
from uncalc.services import bulk, history
from uncalc.services.catalogue import registers
from uncalc.services.conflicts import ConflictError
from uncalc.services.drafts_from_log import sync
from uncalc.services.imports import effects, field_changes
from uncalc.services.permissions import require
from uncalc.services.progress import Progress, no_progress

_MAX_NAMED = 10
_SAME = ("analyte", "matrix", "technology", "kind", "result", "reference", "parent", "recovery", "units")


def undo(user: User, pk: int, reason: str, progress: Progress = no_progress) -> None:
    """Take an import's results out of the log.

    Results that a later import repeated stay, as that import's. Those that it had replaced count again.
    Drafts follow.
    """
    require(user, Permission.PREPARE)
    reason = clean_reason(reason, "Say why the import is undone")
    with bulk.log_transaction():
        source = get_object_or_404(Import.objects.select_for_update(), pk=pk)
        if source.state != Import.State.IMPORTED:
            raise ConflictError("These files are not in the log, so there is nothing to undo.")
        first = source.rereads or source
        if later := first.rereadings.filter(state=Import.State.IMPORTED, pk__gt=pk).order_by("pk").last():
            raise InputError.at("", f"These files were read again, as {str(later).lower()}. Undo that first.")
        progress(0, "Looking for estimates that rest on it")
        results = QCResult.objects.filter(file__in=list(source.files.values_list("pk", flat=True)))
        _move_hand_corrections(results)
        going = set(results.values_list("pk", flat=True).iterator(bulk.ROWS_AT_ONCE))
        # The lock keeps a draft from being submitted in the meantime.
        list(
            Estimate.objects.filter(status=Status.DRAFT).select_for_update().order_by("-pk").values_list("pk")
        )
        _refuse_if_relied_on(going.__contains__)
        progress(0.2, "Removing its results")
        known = registers.load_registers()
        removed = field_changes.stored_groups(results, known)
        heirs = dict.fromkeys(results.filter(repeated=False).values_list("pk", flat=True)) | _promote_spares(
            results
        )
        restored = _restore_withdrawn(source) + _release_held_back(source, results)
        equal = _with_equal_heirs(heirs)
        _forget_corrections(source, results)
        _delete(source)
        source.state = Import.State.UNDONE
        source.save(update_fields=["state"])
        progress(0.4, "Taking its results out of drafts")
        added = effects.groups_of([*filter(None, heirs.values()), *restored], known)
        fields = field_changes.FieldChanges(known, added, removed)
        effects.follow(user, fields, dict.fromkeys(going) | heirs, f"{source} was undone: {reason}", equal)
        history.record(user, Action("import.undone", "Undid an import"), source, reason=reason)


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


def _move_hand_corrections(results: QuerySet[QCResult]) -> None:
    """Keep what a person corrected, where another import has the same measurement, as of that one's row."""
    by_hand = ResultCorrection.objects.filter(source=None).values("new")
    for corrected in results.filter(pk__in=by_hand):
        copies = QCResult.objects.filter(analyte=corrected.analyte_id, key=corrected.key).exclude(
            pk__in=results
        )
        if copy := copies.order_by("-version", "pk").values("file", "sheet", "row", "column").first():
            QCResult.objects.filter(pk=corrected.pk).update(**copy)


def _promote_spares(results: QuerySet[QCResult]) -> effects.Heirs:
    """Let the latest version left of each result count instead, with any person's judgement of it."""
    counted = results.filter(repeated=False)
    spares = QCResult.objects.filter(repeated=True, key__in=counted.values("key")).exclude(pk__in=results)
    chosen: dict[str, tuple[int, int]] = {}
    for key, pk, version in spares.order_by("-version", "left_out", "pk").values_list("key", "pk", "version"):
        chosen.setdefault(key, (pk, version))
    heirs: effects.Heirs = {}
    for keys in bulk.batches(chosen):
        old = QCResult.objects.filter(repeated=False, key__in=keys)
        for key, pk, version, excluded, judgement in old.values_list(
            "key", "pk", "version", "excluded", "judgement"
        ):
            heirs[pk], its_version = chosen[key]
            if judgement and (excluded or version == its_version):
                QCResult.objects.filter(pk=chosen[key][0]).update(excluded=excluded, judgement=judgement)
        old.update(repeated=True)
        QCResult.objects.filter(pk__in=[chosen[key][0] for key in keys]).update(repeated=False)
    return heirs


def _with_equal_heirs(heirs: effects.Heirs) -> set[int]:
    equal = set()
    for pairs in bulk.batches((pair for pair in heirs.items() if pair[1]), bulk.MAX_PARAMETERS // 2):
        rows = QCResult.objects.filter(pk__in=[pk for pair in pairs for pk in pair]).values_list("pk", *_SAME)
        figures: dict[int | None, object] = {row[0]: row[1:] for row in rows}
        equal |= {old for old, new in pairs if figures[old] == figures[new]}
    return equal


def _count_again(spares: QuerySet[QCResult]) -> list[int]:
    """Let one of these count for each measurement of which nothing does."""
    uncounted = spares.exclude(key__in=QCResult.objects.filter(repeated=False).values("key"))
    pks = list(dict(uncounted.order_by("-pk").values_list("key", "pk")).values())
    for batch in bulk.batches(pks):
        QCResult.objects.filter(pk__in=batch).update(repeated=False)
    return pks


def _restore_withdrawn(source: Import) -> list[int]:
    withdrawn = source.corrections.filter(new=None).values("old")
    return _count_again(QCResult.objects.filter(pk__in=withdrawn)) if source.rereads_id else []


def _release_held_back(source: Import, results: QuerySet[QCResult]) -> list[int]:
    """Count the rows of a later import of the same files that were held back only by this import."""
    if source.rules >= RULES:
        return []
    hashes = source.files.values("sha256")
    others = QCResult.objects.filter(file__sha256__in=hashes).exclude(pk__in=results)
    return [] if others.filter(file__source__rules__lt=RULES).exists() else _count_again(others)


def _forget_corrections(source: Import, results: QuerySet[QCResult]) -> None:
    """Point each correction at a copy that stays. One that has lost a side goes."""
    source.corrections.filter(new=None).delete()
    involved = ResultCorrection.objects.filter(Q(old__in=results) | Q(new__in=results))
    for correction in involved.select_related("old", "new"):
        old, new = correction.old, correction.new
        staying = QCResult.objects.filter(analyte=old.analyte_id, technology=old.technology_id).exclude(
            pk__in=results
        )
        earlier = staying.filter(key=old.key, version__lte=old.version).exclude(pk=correction.new_id or 0)
        old_copy = earlier.order_by("-version", "repeated", "pk").first()
        new_copy = new and staying.filter(key=new.key, version=new.version).order_by("repeated", "pk").first()
        if (
            old_copy
            and (new_copy or not new)
            and not (new and old_copy.key == new.key and old_copy.version == new.version)
        ):
            correction.old, correction.new = old_copy, new_copy
            correction.save(update_fields=["old", "new"])
        else:
            correction.delete()


def _delete(source: Import) -> None:
    with connection.cursor() as cursor:
        for file in source.files.all():
            cursor.execute(f"DELETE FROM {QCResult._meta.db_table} WHERE file_id = %s", [file.pk])
