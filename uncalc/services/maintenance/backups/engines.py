"""What backing up and restoring do differently on SQLite and on PostgreSQL."""

import sqlite3
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from django.apps import apps
from django.conf import settings
from django.db import connection, transaction
from django.db.models import Model
from django.utils import timezone

from uncalc.errors import InputError


def safekeeping_path(occasion: str, suffix: str) -> Path:
    """Return a new name in the folder of copies that uncalc makes by itself."""
    folder: Path = settings.DATA_FOLDER / "backups"
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    return folder / f"before-{occasion}-{timezone.now():%Y%m%d-%H%M%S-%f}{suffix}"


def _run(sql: str, *parameters: Any) -> list[tuple[Any, ...]]:
    with connection.cursor() as cursor:
        cursor.execute(sql, parameters or None)
        return list(cursor.fetchall()) if cursor.description else []


def _quoted(*names: str) -> str:
    return ", ".join(map(connection.ops.quote_name, names))


class SQLite:
    @contextmanager
    def snapshot(self) -> Iterator[None]:
        # Not `atomic`, which takes the write lock.
        _run("BEGIN DEFERRED")
        try:
            yield
        finally:
            connection.connection.rollback()

    def is_in_use(self) -> bool:
        """Return whether another process has the database open. With a write-ahead log, each holds a lock."""
        connection.close()
        if not (path := Path(connection.settings_dict["NAME"])).exists():
            return False
        with closing(sqlite3.connect(path, timeout=0, isolation_level=None)) as probe:
            try:
                probe.execute("PRAGMA locking_mode=EXCLUSIVE")
                probe.execute("BEGIN EXCLUSIVE")
            except sqlite3.DatabaseError as error:
                return error.sqlite_errorcode & 0xFF == sqlite3.SQLITE_BUSY
        return False

    def place_to_keep(self) -> Path | None:
        return safekeeping_path("restore", ".sqlite3")

    @contextmanager
    def replacement(self, kept: Path | None) -> Iterator[None]:
        """Work on an empty database, which at the end is copied over the real one in one transaction."""
        name = connection.settings_dict["NAME"]
        real = Path(name)
        connection.close()
        with tempfile.TemporaryDirectory(dir=real.parent, prefix=".restore-") as scratch:
            new = Path(scratch, real.name)
            connection.settings_dict["NAME"] = new
            try:
                yield
            finally:
                connection.close()
                connection.settings_dict["NAME"] = name
            with connection.wrap_database_errors:
                if kept:
                    self._keep(real, kept)
                self._copy(new, real)

    def _keep(self, real: Path, kept: Path) -> None:
        try:
            self._copy(real, kept)
        except sqlite3.OperationalError:
            raise
        except sqlite3.DatabaseError:
            # Too damaged to be read or written over.
            for ending in ("", "-wal", "-shm"):
                if (part := Path(f"{real}{ending}")).exists():
                    part.replace(f"{kept}{ending}")

    def _copy(self, source: Path, target: Path) -> None:
        def give_up_if_busy(status: int, remaining: int, total: int) -> None:
            if status in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED):
                raise InputError.at(
                    "", "The database is busy. Stop uncalc and try again. Nothing was changed."
                )

        with closing(sqlite3.connect(source, 30)) as reading, closing(sqlite3.connect(target, 30)) as writing:
            reading.backup(writing, progress=give_up_if_busy)

    @contextmanager
    def triggers_suspended(self, tables: list[str]) -> Iterator[None]:
        triggers = _run("SELECT name, sql FROM sqlite_master WHERE type = 'trigger'")
        for name, _ in triggers:
            _run(f"DROP TRIGGER {_quoted(name)}")
        yield
        for _, definition in triggers:
            _run(definition)

    def check_deferred_constraints(self) -> None:
        """Do nothing. Each step commits, which checks them."""

    def insert(self, table: str, columns: list[str], rows: Iterable[list[Any]]) -> None:
        places = ", ".join(["%s"] * len(columns))
        with connection.cursor() as cursor:
            cursor.executemany(f"INSERT INTO {_quoted(table)} ({_quoted(*columns)}) VALUES ({places})", rows)  # type: ignore[arg-type]

    def last_id(self, model: type[Model]) -> int | None:
        return (
            _run("SELECT max(seq) FROM sqlite_sequence WHERE name = %s", model._meta.db_table)[0][0] or None
        )

    def set_last_id(self, model: type[Model], last: int) -> None:
        _run("DELETE FROM sqlite_sequence WHERE name = %s", model._meta.db_table)
        _run("INSERT INTO sqlite_sequence (name, seq) VALUES (%s, %s)", model._meta.db_table, last)


class PostgreSQL:
    @contextmanager
    def snapshot(self) -> Iterator[None]:
        with transaction.atomic():
            _run("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
            # A server may be set to round the floats that it sends.
            _run("SET LOCAL extra_float_digits = 3")
            yield

    def is_in_use(self) -> bool:
        """Return whether another process of uncalc is connected."""
        return bool(
            _run(
                "SELECT 1 FROM pg_stat_activity WHERE datname = current_database() "
                "AND application_name = current_setting('application_name') AND pid <> pg_backend_pid()"
            )
        )

    def place_to_keep(self) -> Path | None:
        return None

    @contextmanager
    def replacement(self, kept: Path | None) -> Iterator[None]:
        """Work in one transaction, which begins by dropping uncalc's tables and their triggers' functions."""
        prefixes = ("django_", *(f"{app.label}_" for app in apps.get_app_configs()))
        with transaction.atomic():
            if ours := [name for name in connection.introspection.table_names() if name.startswith(prefixes)]:
                functions = _run(
                    "SELECT DISTINCT tgfoid::regprocedure::text FROM pg_trigger "
                    "WHERE NOT tgisinternal AND tgrelid::regclass::text = ANY(%s)",
                    ours,
                )
                _run(f"DROP TABLE {_quoted(*ours)} CASCADE")
                for (function,) in functions:
                    _run(f"DROP FUNCTION {function}")
            yield

    @contextmanager
    def triggers_suspended(self, tables: list[str]) -> Iterator[None]:
        for table in tables:
            _run(f"ALTER TABLE {_quoted(table)} DISABLE TRIGGER USER")
        yield
        for table in tables:
            _run(f"ALTER TABLE {_quoted(table)} ENABLE TRIGGER USER")
            _run(f"ANALYZE {_quoted(table)}")

    def check_deferred_constraints(self) -> None:
        """Run the deferred checks now.

        A table cannot be altered while checks on it wait for the end of the transaction.
        """
        connection.check_constraints()

    def insert(self, table: str, columns: list[str], rows: Iterable[list[Any]]) -> None:
        statement = f"COPY {_quoted(table)} ({_quoted(*columns)}) FROM STDIN"
        with connection.wrap_database_errors, connection.cursor() as cursor, cursor.copy(statement) as copy:
            for row in rows:
                copy.write_row(row)

    def _sequence(self, model: type[Model]) -> str:
        table, column = _quoted(model._meta.db_table), model._meta.pk.column
        return str(_run("SELECT pg_get_serial_sequence(%s, %s)", table, column)[0][0])

    def last_id(self, model: type[Model]) -> int | None:
        # Rows given their keys by hand do not advance the sequence.
        table, key = _quoted(model._meta.db_table), _quoted(str(model._meta.pk.column))
        [(last,)] = _run(
            f"SELECT greatest(pg_sequence_last_value(%s::regclass), max({key})) FROM {table}",
            self._sequence(model),
        )
        return last or None

    def set_last_id(self, model: type[Model], last: int) -> None:
        _run("SELECT setval(%s, %s)", self._sequence(model), last)


def engine() -> SQLite | PostgreSQL:
    return SQLite() if connection.vendor == "sqlite" else PostgreSQL()
