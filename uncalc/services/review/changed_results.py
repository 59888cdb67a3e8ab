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
    found = ChangedResults()
    if not used:
        return found
    analytes, technologies = {each.analyte_id for each in fields}, {each.technology_id for each in fields}
    judged = QCResult.objects.filter(technology__in=technologies).exclude(judgement="").exclude(excluded="")
    both = judged.filter(analyte__in=analytes).values_list("pk", "judgement")
    said = {
        pk: [text]
        for pk, text in both.union(judged.filter(surrogate=True).values_list("pk", "judgement"))
        if pk in used
    }
    corrected = ResultCorrection.objects.filter(
        Q(old__analyte__in=analytes) | Q(old__surrogate=True),
        old__technology__in=technologies,
        state__in=[_State.REPLACED, _State.KEPT],
    )
    corrections = list(corrected)
    if corrections:
        for pk, listed in corrections_by_result(used).items():
            said.setdefault(pk, []).extend(map(str, listed))
    current = {
        each.new_id: [str(each)]
        for each in corrections
        if each.state == _State.REPLACED and each.new_id in used and each.new_id not in said
    }
    if said or current:
        for pk, result in (
            QCResult.objects.select_related("file", "analyte").in_bulk([*said, *current]).items()
        ):
            sentence = " ".join(
                text.rstrip(".") + "." for text in (str(result), *(said.get(pk) or current[pk]))
            )
            (found.outdated if pk in said else found.corrections)[pk] = sentence
    return found
