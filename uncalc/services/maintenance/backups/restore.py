"""Restoring a backup: the tables are built as they were when it was made, filled, and then migrated."""

import time
from pathlib import Path
from typing import Any

from django.db import DatabaseError, DataError, IntegrityError, connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.models import Model

from uncalc.errors import InputError
from uncalc.models import guards
from uncalc.models.history import Action
from uncalc.services import history, locks
from uncalc.services.maintenance.backups import archive, carry_over, tables
from uncalc.services.maintenance.backups.engines import engine

# Time for a process that has just been told to stop to let go.
_SECONDS_TO_STOP = 3


def restore(path: Path, *, overwrite: bool = False) -> tuple[archive.Manifest, list[str]]:
    """Restore all of a backup or none of it. Return its manifest, and what an administrator must know."""
    with archive.opened(path) as backup:
        replacing = _holds_data()
        if replacing and not overwrite:
            raise InputError.at(
                "",
                "This installation already holds data, and a restore replaces all of it. "
                "Add --overwrite if you mean that, or restore into a new data folder or database. "
                "Nothing was changed.",
            )
        _require_stopped()
        # A server that starts meanwhile waits for this lock.
        with locks.held("upgrade"):
            try:
                return backup.manifest, _replace(backup, path.name) if replacing else _fill_empty(backup)
            except (DataError, IntegrityError) as error:
                raise InputError.at(
                    str(path), f"holds something that this database refuses, so nothing was changed: {error}"
                ) from None


def _require_stopped() -> None:
    deadline = time.monotonic() + _SECONDS_TO_STOP
    while engine().is_in_use():
        if time.monotonic() > deadline:
            raise InputError.at(
                "",
                "uncalc is running, or another program has its database open. Stop the server and its "
                "task workers, and restore again. Nothing was changed.",
            )
        time.sleep(0.2)


def _fill_empty(backup: archive.Backup) -> list[str]:
    with engine().replacement(None):
        _rebuild(backup)
    return []


def _replace(backup: archive.Backup, name: str) -> list[str]:
    replaced, kept = carry_over.read_replaced(), engine().place_to_keep()
    with engine().replacement(kept):
        _rebuild(backup)
        notes = carry_over.carry_over(replaced)
        reason = " ".join([f"The data were replaced by a backup made at {backup.manifest.made_at}.", *notes])
        history.record(carry_over.ACTOR, Action("backup.restored", "Restored backup"), name, reason=reason)
    return [*notes, f"The database that was here is kept as {kept}"] if kept else notes


def _holds_data() -> bool:
    try:
        with connection.cursor() as cursor:
            for table in connection.introspection.table_names(cursor):
                if table.startswith("uncalc_"):
                    cursor.execute(f"SELECT 1 FROM {connection.ops.quote_name(table)} LIMIT 1")
                    if cursor.fetchone():
                        return True
    except DatabaseError as error:
        # Exactly this class means a damaged SQLite file, which is a good reason to restore.
        if type(error) is not DatabaseError:
            raise
        return True
    return False


def _after_each_migration(action: str, *details: Any) -> None:
    engine().check_deferred_constraints()


def _rebuild(backup: archive.Backup) -> None:
    migrations = backup.manifest.migrations
    executor = MigrationExecutor(connection, _after_each_migration)
    loader = executor.loader
    if not set(migrations) <= set(loader.graph.nodes):
        # The backup lies among migrations that have since been squashed into one.
        loader.replace_migrations = False  # type: ignore[attr-defined]
        loader.build_graph()
    steps = dict.fromkeys(step for target in migrations for step in loader.graph.forwards_plan(target))
    executor.migrate(migrations, plan=[(loader.graph.nodes[step], False) for step in steps])

    models = tables.models_at(loader, migrations)
    expected = {
        name: {field.column for field in tables.stored_fields(model)} for name, model in models.items()
    }
    if expected != {name: set(table.columns) for name, table in backup.manifest.tables.items()}:
        raise InputError.at(
            backup.name, "does not have the tables of the version it names. Nothing was changed."
        )
    with transaction.atomic(), engine().triggers_suspended(list(models)):
        for model in models.values():
            _fill(model, backup)
        engine().check_deferred_constraints()

    executor = MigrationExecutor(connection, _after_each_migration)
    executor.migrate(executor.loader.graph.leaf_nodes())
    guards.install()


def _fill(model: type[Model], backup: archive.Backup) -> None:
    name = model._meta.db_table
    table = backup.manifest.tables[name]
    fields = {field.column: field for field in tables.stored_fields(model)}
    decoders = [tables.decoder(fields[column], backup.file) for column in table.columns]
    with connection.cursor() as cursor:
        # A migration may have put rows there, which the backup has too.
        cursor.execute(f"DELETE FROM {connection.ops.quote_name(name)}")
    engine().insert(name, table.columns, tables.converted(backup.rows(name), decoders))
    if table.last_id:
        engine().set_last_id(model, table.last_id)
