"""What a person decides about the log: which results count, and which standards serve a matrix."""

from collections.abc import Collection

from django.shortcuts import get_object_or_404
from django.utils import timezone

from uncalc.errors import InputError
from uncalc.models.accounts import Permission, User
from uncalc.models.estimates import Estimate, Status
from uncalc.models.fields import Matrix
from uncalc.models.history import Action
from uncalc.models.log import Narrowing, QCResult
from uncalc.readers.log import reasons
from uncalc.readers.log.recoveries import has_figures
from uncalc.readers.log.results import Results
from uncalc.reasons import clean_reason
from uncalc.services import follow_ups, history
from uncalc.services.bulk import log_transaction
from uncalc.services.conflicts import ConflictError
from uncalc.services.control import summaries
from uncalc.services.drafts_from_log import sync
from uncalc.services.drafts_from_log.proposals import as_sentence
from uncalc.services.estimates import drafts
from uncalc.services.estimates.detail import entry_of
from uncalc.services.monitoring import watch
from uncalc.services.permissions import require
from uncalc.services.qc_log.effects import follow_change
from uncalc.services.qc_results.result_set import row_of
from uncalc.worksheets.entry import Point

EXCLUDED = Action("result.excluded", "Excluded a QC result")
RESTORED = Action("result.restored", "Put back a QC result")


def exclude(user: User, pk: int, reason: str) -> list[Estimate]:
    """Exclude a result, and return the drafts in which it is now an excluded point."""
    return _set_excluded(user, pk, reason, use=False)


def restore(user: User, pk: int, reason: str) -> list[Estimate]:
    return _set_excluded(user, pk, reason, use=True)


def why_not_used(result: QCResult) -> str:
    """Return why a result is left out or excluded, if it is. One that only lacks a true value is in use."""
    reason = row_of(result).left_out
    return "" if reason in (*reasons.WITHOUT_RECOVERY, reasons.NOT_DETECTED) else reason


def can_be_put_back(result: QCResult) -> bool:
    row = row_of(result)
    if not result.excluded:
        return row.left_out == reasons.SWAMPED
    return not result.left_out or bool(result.judgement) or bool(has_figures(Results.from_records([row]))[0])


def _set_excluded(user: User, pk: int, reason: str, *, use: bool) -> list[Estimate]:
    require(user, Permission.PREPARE)
    reason = clean_reason(reason)
    with log_transaction():
        result = get_object_or_404(QCResult, pk=pk, repeated=False)
        before = why_not_used(result)
        if use != bool(before):
            raise ConflictError(f"This result is {'in use' if use else 'out of use'} already.")
        if use and not can_be_put_back(result):
            raise InputError.at("", "This result lacks the figures to be used. Correct it first.")
        result.excluded = "" if use else reason
        verb = "Put back" if use else "Excluded"
        result.judgement = f"{verb} by {user} on {timezone.localdate()}: {reason}"
        result.save(update_fields=["excluded", "judgement"])
        change = ("Not used, as", before, result.excluded)
        history.record(user, RESTORED if use else EXCLUDED, result, [change], reason=reason)
        changed = _follow(user, result, before)
        summaries.after_change([result.technology_id])
        follow_ups.schedule(watch.after_change, None if result.surrogate else [result.analyte_id])
    return changed


def _follow(user: User, result: QCResult, before: str) -> list[Estimate]:
    """Carry a result's exclusion into the drafts that hold it, and return them.

    A point that was excluded in a draft, for a reason of the draft's own, stays so.
    """

    def change(point: Point) -> Point:
        if point.origin and point.origin.result == result.pk and point.excluded == as_sentence(before):
            return point.model_copy(update={"excluded": as_sentence(result.excluded)})
        return point

    open_drafts = Estimate.objects.filter(status=Status.DRAFT, field__technology=result.technology_id)
    if not result.surrogate:
        open_drafts = open_drafts.filter(field__analyte=result.analyte_id)
    pks = list(sync.estimates_using(open_drafts, result.pk.__eq__))
    changed = []
    for draft in Estimate.objects.select_for_update().filter(pk__in=pks, status=Status.DRAFT).order_by("-pk"):
        stored = entry_of(draft)
        if (entry := sync.map_log_points(stored, change)) != stored:
            changes = drafts.differences(draft.method, stored, entry)
            sync.update_draft(user, draft, entry, changes, f"In the QC log. {result.judgement}")
            changed.append(draft)
    return changed


def choose_clean_matrices(user: User, matrix: Matrix, clean: Collection[Matrix]) -> None:
    """Let only these clean matrices' standards and blanks serve a matrix. With none named, all do."""
    require(user, Permission.PREPARE)
    with log_transaction():
        rows = Narrowing.objects.filter(matrix=matrix)
        before = ", ".join(sorted(rows.values_list("clean_matrix__name", flat=True))) or "Every matrix"
        after = ", ".join(sorted(each.name for each in clean)) or "Every matrix"
        if before != after:
            rows.delete()
            Narrowing.objects.bulk_create(Narrowing(matrix=matrix, clean_matrix=each) for each in clean)
            history.record(
                user,
                Action("log.standards_chosen", "Chose the standards that serve a matrix"),
                matrix,
                [("Run in", before, after)],
            )
            follow_change(user, None, None, f"The standards that serve {matrix} were chosen anew.")
