"""The task worker of `uncalc serve`: a process that is restarted if it dies, and ends with the server."""

import multiprocessing
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from uncalc.processes import start_child


@contextmanager
def task_worker() -> Iterator[None]:
    stopping = threading.Event()
    keeper = threading.Thread(target=_keep_running, args=[stopping], daemon=True)
    keeper.start()
    try:
        yield
    finally:
        stopping.set()
        keeper.join()


def _keep_running(stopping: threading.Event) -> None:
    pause = 1
    while not stopping.is_set():
        process = multiprocessing.get_context("spawn").Process(target=_work)
        try:
            process.start()
        except OSError as error:
            fault = f"could not start ({error.strerror})"
        else:
            ticks = 0
            while process.is_alive() and not stopping.wait(0.25):
                ticks += 1
            # The database undoes what a task had not committed, and the next worker marks it failed.
            process.kill()
            process.join()
            fault = f"stopped (exit code {process.exitcode})"
            pause = 1 if ticks > 40 else pause
        if not stopping.is_set():
            print(f"The task worker {fault}. Starting another.", file=sys.stderr, flush=True)
            stopping.wait(pause)
            pause = min(pause * 2, 30)


def _work() -> None:
    start_child()
    from uncalc.services.jobs.worker import Worker
    from uncalc.services.maintenance.backups import daily

    daily.start(daily.folder())
    Worker().run()
