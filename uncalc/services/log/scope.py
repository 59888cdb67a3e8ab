"""The fields of testing that the log calls for."""

from collections.abc import Collection
from contextlib import suppress

import numpy as np
from django.db.models import ProtectedError, QuerySet

from uncalc.models.accounts import User
from uncalc.models.fields import FieldOfTesting, title_of
from uncalc.models.history import HistoryEntry
from uncalc.models.log import ImportedField, QCResult
from uncalc.services import history
from uncalc.services.fields import Names
from uncalc.services.log.bulk import MOST_PARAMETERS, batches
from uncalc.services.log.names import MODELS, NOT_STATED, Register
from uncalc.tables.log import codes
from uncalc.tables.log.arrays import among, group_numbers
from uncalc.tables.log.fields import group_fields
from uncalc.tables.log.results import Record, Results
from uncalc.tables.names import name_key

_NO_SAMPLE_MATRIX = {name_key(name) for name in (*codes.CLEAN_MATRICES, NOT_STATED)}

# Names, whether the results are spikes or duplicates, and whether they are a surrogate's.
Sort = tuple[str, str, str, bool, bool]


def sorts_in(results: Results) -> set[Sort]:
    own = among(results.kind, *codes.OF_OWN_MATRIX)
    numbers = group_numbers(results.analyte, results.matrix, results.technology, own, results.surrogate)
    return {
        (
            results.analyte[at],
            results.matrix[at],
            results.technology[at],
            bool(own[at]),
            bool(results.surrogate[at]),
        )
        for at in np.unique(numbers, return_index=True)[1]
    }


def stored_sorts(results: QuerySet[QCResult], known: dict[str, Register]) -> set[Sort]:
    analytes, matrices, technologies = (known[part].names for part in MODELS)
    return {
        (
            analytes[analyte],
            matrices[matrix],
            technologies[technology],
            kind in codes.OF_OWN_MATRIX,
            surrogate,
        )
        for analyte, matrix, technology, kind, surrogate in results.values_list(
            *MODELS, "kind", "surrogate"
        ).distinct()
    }


class Scope:
    """What is to change in the fields of testing, once results of these sorts are added or removed."""

    def __init__(
        self, known: dict[str, Register], added: Collection[Sort] = (), removed: Collection[Sort] = ()
    ) -> None:
        self.known = known
        touched = {*added, *removed}
        tests = {(analyte, technology) for analyte, _, technology, *_ in touched}
        with_surrogates = {technology for _, _, technology, _, surrogate in touched if surrogate}

        def concerned(names: Names) -> bool:
            return (names[0], names[2]) in tests or names[2] in with_surrogates

        counted = QCResult.objects.filter(repeated=False)
        fields = FieldOfTesting.objects.all()
        sorts = {*added, *stored_sorts(counted.filter(surrogate=True), known)}
        analytes = {known["analyte"].find(analyte) or 0 for analyte, _ in tests}
        if len(analytes) <= MOST_PARAMETERS and not with_surrogates:
            counted, fields = counted.filter(analyte__in=analytes), fields.filter(analyte__in=analytes)
        sorts |= stored_sorts(counted, known)

        columns = ("analyte__name", "matrix__name", "technology__name")
        existing = {
            (a, m, t): pk for pk, a, m, t in fields.values_list("pk", *columns) if concerned((a, m, t))
        }
        wanted = [names for names in _called_for(sorts) if concerned(names)]
        unwanted = existing.keys() - set(wanted)
        self.spare: dict[int, Names] = {}
        for batch in batches(unwanted):
            unused = ImportedField.objects.filter(
                field__in=[existing[names] for names in batch],
                field__estimates=None,
                field__retired=False,
                field__target__isnull=True,
            )
            pks = set(unused.values_list("field", flat=True))
            self.spare |= {existing[names]: names for names in batch if existing[names] in pks}
        served = {(a, t) for (a, _, t), pk in existing.items() if pk not in self.spare}
        self.new = [
            (a, m, t)
            for a, m, t in wanted
            if (a, m, t) not in existing and not (name_key(m) in _NO_SAMPLE_MATRIX and (a, t) in served)
        ]

    def apply(self, user: User, reason: str) -> None:
        def keys(names: Names) -> dict[str, int | None]:
            return {
                f"{part}_id": self.known[part].find(name) for part, name in zip(MODELS, names, strict=True)
            }

        created = FieldOfTesting.objects.bulk_create(FieldOfTesting(**keys(names)) for names in self.new)
        ImportedField.objects.bulk_create(ImportedField(field=field) for field in created)
        entries = [
            history.entry(user, "Added a field of testing", title_of(n), reason=reason) for n in self.new
        ]
        for pk, names in self.spare.items():
            with suppress(ProtectedError):
                FieldOfTesting(pk=pk).delete()
                entries.append(
                    history.entry(user, "Removed an unused field of testing", title_of(names), reason=reason)
                )
        HistoryEntry.objects.bulk_create(entries)


def _called_for(sorts: set[Sort]) -> list[Names]:
    """By the rules that the command line follows, to which a matrix that is not stated is an empty one."""
    if not sorts:
        return []
    results = Results.from_records(
        Record(a, "" if m == NOT_STATED else m, t, "MIS" if own else "LCS", recovery=100, surrogate=surrogate)
        for a, m, t, own, surrogate in sorted(sorts)
    )
    return [(field.analyte, field.matrix or NOT_STATED, field.technology) for field in group_fields(results)]
