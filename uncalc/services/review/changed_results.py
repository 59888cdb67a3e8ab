"""What people have done to the log's results that estimates use: corrections and exclusions."""

from collections.abc import Collection
from dataclasses import dataclass, field

from django.db.models import Q

from uncalc.models.fields import FieldOfTesting
from uncalc.models.log import QCResult, ResultCorrection
from uncalc.services.qc_results.corrections import corrections_by_result

_State = ResultCorrection.State


@dataclass(frozen=True)
class ChangedResults:
    """A sentence for each result, by its key."""

    outdated: dict[int, str] = field(default_factory=dict)
    """Those that no longer count: replaced, withdrawn or excluded."""
    corrections: dict[int, str] = field(default_factory=dict)
    """Those that count in place of an earlier version."""


def changed_results(fields: Collection[FieldOfTesting], used: set[int]) -> ChangedResults:
    """Return what became of those of these fields' results that are `used`.

    Few results are ever changed, so they are found by their test method and not by their many keys.
    """
    if not used:
        return ChangedResults()
    analytes, technologies = {each.analyte_id for each in fields}, {each.technology_id for each in fields}
    judged = QCResult.objects.filter(technology__in=technologies).exclude(judgement="").exclude(excluded="")
    judgements = judged.values_list("pk", "judgement")
    excluded = judgements.filter(analyte__in=analytes).union(judgements.filter(surrogate=True))
    outdated = {pk: [text] for pk, text in excluded if pk in used}
    corrections = ResultCorrection.objects.filter(
        Q(old__analyte__in=analytes) | Q(old__surrogate=True),
        old__technology__in=technologies,
        state__in=[_State.REPLACED, _State.KEPT],
    )
    if corrections:
        for pk, listed in corrections_by_result(used).items():
            outdated.setdefault(pk, []).extend(map(str, listed))
    current = {
        each.new_id: [str(each)]
        for each in corrections
        if each.state == _State.REPLACED and each.new_id in used and each.new_id not in outdated
    }
    return ChangedResults(_named(outdated), _named(current))


def _named(said: dict[int, list[str]]) -> dict[int, str]:
    """Return what is said of each result as one text, which begins by naming it."""
    results = QCResult.objects.select_related("file", "analyte").in_bulk(said)
    return {
        pk: " ".join(f"{text.rstrip('.')}." for text in (str(result), *said[pk]))
        for pk, result in results.items()
    }
