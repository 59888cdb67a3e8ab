"""The settings that take more than a line to read from the environment."""

import os
import sqlite3
import sys
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NoReturn
from urllib.parse import SplitResult, urlsplit
from zoneinfo import ZoneInfo

import environ


def _refuse(message: str) -> NoReturn:
    # Django would swallow an exception from its settings, and report an unknown command instead.
    print(message, file=sys.stderr)
    sys.exit(2)


class _FolderMakingConnection(sqlite3.Connection):
    def __init__(self, database: str | Path, *args: Any, **options: Any) -> None:
        Path(database).parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        super().__init__(database, *args, **options)


def database(url: str, folder: Path) -> dict[str, Any]:
    if not url:
        return {
            "ENGINE": "django.db.backends.sqlite3",
            "NAME": folder / "uncalc.sqlite3",
            # A transaction takes the write lock at its start, so writers queue and none fails half-way.
            "OPTIONS": {
                "factory": _FolderMakingConnection,
                "transaction_mode": "IMMEDIATE",
                "timeout": 60,
                "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL;",
            },
        }
    try:
        given = environ.Env.db_url_config(url) if url.startswith(("postgres://", "postgresql://")) else {}
    except ValueError:
        given = {}
    if not given.get("NAME"):
        _refuse(
            "DATABASE_URL must look like postgres://USER:PASSWORD@HOST:5432/NAME, with signs in the "
            "password percent-encoded. Leave it unset to use SQLite."
        )
    if not find_spec("psycopg"):
        _refuse(
            "DATABASE_URL selects PostgreSQL, whose driver, psycopg, is not installed. "
            'In uncalc\'s source folder, run: pip install ".[server]"'
        )
    options = {"connect_timeout": 10, "application_name": "uncalc", **given.get("OPTIONS", {})}
    return {"CONN_MAX_AGE": 60, "CONN_HEALTH_CHECKS": True, **given, "OPTIONS": options}


def address(url: str) -> SplitResult | None:
    """Return the address at which people reach a server, if one is given."""
    if not url:
        return None
    try:
        parts = urlsplit(url.strip().rstrip("/").lower())
        if parts.scheme in ("http", "https") and parts.hostname and not parts.path and parts.port != 0:
            return parts
    except ValueError:
        pass
    _refuse(f"UNCALC_URL must look like https://uncalc.example.org, with no path. It is {url}")


def time_zone(named: str) -> str:
    """Return the zone named, or else this computer's, or else UTC."""
    if named:
        if not _is_zone(named):
            _refuse(f"UNCALC_TIME_ZONE must be a name such as America/Toronto. It is {named}")
        return named
    local = os.environ.get("TZ", "").lstrip(":") or os.path.realpath("/etc/localtime")
    local = local.rpartition("zoneinfo/")[2]
    return local if _is_zone(local) else "UTC"


def _is_zone(name: str) -> bool:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        return False
    return True
