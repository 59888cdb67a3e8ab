"""What follows every change of the log."""

from importlib import import_module
from importlib.util import find_spec

from django.db import transaction


def after_change() -> None:
    """Look again at the estimates in force. A fault in that is logged, and leaves the change as it is."""
    if find_spec("uncalc.services.watch"):
        transaction.on_commit(import_module("uncalc.services.watch").refresh, robust=True)
