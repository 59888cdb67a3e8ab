"""Keeping the garbage collector out of the way of bulk work."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_OBJECTS_BETWEEN_COLLECTIONS = 200_000


@contextmanager
def rare_collections() -> Iterator[None]:
    """Collect seldom. Thousands of estimates make millions of objects, and next to no cycles."""
    before = gc.get_threshold()
    if before[0] >= _OBJECTS_BETWEEN_COLLECTIONS:
        yield  # Another thread has done it, and will undo it.
        return
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS, *before[1:])
    try:
        yield
    finally:
        gc.set_threshold(*before)
