"""Writing an import's results, and its corrections of those that the log has."""

from collections.abc import Callable
from typing import Any

import numpy as np
from django.db import connection
from django.db.models import NOT_PROVIDED

from uncalc.models.log import Import, QCResult, ResultCorrection
from uncalc.readers.log.results import ResultRow, Results
from uncalc.readers.table import Column
from uncalc.services import bulk
from uncalc.services.catalogue.registers import MODELS, NameRegister
from uncalc.services.imports.outcome import Outcome
from uncalc.services.qc_results.loading import PLAIN_COLUMNS

_DESCRIPTIONS = (
    *("column", "material", "lot", "batch", "instrument", "qualifier", "dilution", "sample_name", "lab_id"),
    *("recovery_low", "recovery_high", "reported", "quantitation_limit", "reportable"),
)
"""What reading a file again may add to a result without changing it."""
_OPTIONAL = {
    field.name for field in QCResult._meta.fields if field.null or field.db_default is not NOT_PROVIDED
}


def write(
    source: Import,
    results: Results,
    outcome: Outcome,
    known: dict[str, NameRegister],
    progress: Callable[[float], None],
) -> dict[int, int | None]:
    """Write the results. Return those that stopped counting, each with any that took its place."""
    for batch in bulk.batches(outcome.heirs):
        QCResult.objects.filter(pk__in=batch).update(repeated=True)
    at = np.flatnonzero(outcome.is_stored)
    stored = results if len(at) == len(results) else results.take(at)
    files = dict(source.files.values_list("name", "pk"))
    more = {
        "file_id": stored.file.each(files.get, np.int64),
        "repeated": outcome.repeated[at],
        "version": outcome.versions[at],
        "key": Column(outcome.keys, at),
    }
    insert(stored, more, known, progress)
    _refresh(results, outcome.refreshed)
    if not outcome.heirs and not outcome.changes:
        return {}
    # Rows are numbered in the order of their insertion.
    written = QCResult.objects.filter(file__in=files.values()).order_by("pk").values_list("pk", flat=True)
    pks: dict[int | None, int] = dict(zip(at.tolist(), written, strict=True))
    ResultCorrection.objects.bulk_create(
        (
            ResultCorrection(
                old_id=change.old_pk or pks[change.old_position],
                new_id=pks.get(change.position),
                source=source,
                state=change.state,
                changes=[[text.replace("\0", "") for text in each] for each in change.differences],
                who=source.who,
                reason=f"{source.rereads} was read again"
                if change.by_rereading
                else f"{source} gave another version",
            )
            for change in outcome.changes
        ),
        batch_size=100,
    )
    heirs = {pk: pks.get(position) for pk, position in outcome.heirs.items()}
    carry_exclusions(heirs)
    return heirs


def carry_exclusions(heirs: dict[int, int | None]) -> None:
    """Keep out the results that take the place of ones that a person excluded."""
    for batch in bulk.batches(heirs):
        excluded = QCResult.objects.filter(pk__in=batch).exclude(judgement="").exclude(excluded="")
        for pk, reason, judgement in excluded.values_list("pk", "excluded", "judgement"):
            QCResult.objects.filter(pk=heirs[pk] or 0).update(excluded=reason, judgement=judgement)


def insert(
    results: Results,
    more: dict[str, Any],
    known: dict[str, NameRegister],
    progress: Callable[[float], None] = lambda share: None,
) -> None:
    """Insert results. `more` has the columns that say where each is from, and its identity."""
    storable = ((name, _storable(results, name)) for name in PLAIN_COLUMNS)
    arrays = {name: a for name, a in storable if name not in _OPTIONAL or not _is_default(name, a)}
    arrays |= more | {"excluded": arrays["left_out"], "judgement": Column.filled("", len(results))}
    for part in MODELS:
        known[part].enter(getattr(results, part).texts)
        arrays[f"{part}_id"] = getattr(results, part).each(known[part].find, np.int64)
    for start in range(0, len(results), bulk.ROWS_AT_ONCE):
        at = slice(start, start + bulk.ROWS_AT_ONCE)
        analysed = results.analysed[at].astype("datetime64[s]")
        columns = {name: _cells(array, at) for name, array in arrays.items()}
        columns["analysed"] = np.where(np.isnat(analysed), np.array(None), analysed.view(np.int64)).tolist()
        bulk.insert(QCResult, list(columns), zip(*columns.values(), strict=True))
        progress((start + len(analysed)) / len(results))


def _refresh(results: Results, refreshed: dict[int, int]) -> None:
    if not refreshed:
        return
    quote, at = connection.ops.quote_name, np.array(list(refreshed.values()))
    columns = [_cells(_storable(results, name), at) for name in _DESCRIPTIONS]
    assignments = ", ".join(f"{quote(name)} = %s" for name in _DESCRIPTIONS)
    with connection.cursor() as cursor:
        cursor.executemany(
            f"UPDATE {quote(QCResult._meta.db_table)} SET {assignments} WHERE id = %s",
            list(zip(*columns, refreshed, strict=True)),
        )


def _storable(results: Results, name: str) -> Any:
    """Return a column as every database can store it. PostgreSQL cannot store the null character."""
    column = getattr(results, name)
    if not isinstance(column, Column):
        infinite = column.dtype == float and np.isinf(column).any()
        return np.where(np.isinf(column), np.nan, column) if infinite else column
    if name == "sample_name":
        ids = results.sample_id
        if column.texts == ids.texts and np.array_equal(column.codes, ids.codes):
            return Column.filled("", len(column))
    return Column([text[:500].replace("\0", "") for text in column.texts], column.codes)


def _is_default(name: str, column: Any) -> bool:
    if isinstance(column, Column):
        return not any(column.texts)
    default = ResultRow._field_defaults[name]
    return bool((np.isnan(column) if default is None else column == default).all())


def _cells(column: Any, at: Any) -> list[Any]:
    return (
        Column(column.texts, column.codes[at]).cells()
        if isinstance(column, Column)
        else bulk.cells(column[at])
    )
