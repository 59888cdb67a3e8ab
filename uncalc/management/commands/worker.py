from typing import Any

from uncalc.management import database
from uncalc.services import schema
from uncalc.services.worker import Worker


class Command(database.Command):
    help = "Run background tasks, such as imports, beside gunicorn. `uncalc serve` does this by itself."

    def handle(self, **options: Any) -> None:
        schema.require_current()
        worker = Worker()
        worker.configure_signals()
        self.say("The task worker is running.")
        worker.run()
