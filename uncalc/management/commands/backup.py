from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from uncalc.management import database
from uncalc.services.maintenance.backups.create import back_up


class Command(database.Command):
    help = (
        "Write every account, record, report and history entry to one file. uncalc may be in use meanwhile."
    )

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "file", metavar="FILE", type=Path, help="the file to write, such as uncalc-backup.zip"
        )

    def handle(self, *, file: Path, **options: Any) -> None:
        manifest = back_up(file)
        self.say(f"Backed up {manifest.records:,} records to {file}")
        if not manifest.records:
            self.stderr.write(
                "The database is empty. If it should not be, check UNCALC_DATA and DATABASE_URL."
            )
