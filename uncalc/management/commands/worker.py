from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.conf import settings

from uncalc.management import database
from uncalc.services.jobs.worker import Worker
from uncalc.services.maintenance import schema
from uncalc.services.maintenance.backups import daily


class Command(database.Command):
    help = "Run background tasks, such as imports, beside gunicorn. `uncalc serve` does this by itself."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--backups",
            metavar="FOLDER",
            default=settings.BACKUP_FOLDER,
            help="make a backup there each day (default: UNCALC_BACKUPS, or else make none)",
        )

    def handle(self, *, backups: str, **options: Any) -> None:
        schema.require_current()
        if backups:
            daily.start(Path(backups).expanduser().resolve())
        worker = Worker()
        worker.configure_signals()
        self.say("The task worker is running.")
        worker.run()
