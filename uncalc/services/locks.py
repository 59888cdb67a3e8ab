"""Named locks between processes. One is let go when its holder ends, however that happens."""

import hashlib
import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from django.conf import settings
from django.db import connection, connections


@contextmanager
def held_if_free(name: str) -> Iterator[bool]:
    with _in_file(name) if connection.vendor == "sqlite" else _in_postgresql(name) as taken:
        yield taken


@contextmanager
def held(name: str) -> Iterator[None]:
    while True:
        with held_if_free(name) as taken:
            if taken:
                yield
                return
        time.sleep(0.2)


def discard(name: str) -> None:
    """Tidy away a lock that will never be needed again."""
    if connection.vendor == "sqlite":
        # Windows refuses while another process is looking at it.
        with suppress(PermissionError):
            _path(name).unlink(missing_ok=True)


def _path(name: str) -> Path:
    return Path(settings.DATA_FOLDER, "locks", name)


@contextmanager
def _in_file(name: str) -> Iterator[bool]:
    """Take SQLite's own lock on an empty file, which works alike on every system."""
    _path(name).parent.mkdir(parents=True, exist_ok=True)
    with closing(sqlite3.connect(_path(name), timeout=0, isolation_level=None)) as file:
        try:
            file.execute("PRAGMA journal_mode=OFF")
            file.execute("BEGIN IMMEDIATE")
            taken = True
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                raise
            taken = False
        yield taken


@contextmanager
def _in_postgresql(name: str) -> Iterator[bool]:
    """Take an advisory lock on a connection of its own, which the holder's work cannot close."""
    key = int.from_bytes(hashlib.sha256(name.encode()).digest()[:8], signed=True)
    with closing(connections.create_connection("default")) as own, own.cursor() as cursor:
        cursor.execute("SELECT pg_try_advisory_lock(%s)", [key])
        yield cursor.fetchone()[0]
