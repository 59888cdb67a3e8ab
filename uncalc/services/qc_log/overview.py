"""What the log holds for each of a page of fields."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from uncalc.models.estimates import Estimate
from uncalc.models.fields import FieldOfTesting, Matrix
from uncalc.models.log import Narrowing, QCResult
from uncalc.readers.log import codes
from uncalc.services.qc_results.result_set import QCResultSet


class FieldOverview(NamedTuple):
    field: FieldOfTesting
    counts: list[int]
    """Of usable ICS, ICV, LCS and MIS, duplicates, and all other QC."""
    latest: str
    estimates: list[Estimate]


def overview_rows(fields: Sequence[FieldOfTesting]) -> list[FieldOverview]:
    result_set, estimates = QCResultSet(fields), estimates_of(fields)
    listed = []
    for field in fields:
        series = result_set.for_field(field).series
        counts = [len(series.get(kind, ())) for kind in codes.RECOVERY_SERIES]
        counts.append(sum(len(series.get(kind, ())) for kind in codes.DUPLICATES))
        counts.append(sum(map(len, series.values())) - sum(counts))
        last = result_set.results.analysed[[max(at[-1] for at in series.values())] if series else []]
        latest = "".join(np.datetime_as_string(last[~np.isnat(last)], "D"))
        listed.append(FieldOverview(field, counts, latest, estimates[field.pk]))
    return listed


def estimates_of(fields: Sequence[FieldOfTesting]) -> dict[int, list[Estimate]]:
    """Return those in force or on their way."""
    found = defaultdict(list)
    for estimate in Estimate.objects.filter(field__in=fields).active().order_by("pk"):
        found[estimate.field_id].append(estimate)
    return found


def standards_of(field: FieldOfTesting) -> list[tuple[Matrix, bool]]:
    """Return where there is a choice: the matrices that this field's standards are run in, and which are
    chosen.
    """
    results = QCResult.objects.filter(
        analyte=field.analyte_id, technology=field.technology_id, repeated=False
    )
    run_in = set(results.exclude(kind__in=codes.OF_OWN_MATRIX).values_list("matrix", flat=True).distinct())
    chosen = set(Narrowing.objects.filter(matrix=field.matrix_id).values_list("clean_matrix", flat=True))
    if len(run_in) < 2 and not chosen:
        return []
    return [(matrix, matrix.pk in chosen) for matrix in Matrix.objects.filter(pk__in=run_in | chosen)]
