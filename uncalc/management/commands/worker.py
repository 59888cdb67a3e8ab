from typing import Any

from uncalc.management import database
from uncalc.services.jobs.worker import Worker
from uncalc.services.maintenance import schema


class Command(database.Command):
    help = "Run background tasks, such as imports, beside gunicorn. `uncalc serve` does this by itself."

    def handle(self, **options: Any) -> None:
        schema.require_current()
        worker = Worker()
        worker.configure_signals()
        self.say("The task worker is running.")
        worker.run()
