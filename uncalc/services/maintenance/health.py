"""Whether the installation is fit for use, and what every server and worker does as it starts."""

import logging
from functools import cache

from django.db import Error, connections
from django.db.backends.base.base import BaseDatabaseWrapper

from uncalc.models import guards
from uncalc.services.maintenance import schema
from uncalc.services.maintenance.upgrade import restore_guards

logger = logging.getLogger(__name__)

UNGUARDED = "Triggers that guard the records are missing. Run `uncalc upgrade`, or start uncalc again."


def fault() -> str:
    """Return why the database is not fit for use, or nothing if it is."""
    try:
        if not schema.is_current():
            return "The database does not match this version of uncalc."
        return UNGUARDED if guards.missing() else ""
    except (Error, OSError):
        return "The database does not answer."


@cache
def start_process() -> BaseDatabaseWrapper:
    """Restore the guards, and return a connection that stays open so that a restore sees this process.

    It does so once. Call it after any fork.
    """
    restore_guards(logger.error)
    idle = connections.create_connection("default")
    with idle.cursor() as cursor:
        cursor.execute("SELECT 1" if idle.vendor != "sqlite" else "SELECT count(*) FROM sqlite_master")
        cursor.fetchall()
    return idle
