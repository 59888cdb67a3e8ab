"""A pool of processes for work that should use every core."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager

import django


def core_count() -> int:
    """Return how many cores this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def process_pool(size: int) -> Iterator[ProcessPoolExecutor]:
    """Give a pool whose processes have Django set up, give way to the pages, and end with their parent."""
    pool = ProcessPoolExecutor(size, multiprocessing.get_context("spawn"), initializer=_start_helper)
    try:
        yield pool
    finally:
        pool.shutdown(cancel_futures=True)


def start_child() -> None:
    """Set up a spawned process, and end it when its parent ends, however that happens."""
    # Ctrl+C reaches this process too, but stopping it is its parent's job.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    django.setup()


def _start_helper() -> None:
    if hasattr(os, "nice"):
        os.nice(5)
    start_child()


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(0)
