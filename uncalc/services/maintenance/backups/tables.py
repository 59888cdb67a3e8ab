"""The tables that a set of migrations gives, and their values as JSON.

The models come from the migrations and not from today's code. So a new model or column needs nothing here,
and a database or a backup from an earlier version is read as that version knew it.
"""

from collections.abc import Callable, Iterable
from typing import Any

from django.db import connections
from django.db.migrations.loader import MigrationLoader
from django.db.models import BinaryField, Field, JSONField, Model
from django.utils.duration import duration_iso_string

from uncalc.services.maintenance.schema import Migration

# Sign-ins and failed attempts at them do not outlive a restore.
TRANSIENT_APPS = ("axes", "sessions")

Convert = Callable[[Any], Any]

_AS_TEXT: dict[str, Convert] = {
    "DateField": lambda value: value.isoformat(),
    "DateTimeField": lambda value: value.isoformat(),
    "TimeField": lambda value: value.isoformat(),
    "DurationField": duration_iso_string,
    "DecimalField": str,
    "UUIDField": str,
}


def models_at(loader: MigrationLoader, migrations: Iterable[Migration]) -> dict[str, type[Model]]:
    nodes = sorted(migrations)
    if not nodes:
        return {}
    return {
        model._meta.db_table: model
        for model in loader.project_state(nodes).apps.get_models(include_auto_created=True)
        if model._meta.managed and not model._meta.proxy and model._meta.app_label not in TRANSIENT_APPS
    }


def stored_fields(model: type[Model]) -> "list[Field[Any, Any]]":
    return [field for field in model._meta.local_concrete_fields if not field.generated]


def _kind(field: "Field[Any, Any]") -> "Field[Any, Any]":
    while field.is_relation:
        field = field.target_field  # type: ignore[attr-defined]
    return field


def is_binary(field: "Field[Any, Any]") -> bool:
    return isinstance(field, BinaryField)


def is_json(field: "Field[Any, Any]") -> bool:
    """Return whether a field holds JSON.

    Such a value is kept as the database's own text, which also tells JSON's null from SQL's.
    """
    return isinstance(field, JSONField)


def encoder(field: "Field[Any, Any]", keep_file: Convert) -> Convert | None:
    return keep_file if is_binary(field) else _AS_TEXT.get(_kind(field).get_internal_type())


def decoder(field: "Field[Any, Any]", read_file: Convert) -> Convert | None:
    kind, database = _kind(field), connections["default"]
    if kind.get_internal_type() in _AS_TEXT:
        return lambda text: kind.get_db_prep_save(kind.to_python(text), database)
    return read_file if is_binary(field) else None


def converted(rows: Iterable[Iterable[Any]], converters: list[Convert | None]) -> Iterable[list[Any]]:
    needed = [(position, convert) for position, convert in enumerate(converters) if convert]
    for given in rows:
        row = list(given)
        for position, convert in needed:
            if row[position] is not None:
                row[position] = convert(row[position])
        yield row
