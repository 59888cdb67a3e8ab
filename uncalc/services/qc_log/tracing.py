"""From a result back to its file and row, and on to the fields that it serves."""

from django.db.models import QuerySet
from django.http import Http404
from django.shortcuts import get_object_or_404

from uncalc.errors import InputError
from uncalc.models.accounts import Permission, User
from uncalc.models.estimates import Estimate, Status
from uncalc.models.fields import FieldOfTesting
from uncalc.models.log import QCResult
from uncalc.readers.files import read_tables
from uncalc.readers.log.codes import OF_OWN_MATRIX
from uncalc.readers.log.headed_tables import find_headed_tables
from uncalc.readers.log.mapping import Mapping
from uncalc.services.drafts_from_log import sync
from uncalc.services.estimates.detail import visible_to
from uncalc.services.imports import files
from uncalc.services.permissions import require

MAX_FILE_SHOWN = 25_000_000


def open_result(user: User, pk: int) -> QCResult:
    """Return a QC result that a person may see. An assessor finds only the results that a record rests on."""
    require(user, Permission.READ)
    results = QCResult.objects.select_related("analyte", "matrix", "technology", "file__source")
    result = get_object_or_404(results.defer("file__source__account"), pk=pk)
    if not user.may(Permission.PREPARE):
        records = visible_to(user)
        likely = records.filter(field__in=fields_served(result))
        if not any(next(sync.estimates_using(each, pk.__eq__), None) for each in (likely, records)):
            raise Http404("No record rests on such a result.")
    return result


def fields_served(result: QCResult) -> QuerySet[FieldOfTesting]:
    fields = FieldOfTesting.objects.filter(technology=result.technology_id)
    if not result.surrogate:
        fields = fields.filter(analyte=result.analyte_id)
    if result.kind in OF_OWN_MATRIX:
        fields = fields.filter(matrix=result.matrix_id)
    return fields.select_related("analyte", "matrix", "technology").order_by("analyte__key", "matrix__key")


def fixed_estimates(result: QCResult) -> QuerySet[Estimate]:
    """Return the estimates, submitted or in force, that hold a result and so cannot follow its changes."""
    fixed = Estimate.objects.filter(
        status__in=[Status.SUBMITTED, Status.APPROVED], field__in=fields_served(result)
    )
    return Estimate.objects.filter(pk__in=list(sync.estimates_using(fixed, result.pk.__eq__)))


def original_row(result: QCResult) -> list[tuple[str, str]]:
    """Return the heading and text of each of the row's cells that holds anything, read again from the
    file.
    """
    if result.file.size > MAX_FILE_SHOWN:
        return []
    try:
        tables = read_tables(b"".join(files.parts_of(result.file)), result.file.name)
    except InputError:
        return []
    for source in find_headed_tables(tables, Mapping.of(result.file.source.mapping)):
        column = result.column if result.column >= 0 else None
        if source.table.sheet == result.sheet and (cells := source.cells_at(result.row, column)):
            return cells
    return []
