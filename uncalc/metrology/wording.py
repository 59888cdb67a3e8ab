"""Pieces of the sentences that notices and statements share."""

from __future__ import annotations

from collections.abc import Iterable


def listed(items: Iterable[str]) -> str:
    """Return words as `a, b and c`."""
    *others, last = items
    return f"{', '.join(others)} and {last}" if others else last
