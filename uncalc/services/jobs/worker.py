"""Running queued tasks. A worker locks the task it runs, so others can tell when it has died."""

import logging
import time
from contextlib import ExitStack

from django.db import Error, close_old_connections, connection, transaction
from django.utils import timezone
from django.utils.crypto import get_random_string
from django_tasks_db.management.commands import db_worker
from django_tasks_db.models import DBTaskResult

from uncalc.services import follow_ups, locks
from uncalc.services.accounts import laboratory
from uncalc.services.maintenance import health, schema

logger = logging.getLogger(__name__)

_PREFIX = "uncalc-"
_SECONDS_BETWEEN_LOOKS = 0.5


class Worker(db_worker.Worker):
    """The task worker.

    Unlike its parent it outlasts a restart of the database, and takes no write lock while idle.
    """

    def __init__(self) -> None:
        super().__init__(
            queue_names=["*"],
            excluded_queue_names=[],
            interval=_SECONDS_BETWEEN_LOOKS,
            batch=False,
            backend_name="default",
            startup_delay=False,
            max_tasks=None,
            worker_id=_PREFIX + get_random_string(16),
        )

    def run(self) -> None:
        while self.running:
            try:
                close_old_connections()
                health.start_process()
                fail_interrupted()
                # After an upgrade, what is queued is left to the new version's workers.
                if not (schema.is_current() and self.take_turn()):
                    time.sleep(self.interval)
            except (Error, OSError) as error:
                logger.error("The task worker cannot use the database, and will try again: %s", error)
                connection.close()
                health.start_process.cache_clear()
                time.sleep(3)

    def take_turn(self) -> bool:
        """Run one task and one follow-up, so that neither kind starves. Return whether there was any."""
        with timezone.override(laboratory.time_zone()):
            return self.run_next() | follow_ups.run_next()

    def run_next(self) -> bool:
        ready = DBTaskResult.objects.ready()
        if not ready.exists():
            return False
        with ExitStack() as until_finished:
            with transaction.atomic():
                if not (task := ready.get_locked()):
                    return False
                until_finished.enter_context(locks.held(f"task-{task.id}"))
                task.claim(self.worker_id)
            self.run_task(task)
        locks.discard(f"task-{task.id}")
        return True


def fail_interrupted() -> None:
    """Mark as failed each task that is said to be running but whose worker has gone."""
    running = DBTaskResult.objects.running()
    for task in running.only("worker_ids"):
        if not task.worker_ids[-1].startswith(_PREFIX):
            continue
        with locks.held_if_free(f"task-{task.id}") as abandoned:
            if not abandoned:
                continue
            running.filter(pk=task.pk).update(
                status="FAILED",
                finished_at=timezone.now(),
                exception_class_path="builtins.InterruptedError",
                traceback="The worker stopped before the task was finished.",
            )
        locks.discard(f"task-{task.id}")
