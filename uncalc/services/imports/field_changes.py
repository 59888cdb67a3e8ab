"""The fields of testing that the log calls for."""

from collections.abc import Collection
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from django.db.models import ProtectedError, QuerySet

from uncalc.models.accounts import User
from uncalc.models.fields import FieldOfTesting
from uncalc.models.history import Action, HistoryEntry
from uncalc.models.log import ImportedField, QCResult
from uncalc.names import Names, field_title, name_key
from uncalc.readers.log import codes
from uncalc.readers.log.arrays import group_numbers
from uncalc.readers.log.fields import field_names
from uncalc.readers.log.results import ResultRow, Results
from uncalc.services import history
from uncalc.services.bulk import MAX_PARAMETERS, batches
from uncalc.services.catalogue.fields import FIELD_ADDED
from uncalc.services.catalogue.registers import MODELS, NOT_STATED, NameRegister

_NO_SAMPLE_MATRIX = {name_key(name) for name in (*codes.CLEAN_MATRICES, NOT_STATED)}


class ResultGroup(NamedTuple):
    """All that decides which fields some results call for."""

    analyte: str
    matrix: str
    technology: str
    kind: str
    units: str
    surrogate: bool


def groups_in(results: Results) -> set[ResultGroup]:
    columns = [getattr(results, name) for name in ResultGroup._fields]
    firsts = np.unique(group_numbers(*columns), return_index=True)[1]
    return {ResultGroup._make(column[at] for column in columns) for at in firsts}


def stored_groups(results: QuerySet[QCResult], known: dict[str, NameRegister]) -> set[ResultGroup]:
    analytes, matrices, technologies = (known[part].names for part in MODELS)
    return {
        ResultGroup(analytes[analyte], matrices[matrix], technologies[technology], *rest)
        for analyte, matrix, technology, *rest in results.values_list(*ResultGroup._fields).distinct()
    }


class FieldChanges:
    """What is to change in the fields of testing, once results of these sorts are added or removed."""

    def __init__(
        self,
        known: dict[str, NameRegister],
        added: Collection[ResultGroup] = (),
        removed: Collection[ResultGroup] = (),
    ) -> None:
        self.known = known
        self.touched = touched = {*added, *removed}
        tests = {(analyte, technology) for analyte, _, technology, *_ in touched}
        with_surrogates = {group.technology for group in touched if group.surrogate}

        def concerned(names: Names) -> bool:
            return (names[0], names[2]) in tests or names[2] in with_surrogates

        counted = QCResult.objects.filter(repeated=False)
        fields = FieldOfTesting.objects.all()
        sorts = {*added, *stored_groups(counted.filter(surrogate=True), known)}
        analytes = {known["analyte"].find(analyte) or 0 for analyte, _ in tests}
        if len(analytes) <= MAX_PARAMETERS and not with_surrogates:
            counted, fields = counted.filter(analyte__in=analytes), fields.filter(analyte__in=analytes)
        sorts |= stored_groups(counted, known)

        columns = ("analyte__name", "matrix__name", "technology__name")
        existing = {
            (a, m, t): pk for pk, a, m, t in fields.values_list("pk", *columns) if concerned((a, m, t))
        }
        wanted = [names for names in _fields_needed(sorts) if concerned(names)]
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
        entries = [history.entry(user, FIELD_ADDED, field_title(n), reason=reason) for n in self.new]
        for pk, names in self.spare.items():
            with suppress(ProtectedError):
                FieldOfTesting(pk=pk).delete()
                entries.append(
                    history.entry(
                        user,
                        Action("field.removed", "Removed an unused field of testing"),
                        field_title(names),
                        reason=reason,
                    )
                )
        HistoryEntry.objects.bulk_create(entries)


def _fields_needed(sorts: set[ResultGroup]) -> list[Names]:
    """Return the fields that these results call for. A matrix that is not stated counts as an empty one."""
    if not sorts:
        return []
    results = Results.from_records(
        ResultRow(a, "" if m == NOT_STATED else m, t, kind, recovery=100, units=units, surrogate=surrogate)
        for a, m, t, kind, units, surrogate in sorted(sorts)
    )
    return [(a, m or NOT_STATED, t) for a, m, t in field_names(results)]
