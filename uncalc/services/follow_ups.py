"""Work that is owed after a commit, and that a crash must not lose."""

import logging
from collections.abc import Callable
from datetime import timedelta
from typing import Any

from django.db import transaction
from django.utils import timezone
from django.utils.module_loading import import_string

from uncalc.models.follow_ups import FollowUp
from uncalc.services import locks, outages

logger = logging.getLogger(__name__)

MAX_SECONDS_BETWEEN_ATTEMPTS = 3600


def schedule(function: Callable[..., object], *arguments: Any, in_worker: bool = False) -> None:
    """Record a call in the present transaction, and make it after the commit or leave it to the worker.

    The worker also makes any call that failed or was cut short, so the function must be safe to repeat.
    Its path and its arguments, as JSON, are stored: a released one keeps both.
    """
    path = f"{function.__module__}.{function.__qualname__}"
    pk = FollowUp.objects.create(function=path, arguments=arguments).pk

    def run_now() -> None:
        try:
            with locks.held(_lock(pk)):
                _attempt(pk)
        except Exception as error:
            # The worker, which can wait longer than a page, will make the call.
            if not outages.explain(error):
                raise
        else:
            locks.discard(_lock(pk))

    if not in_worker:
        transaction.on_commit(run_now, robust=True)


def run_next() -> bool:
    """Make the oldest call that is due and that nobody else is making. Return whether there was one."""
    due = FollowUp.objects.filter(due_at__lte=timezone.now()).order_by("due_at", "pk")
    for pk in list(due.values_list("pk", flat=True)[:20]):
        with locks.held_if_free(_lock(pk)) as taken:
            if not taken:
                continue
            _attempt(pk)
        locks.discard(_lock(pk))
        return True
    return False


def _lock(pk: int) -> str:
    return f"follow-up-{pk}"


def _attempt(pk: int) -> None:
    owed = FollowUp.objects.filter(pk=pk)
    if not (call := owed.first()):
        return
    try:
        import_string(call.function)(*call.arguments)
    except Exception as error:
        if outages.explain(error):
            raise
        logger.exception("%s failed, and will be tried again.", call)
        pause = timedelta(seconds=min(5 * 2**call.failures, MAX_SECONDS_BETWEEN_ATTEMPTS))
        owed.update(failures=call.failures + 1, due_at=timezone.now() + pause, error=ascii(error))
    else:
        owed.delete()
