"""How far a job has got, told in a way that can be seen while its transaction is still open."""

import json
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path

from django.conf import settings
from django.db import connection, connections

from uncalc.models.log import Job
from uncalc.services.progress import Progress

_SECONDS_BETWEEN = 0.2


@contextmanager
def reporting(job: Job) -> Iterator[Progress]:
    """Give the function by which a job reports its progress.

    SQLite has one writer, so there it goes in a file. On PostgreSQL it has a connection of its own.
    """
    last = 0.0
    with ExitStack() as stack:
        if connection.vendor == "sqlite":
            own = None
            _path(job).parent.mkdir(parents=True, exist_ok=True)
            stack.callback(_remove, job)
        else:
            own = stack.enter_context(closing(connections.create_connection("default")))

        def report(share: float, step: str) -> None:
            nonlocal last
            if time.monotonic() - last < _SECONDS_BETWEEN:
                return
            last, text = time.monotonic(), json.dumps([round(100 * share), step])
            if own is not None:
                with own.cursor() as cursor:
                    cursor.execute(
                        f"UPDATE {Job._meta.db_table} SET progress = %s WHERE id = %s", [text, job.pk]
                    )
                return
            # Windows refuses while the file is being read. The next report will do.
            with suppress(OSError):
                _path(job).with_suffix(".new").write_text(text, encoding="utf-8")
                _path(job).with_suffix(".new").replace(_path(job))

        yield report


def reported(job: Job) -> tuple[int, str]:
    """Return the percentage done, and the present step."""
    text = job.progress
    with suppress(OSError):
        text = text or _path(job).read_text(encoding="utf-8")
    percent, step = json.loads(text) if text else (0, "Starting")
    return percent, step


def _path(job: Job) -> Path:
    return Path(settings.DATA_FOLDER, "progress", f"{job.task}.json")


def _remove(job: Job) -> None:
    with suppress(OSError):
        _path(job).unlink()
