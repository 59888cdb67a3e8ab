"""What follows from any change to the log's results: in the fields of testing, the drafts and the watch."""

from collections.abc import Collection

from uncalc.models.accounts import User
from uncalc.models.estimates import Estimate, Status
from uncalc.models.history import Action
from uncalc.models.log import QCResult
from uncalc.services import bulk, follow_ups, history
from uncalc.services.catalogue.registers import NameRegister, load_registers
from uncalc.services.control import summaries
from uncalc.services.drafts_from_log import sync
from uncalc.services.estimates.detail import entry_of
from uncalc.services.imports.field_changes import FieldChanges, ResultGroup, stored_groups
from uncalc.services.monitoring import watch
from uncalc.services.review import workflow
from uncalc.worksheets.entry import Point

CORRECTED = Action("result.corrected", "Corrected a QC result")

Heirs = dict[int, int | None]
"""The results that stopped counting, each with any that counts in its place."""


def groups_of(pks: Collection[int], known: dict[str, NameRegister]) -> set[ResultGroup]:
    return {
        group
        for batch in bulk.batches(pks)
        for group in stored_groups(QCResult.objects.filter(pk__in=batch), known)
    }


def follow_replacements(user: User, heirs: Heirs, reason: str, equal: Collection[int] = ()) -> None:
    known = load_registers()
    removed, added = groups_of(heirs, known), groups_of([pk for pk in heirs.values() if pk], known)
    follow(user, FieldChanges(known, added, removed), heirs, reason, equal)


def follow(user: User, fields: FieldChanges, heirs: Heirs, reason: str, equal: Collection[int] = ()) -> None:
    """Carry a change that has been written into all that rests on it. The caller holds the log's lock.

    A result that is its own heir has gained or lost a conflict. Those in `equal` have their heirs' figures.
    """
    if not fields.touched:
        return
    analytes: list[int] | None = sorted(
        {fields.known["analyte"].find(g.analyte) or 0 for g in fields.touched}
    )
    # A surrogate serves other analytes than its own.
    if any(group.surrogate for group in fields.touched):
        analytes = None
    if heirs:
        sync.follow_corrections(user, heirs, reason)
        _drop_points(user, {old: new for old, new in heirs.items() if old != new}, reason, equal)
    fields.apply(user, reason)
    summaries.after_change({fields.known["technology"].find(g.technology) or 0 for g in fields.touched})
    follow_ups.schedule(watch.after_change, analytes)


def _drop_points(user: User, heirs: Heirs, reason: str, equal: Collection[int]) -> None:
    """Take out of drafts the results that have gone with no successor. An empty draft is withdrawn."""

    def change(point: Point) -> Point | None:
        if not point.origin or point.origin.result not in heirs:
            return point
        if point.origin.result not in equal:
            return None
        heir = QCResult.objects.get(pk=heirs[point.origin.result] or 0)
        origin = point.origin.model_copy(update={"result": heir.pk, "place": heir.place})
        return point.model_copy(update={"origin": origin})

    for pk in list(sync.estimates_using(Estimate.objects.filter(status=Status.DRAFT), heirs.__contains__)):
        draft = Estimate.objects.select_related("field").get(pk=pk)
        stored = entry_of(draft)
        entry = sync.map_log_points(stored, change)
        if not any(series.points for series in entry.series.values()):
            workflow.withdraw(user, pk, draft.version, reason)
            continue
        sizes = [{key: f"{len(s.points)} rows" for key, s in each.series.items()} for each in (stored, entry)]
        sync.update_draft(user, draft, entry, history.differences(*sizes), reason)
