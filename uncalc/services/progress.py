"""How long work tells a waiting page how far it has got."""

from collections.abc import Callable

Progress = Callable[[float, str], None]
"""Told the share of the work that is done, and what is being done now."""


def no_progress(share: float, step: str) -> None:
    """Report nothing, for work that nobody is waiting on a page for."""
