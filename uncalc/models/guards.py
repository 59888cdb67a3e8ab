"""Triggers by which the database itself refuses to alter a record or the history.

They are in no migration, because SQLite alters a table by rebuilding it, which drops its triggers and
trips over those that mention it. They are lifted before migrating, and written afresh afterwards.
A stop in between leaves none, so every start looks for them too.
They stop mistakes and stray scripts. Whoever owns the database can remove them.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from django.db import connection, transaction

PREFIX = "uncalc_guard"
_RECORD = "An approved estimate cannot be changed or deleted."
_HISTORY = "The history cannot be changed or deleted."
_KEPT = {
    **{f"uncalc_{model}": _RECORD for model in ("record", "issuedreport", "recordlogo", "answer")},
    "uncalc_historyentry": _HISTORY,
}


class Guard(NamedTuple):
    table: str
    event: str
    condition: str = "TRUE"
    message: str = _RECORD

    @property
    def name(self) -> str:
        return f"{PREFIX}_{self.table.removeprefix('uncalc_')}_{self.event.lower()}"


def install() -> None:
    with transaction.atomic(), connection.cursor() as cursor:
        lift()
        if not set(_KEPT) <= set(connection.introspection.table_names()):
            return  # Migrated back to before there were records.
        for statement in _for_sqlite() if connection.vendor == "sqlite" else _for_postgresql():
            cursor.execute(statement)


def missing() -> set[str]:
    """Return the names of the guards that are absent or switched off, in a database of this version."""
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            wanted = _sqlite_guards()
            cursor.execute("SELECT name FROM sqlite_master WHERE type = 'trigger'")
        else:
            wanted = _postgresql_guards()
            cursor.execute(
                "SELECT tgname FROM pg_trigger WHERE tgenabled IN ('O', 'A') AND pg_table_is_visible(tgrelid)"
            )
        return {guard.name for guard in wanted} - {name for (name,) in cursor.fetchall()}


def lift() -> None:
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute("SELECT name FROM sqlite_master WHERE type = 'trigger'")
            for name in [name for (name,) in cursor.fetchall() if name.startswith(PREFIX)]:
                cursor.execute(f"DROP TRIGGER {name}")
        else:
            cursor.execute(f"DROP FUNCTION IF EXISTS {PREFIX}() CASCADE")


@contextmanager
def lifted() -> Iterator[None]:
    lift()
    try:
        yield
    finally:
        install()


def _approved(estimate: str) -> str:
    return f"EXISTS (SELECT 1 FROM uncalc_record WHERE estimate_id = {estimate})"


def _guards(differs: str) -> Iterator[Guard]:
    for table, message in _KEPT.items():
        yield Guard(table, "UPDATE", message=message)
        yield Guard(table, "DELETE", message=message)
    with connection.cursor() as cursor:
        # Not Django's introspection, which on SQLite waits for the write lock.
        cursor.execute("SELECT * FROM uncalc_estimate LIMIT 0")
        columns = [column[0] for column in cursor.description]
    free = ("status", "version", "changed_at", "field_id")
    frozen = [name for name in columns if name not in free]
    altered = " OR ".join(f'NEW."{name}" {differs} OLD."{name}"' for name in frozen)
    moves_on = "OLD.status = 'approved' AND NEW.status IN ('superseded', 'withdrawn')"
    # When two fields are merged, their estimates go to the one that stays. A record keeps its own names.
    merged = (
        "EXISTS (SELECT 1 FROM uncalc_mergedfield WHERE former = OLD.field_id AND field_id = NEW.field_id)"
    )
    if "uncalc_mergedfield" not in connection.introspection.table_names():
        merged = "FALSE"
    allowed = f"NEW.field_id = OLD.field_id AND {moves_on} OR NEW.status = OLD.status AND {merged}"
    yield Guard("uncalc_estimate", "UPDATE", f"{_approved('OLD.id')} AND ({altered} OR NOT ({allowed}))")
    yield Guard("uncalc_estimate", "DELETE", _approved("OLD.id"))
    old, new = _approved("OLD.estimate_id"), _approved("NEW.estimate_id")
    yield Guard("uncalc_qcseries", "INSERT", new)
    yield Guard("uncalc_qcseries", "UPDATE", f"{old} OR {new}")
    yield Guard("uncalc_qcseries", "DELETE", old)


def _sqlite_guards() -> list[Guard]:
    guards = list(_guards("IS NOT"))
    # INSERT OR REPLACE deletes a row without firing its trigger.
    guards.append(Guard("uncalc_estimate", "INSERT", _approved("NEW.id")))
    for table, message in _KEPT.items():
        with connection.cursor() as cursor:
            key = connection.introspection.get_primary_key_column(cursor, table)
        guards.append(Guard(table, "INSERT", f"NEW.{key} IN (SELECT {key} FROM {table})", message))
    return guards


def _for_sqlite() -> Iterator[str]:
    for guard in _sqlite_guards():
        yield (
            f"CREATE TRIGGER {guard.name} BEFORE {guard.event} ON {guard.table} WHEN {guard.condition} "
            f"BEGIN SELECT RAISE(ABORT, '{guard.message}'); END"
        )


def _postgresql_guards() -> list[Guard]:
    guards = list(_guards("IS DISTINCT FROM"))
    guards += [
        Guard(table, "TRUNCATE", message=message)
        for table, message in {**_KEPT, "uncalc_qcseries": _RECORD}.items()
    ]
    return guards


def _for_postgresql() -> Iterator[str]:
    guards = _postgresql_guards()
    branches = "".join(
        f"IF TG_NAME = '{guard.name}' THEN IF {guard.condition} THEN "
        f"RAISE integrity_constraint_violation USING MESSAGE = '{guard.message}'; END IF; END IF; "
        for guard in guards
    )
    yield (
        f"CREATE FUNCTION {PREFIX}() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN {branches}"
        "IF TG_OP = 'DELETE' THEN RETURN OLD; END IF; RETURN NEW; END $$"
    )
    for guard in guards:
        each = "STATEMENT" if guard.event == "TRUNCATE" else "ROW"
        yield (
            f"CREATE TRIGGER {guard.name} BEFORE {guard.event} ON {guard.table} "
            f"FOR EACH {each} EXECUTE FUNCTION {PREFIX}()"
        )
