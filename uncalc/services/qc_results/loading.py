"""Stored results and materials, loaded in the form that the readers give them."""

import datetime as dt
from collections.abc import Collection, Sequence
from dataclasses import fields
from functools import cached_property
from typing import Any

import numpy as np
from django.db.models import IntegerField, QuerySet
from django.db.models.functions import Cast, Coalesce
from numpy.typing import NDArray

from uncalc.models.log import ImportFile, QCResult
from uncalc.models.materials import AssignedValue, Material
from uncalc.quantities.units import spelling
from uncalc.readers.log.arrays import filled
from uncalc.readers.log.materials import MaterialRow
from uncalc.readers.log.results import ARRAY_TYPES, Results
from uncalc.readers.table import Column, Indices
from uncalc.services import bulk
from uncalc.services.catalogue.registers import MODELS

_NO_DATE = np.iinfo(np.int64).min
_STORED = {field.name for field in QCResult._meta.fields} - {*MODELS, "file", "analysed"}
PLAIN_COLUMNS: dict[str, Any] = {
    field.name: Column if field.type == "Column" else ARRAY_TYPES[str(field.type)]
    for field in fields(Results)
    if field.name in _STORED
}
"""The columns of `Results` that are stored as they are, with their types."""
_KEYS = dict.fromkeys(("pk", *MODELS, "file", "analysed"), "int64")


class StoredResults:
    """Results as their files gave them, oldest first, from a number of queries that does not grow.

    `results.left_out` is the stored column named by `reason`. `more` names other columns, with their types.
    Those in `omit` are left blank.
    """

    def __init__(
        self,
        queries: Sequence[QuerySet[QCResult]],
        reason: str = "excluded",
        more: dict[str, Any] | None = None,
        omit: Collection[str] = (),
    ) -> None:
        plain = {
            reason if name == "left_out" else name: kind
            for name, kind in PLAIN_COLUMNS.items()
            if name not in omit
        }
        found = _columns(queries, _KEYS | plain | (more or {}))
        # Undated results come first, so that they are never taken for the latest.
        order = np.lexsort((found["pk"], found["analysed"]))
        found = {name: c.take(order) if isinstance(c, Column) else c[order] for name, c in found.items()}
        self.more = {name: found.pop(name) for name in more or {}}
        self.ids: Indices = found.pop("pk")
        self.analyte, self.matrix, self.technology = (found[part] for part in MODELS)
        self.file: Indices = found["file"]
        found["file"] = _names(ImportFile.objects.all(), self.file)
        for name, model in MODELS.items():
            found[name] = _names(model._default_manager.all(), found[name])
        found["analysed"] = found["analysed"].view("datetime64[s]")
        found["left_out"] = found.pop(reason)
        found["sample_name"] = found["sample_id"].replaced(filled(found["sample_name"]), found["sample_name"])
        self.results = Results.of(len(order), **found)

    @cached_property
    def imported(self) -> NDArray[np.datetime64]:
        """When each result's file first entered the log, in UTC."""
        pks, inverse = np.unique(self.file, return_inverse=True)
        when = Coalesce("source__rereads__imported_at", "source__imported_at")
        found = dict(_within(ImportFile.objects.all(), pks).values_list("pk", when))
        times = [at and at.astimezone(dt.UTC).replace(tzinfo=None) for at in map(found.get, pks.tolist())]
        return np.array(times, "datetime64[us]")[inverse]


def material_rows() -> list[MaterialRow]:
    """Return the laboratory's materials: a row for each assigned value, and one for a lot that has none."""
    lots = {
        pk: MaterialRow(
            name,
            kind,
            matrix or "",
            lot,
            start,
            end,
            aliases=tuple(aliases),
            technology=technology or "",
            pk=pk,
        )
        for pk, name, kind, matrix, lot, start, end, aliases, technology in Material.objects.values_list(
            *("pk", "name", "kind", "matrix__name", "lot", "first_day", "last_day"),
            *("sample_names", "technology__name"),
        )
    }
    if not lots:
        return []
    figures = ("value", "standard", "low", "high", "limits_are_recoveries")
    rows = [
        lots[pk]._replace(
            analyte=analyte or "", units=spelling(units), **dict(zip(figures, rest, strict=True))
        )
        for pk, analyte, units, *rest in AssignedValue.objects.values_list(
            "material", "analyte__name", "units", *figures
        )
        if pk in lots
    ]
    valued = {row.pk for row in rows}
    return rows + [lot for pk, lot in lots.items() if pk not in valued]


def _within(query: QuerySet[Any], pks: Indices) -> QuerySet[Any]:
    return query.filter(pk__range=(int(pks[0]), int(pks[-1]))) if len(pks) else query.none()


def _names(query: QuerySet[Any], numbers: Indices) -> Column:
    pks, inverse = np.unique(numbers, return_inverse=True)
    names = dict(_within(query, pks).values_list("pk", "name"))
    return Column([names.get(pk, "") for pk in pks.tolist()], inverse)


def _columns(queries: Sequence[QuerySet[QCResult]], types: dict[str, Any]) -> dict[str, Any]:
    parts: dict[str, list[Any]] = {name: [] for name in types}
    # SQLite's own booleans would each be converted by a call to Python.
    selected = [Cast(name, IntegerField()) if kind == "bool" else name for name, kind in types.items()]
    for query in queries:
        for columns in bulk.columns_of(query.values_list(*selected)):
            for (name, kind), cells in zip(types.items(), columns, strict=True):
                if name == "analysed" and None in cells:
                    cells = tuple(_NO_DATE if cell is None else cell for cell in cells)
                parts[name].append(_column(cells, kind))
    return {
        name: Column.joined(parts[name])
        if kind is Column
        else np.concatenate([np.zeros(0, kind), *parts[name]])
        for name, kind in types.items()
    }


def _column(cells: tuple[Any, ...], kind: Any) -> Any:
    if cells[0] == cells[-1] and cells.count(cells[0]) == len(cells):  # As most of the optional columns are.
        return (
            Column.filled(cells[0], len(cells))
            if kind is Column
            else np.array(cells[:1], kind).repeat(len(cells))
        )
    return Column.of(cells) if kind is Column else np.array(cells, kind)
