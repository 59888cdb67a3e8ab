"""Settling which of two versions of a measurement counts, after both were stored."""

from collections.abc import Collection

from django.db.models import Max, QuerySet
from django.utils import timezone

from uncalc.errors import InputError
from uncalc.models.accounts import Permission, User
from uncalc.models.control import CorrectiveAction
from uncalc.models.history import Action
from uncalc.models.log import QCResult, ResultCorrection
from uncalc.readers.log.arrays import filled
from uncalc.readers.log.repeats import Sightings, best_copies, find_matches
from uncalc.readers.table import Column
from uncalc.reasons import clean_reason
from uncalc.services import bulk, history
from uncalc.services.conflicts import ConflictError
from uncalc.services.imports import effects, storage
from uncalc.services.imports.comparison import STATES
from uncalc.services.imports.outcome import declined_version
from uncalc.services.permissions import require
from uncalc.services.qc_results.corrections import unsettled
from uncalc.services.qc_results.loading import StoredResults

State = ResultCorrection.State
SETTLED = Action("result.settled", "Chose between two versions of a QC result")


def settle(user: User, pks: Collection[int], answer: str, reason: str) -> None:
    """Settle corrections of which both versions count. The answer is `replace`, `keep` or `both`."""
    require(user, Permission.PREPARE)
    if not pks or answer not in STATES:
        raise InputError.at("", "Select at least one result, and choose which version counts.")
    reason, state = clean_reason(reason, "Give the reason"), STATES[answer]
    with bulk.log_transaction():
        found = [each for batch in bulk.batches(sorted(pks)) for each in unsettled().filter(pk__in=batch)]
        if len(found) < len(set(pks)):
            raise ConflictError("Someone has settled some of these since you opened the page.")
        heirs: effects.Heirs = {}
        for correction in found:
            old, new = correction.old, QCResult.objects.get(pk=correction.new_id or 0)
            counted = {
                each.key: each for each in QCResult.objects.filter(repeated=False, key__in=[old.key, new.key])
            }
            if state != State.BOTH and len(counted) == 2:
                loser, winner = _join(counted[old.key], counted[new.key], correction, state)
                heirs = {pk: winner if heir == loser else heir for pk, heir in heirs.items()} | {
                    loser: winner
                }
            correction.state, correction.who, correction.reason = state, str(user), reason
            correction.at = timezone.now()
            correction.save()
            changes = [*correction.changes, ("Versions", State.OPEN.label, State(state).label)]
            history.record(user, SETTLED, old, changes, reason=reason)
        if state == State.REPLACED:
            storage.carry_exclusions(heirs)
        # Even where both stay, the drafts no longer warn of them.
        kept: effects.Heirs = {each.old_id: each.old_id for each in found if state == State.BOTH}
        effects.follow_replacements(user, kept | heirs, f"Two versions of a result were settled: {reason}")


def _join(old: QCResult, new: QCResult, correction: ResultCorrection, state: str) -> tuple[int, int]:
    """Make two measurements one, and return the result that stops counting and the one that stays."""
    loser, winner = (old, new) if state == State.REPLACED else (new, old)
    QCResult.objects.filter(pk=loser.pk).update(repeated=True)
    last = max(_versions_of(old).aggregate(last=Max("version"))["last"], 0)
    for number, version in enumerate(sorted(set(_versions_of(new).values_list("version", flat=True)))):
        declined = state == State.KEPT or version < 0
        renumbered = declined_version(correction.pk + 1_000_000, number) if declined else last + 1 + version
        _versions_of(new).filter(version=version).update(key=old.key, version=renumbered)
    CorrectiveAction.objects.filter(key=new.key).update(key=old.key)
    return loser.pk, winner.pk


def _versions_of(result: QCResult) -> QuerySet[QCResult]:
    return QCResult.objects.filter(analyte=result.analyte_id, technology=result.technology_id, key=result.key)


def after_merge(user: User, results: QuerySet[QCResult] | None = None) -> int:
    """Count once the measurements that were imported under two names, now merged. Return how many there were.

    `results` may narrow the search to those of the name that was kept. The caller holds the log's lock.
    """
    counted = (QCResult.objects.all() if results is None else results).filter(repeated=False)
    stored = StoredResults([counted], "left_out", {"key": Column, "version": "int64", "judgement": Column})
    order = stored.ids.argsort()
    rows, pks, none = stored.results.take(order), stored.ids[order], filled(stored.more["judgement"]) & False
    # Results that a person has declared separate differ in a figure, so they are not copies.
    original = find_matches(Sightings(rows, stored.file[order], none, none, none)).original
    best, heirs = best_copies(rows, original, stored.file[order]), {}
    keys, versions = stored.more["key"].take(order), stored.more["version"][order]
    for row in (pks[best] != pks).nonzero()[0].tolist():
        copy, kept = QCResult.objects.get(pk=pks[row]), best[row]
        _versions_of(copy).filter(version=copy.version).update(
            key=keys[kept], version=versions[kept], repeated=True
        )
        CorrectiveAction.objects.filter(key=copy.key).update(key=keys[kept])
        heirs[copy.pk] = int(pks[kept])
    replaced: effects.Heirs = dict(heirs)
    storage.carry_exclusions(replaced)
    effects.follow_replacements(
        user, replaced, "Names were merged, and a result had been imported under both", heirs
    )
    return len(heirs)
