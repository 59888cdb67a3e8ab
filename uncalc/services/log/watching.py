"""What follows every change of the log."""

from django.db import transaction

from uncalc.services import watch


def after_change() -> None:
    """Look again at the estimates in force. A fault in that is logged, and leaves the change as it is."""
    transaction.on_commit(watch.refresh, robust=True)
