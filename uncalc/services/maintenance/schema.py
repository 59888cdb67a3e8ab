"""Which migrations the database has had, and which this version knows."""

from collections.abc import Iterable
from functools import cache

from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder

from uncalc import __version__
from uncalc.errors import InputError

Migration = tuple[str, str]
"""An application's label and a migration's name."""


@cache
def _on_disk() -> MigrationLoader:
    return MigrationLoader(None)


def applied() -> set[Migration]:
    return set(MigrationRecorder(connection).applied_migrations())


def unknown(migrations: Iterable[Migration]) -> list[Migration]:
    """Return the migrations that only a later version has."""
    on_disk = _on_disk().disk_migrations
    known = {*on_disk, *(replaced for migration in on_disk.values() for replaced in migration.replaces)}
    return sorted(set(migrations) - known)


def is_current() -> bool:
    done = applied()
    return done >= set(_on_disk().graph.nodes) and not unknown(done)


def refuse_newer() -> None:
    if later := unknown(applied()):
        raise InputError.at(
            "",
            f"The database was last used by a newer version of uncalc than this one ({__version__}): "
            f"it has had the migration {'.'.join(later[-1])}. Install that version, or restore a backup "
            "from before the upgrade. Nothing was changed.",
        )


def require_current() -> None:
    refuse_newer()
    if not is_current():
        raise InputError.at("", "The database is not ready for this version. Run `uncalc upgrade` first.")
