"""A database that cannot take a change just now: it is busy, full or out of reach."""

import errno
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from django.db import Error, OperationalError, connection

BUSY = "uncalc is busy with a long job, such as a large import, and cannot save anything else just now."
FULL = "The server's disk is full, so uncalc cannot save. Tell an administrator. Saved work is safe."
UNREACHABLE = "uncalc's database does not answer. If this lasts, tell an administrator."

_BY_SQLITE_CODE = {
    sqlite3.SQLITE_BUSY: BUSY,
    sqlite3.SQLITE_FULL: FULL,
    sqlite3.SQLITE_IOERR: "The server's disk is full or failing, so nothing saves. Tell an administrator.",
}
# PostgreSQL's lock_not_available and disk_full; and no answer at all, or a shutdown.
_BY_SQLSTATE = {"55P03": BUSY, "53100": FULL, None: UNREACHABLE, "57P01": UNREACHABLE}


def explain(error: BaseException) -> str | None:
    """Return what to tell a person, if an error is one of those that waiting or making room will cure."""
    if isinstance(error, OSError):
        return FULL if error.errno in (errno.ENOSPC, errno.EDQUOT) else None
    cause = error.__cause__ if isinstance(error, OperationalError) else error
    if isinstance(cause, sqlite3.OperationalError):
        return _BY_SQLITE_CODE.get(getattr(cause, "sqlite_errorcode", 0) & 0xFF)
    return _BY_SQLSTATE.get(getattr(cause, "sqlstate", "")) if isinstance(error, OperationalError) else None


@contextmanager
def waiting_at_most(seconds: float) -> Iterator[None]:
    """Give up on a lock after so long, with an error that `explain` knows."""
    connection.cursor().close()  # Which connects, and replaces a connection that has died.
    raw, milliseconds = connection.connection, max(1, round(1000 * seconds))
    if connection.vendor == "sqlite":
        ask, tell = "PRAGMA busy_timeout", "PRAGMA busy_timeout = {}"
    else:
        ask, tell = "SHOW lock_timeout", "SET lock_timeout = '{}'"
    with connection.wrap_database_errors:
        [before] = raw.execute(ask).fetchone()
        raw.execute(tell.format(milliseconds))
    try:
        yield
    finally:
        with suppress(Error), connection.wrap_database_errors:  # The connection may have been lost.
            raw.execute(tell.format(before))
