"""Making the data folder and the database ready for this version."""

import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from django.conf import settings
from django.core.management import call_command
from django.core.management.commands import migrate
from django.db import connection, transaction

from uncalc.errors import InputError
from uncalc.models import guards
from uncalc.models.history import Action
from uncalc.services import history, locks
from uncalc.services.maintenance import schema
from uncalc.services.maintenance.backups.create import back_up
from uncalc.services.maintenance.backups.engines import engine, safekeeping_path


class _Migrate(migrate.Command):
    def migration_progress_callback(self, action: str, *details: Any, **more: Any) -> None:
        engine().check_deferred_constraints()


def upgrade(tell: Callable[[str], object] = lambda news: None) -> None:
    """Create or migrate the database, wholly or not at all, backing up an SQLite one first."""
    if connection.vendor == "sqlite":
        with _naming_the_folder():
            settings.DATA_FOLDER.mkdir(mode=0o700, parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=settings.DATA_FOLDER).close()
    with _naming_the_folder():
        str(settings.SECRET_KEY)
    with locks.held("upgrade"):
        schema.refuse_newer()
        if not schema.is_current():
            if connection.vendor == "sqlite" and schema.applied():
                path = safekeeping_path("upgrade", ".zip")
                tell(f"Upgrading the database, after backing it up to {path}")
                back_up(path)
            # In one transaction, since Django commits some migrations before it records them.
            with connection.constraint_checks_disabled(), transaction.atomic():
                call_command(_Migrate(), verbosity=0, interactive=False)
    restore_guards(tell)


def restore_guards(tell: Callable[[str], object]) -> None:
    """Put back the triggers that guard the records, if any is missing, and note that in the history."""
    with locks.held("upgrade"):
        if not (schema.is_current() and (missing := guards.missing())):
            return
        with transaction.atomic():
            guards.install()
            reason = f"{len(missing)} of the triggers that guard the records were missing, and are back."
            action = Action("database.guards_restored", "Restored the database's guards")
            history.record("uncalc", action, "The database", reason=reason)
            tell(reason)


@contextmanager
def _naming_the_folder() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError.at(
            "",
            f"The data folder {settings.DATA_FOLDER} cannot be written to ({error.strerror}). "
            "Set UNCALC_DATA to a folder that can.",
        ) from None
