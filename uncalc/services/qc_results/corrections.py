"""What has happened to stored results since an estimate took them."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable

from django.db.models import Q, QuerySet

from uncalc.models.log import QCResult, ResultCorrection
from uncalc.services import bulk

State = ResultCorrection.State


def unsettled() -> QuerySet[ResultCorrection]:
    """Return the corrections of which both versions count, because nobody has chosen."""
    return ResultCorrection.objects.filter(state=State.OPEN)


def unsettled_results() -> list[int]:
    """Return the keys of the results in the log that have such another version."""
    keys = {key for pair in unsettled().values_list("old__key", "new__key") for key in pair}
    counted = QCResult.objects.filter(repeated=False)
    return [
        pk
        for batch in bulk.batches(keys)
        for pk in counted.filter(key__in=batch).values_list("pk", flat=True)
    ]


def history_of(result: QCResult) -> QuerySet[ResultCorrection]:
    """Return the corrections of any version of this measurement, oldest first."""
    return ResultCorrection.objects.filter(Q(old__key=result.key) | Q(new__key=result.key))


def corrections_by_result(result_ids: Iterable[int]) -> dict[int, list[ResultCorrection]]:
    """Return, for those of these results that were replaced or withdrawn, the corrections that did it."""
    found: dict[int, list[ResultCorrection]] = defaultdict(list)
    if not ResultCorrection.objects.exists():
        return found
    for batch in bulk.batches(set(result_ids)):
        uncounted = list(
            QCResult.objects.filter(pk__in=batch, repeated=True).values_list("pk", "key", "version")
        )
        keys = {key for _, key, _ in uncounted}
        by_key = defaultdict(list)
        for each in ResultCorrection.objects.filter(state=State.REPLACED, old__key__in=keys).select_related(
            "old"
        ):
            by_key[each.old.key].append(each)
        for each in ResultCorrection.objects.filter(state=State.KEPT, new__in=[pk for pk, *_ in uncounted]):
            found[each.new_id or 0].append(each)
        for pk, key, version in uncounted:
            if later := [each for each in by_key[key] if each.old.version >= version >= 0]:
                found[pk] += later
    return dict(found)


def corrections_of(result_ids: Iterable[int]) -> list[ResultCorrection]:
    """Return the corrections that replaced or withdrew any of these results, oldest first."""
    found = {each.pk: each for listed in corrections_by_result(result_ids).values() for each in listed}
    return sorted(found.values(), key=lambda each: (each.at, each.pk))


def changed_since(result_ids: Iterable[int], since: dt.datetime | None = None) -> dict[int, list[str]]:
    """Return sentences on those of these results that were corrected, withdrawn or removed."""
    ids = set(result_ids)
    said = {
        pk: sentences
        for pk, listed in corrections_by_result(ids).items()
        if (sentences := [str(each) for each in listed if since is None or each.at >= since])
    }
    for batch in bulk.batches(ids):
        gone = set(batch) - set(QCResult.objects.filter(pk__in=batch).values_list("pk", flat=True))
        said |= {pk: ["Its import was undone."] for pk in gone}
    return said
