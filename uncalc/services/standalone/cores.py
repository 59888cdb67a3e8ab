"""Spreading a command's calculations over the machine's cores."""

import gc
import multiprocessing
import os
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from typing import Any, TypeVar

T = TypeVar("T")

MIN_EACH = 100
MAX_PROCESSES = 8
_work: Callable[[int], Any]


def on_every_core(work: Callable[[int], T], count: int) -> Iterator[T]:
    """Yield `work(n)` for each n in order. Only on Linux is it safe to fork, and so share the data."""
    global _work
    processes = (
        min(len(os.sched_getaffinity(0)), count // MIN_EACH, MAX_PROCESSES) if sys.platform == "linux" else 1
    )
    try:
        pool = ProcessPoolExecutor(processes, multiprocessing.get_context("fork")) if processes > 1 else None
    except (OSError, NotImplementedError):
        pool = None  # Some containers have no semaphores.
    if not pool:
        yield from map(work, range(count))
        return
    _work = work
    # The first loads the method, which each process would otherwise do for itself.
    yield work(0)
    gc.freeze()  # Or each process would copy the pages that a collection touches.
    with pool:
        yield from pool.map(_do, range(1, count), chunksize=MIN_EACH // 4)


def _do(number: int) -> Any:
    return _work(number)
