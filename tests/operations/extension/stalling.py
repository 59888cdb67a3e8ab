"""Lets a test stop one process at a chosen statement, and so kill it in the middle of a transaction."""

import os
import time
from contextlib import suppress
from pathlib import Path

from django.db.backends.signals import connection_created
from django.dispatch import receiver

FOLDER = Path(__file__).parent.parent


def stall_if_ordered(execute, sql, *rest):
    with suppress(FileNotFoundError):
        if sql.startswith((FOLDER / "stall").read_text()):
            taken = (FOLDER / "stall").rename(FOLDER / "taken")
            taken.write_text(str(os.getpid()))
            taken.rename(FOLDER / "stalled")
            while not (FOLDER / "released").exists():
                time.sleep(0.05)
    return execute(sql, *rest)


@receiver(connection_created)
def watch(connection, **details):
    if stall_if_ordered not in connection.execute_wrappers:
        connection.execute_wrappers.append(stall_if_ordered)
