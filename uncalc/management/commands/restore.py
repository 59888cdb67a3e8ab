from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from uncalc.management import database
from uncalc.services.maintenance.backups.restore import restore


class Command(database.Command):
    help = "Read a backup into this installation. Either all of it is restored or nothing changes."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", metavar="FILE", type=Path, help="a file written by `uncalc backup`")
        parser.add_argument("--overwrite", action="store_true", help="replace all the data that are here")

    def handle(self, *, file: Path, overwrite: bool, **options: Any) -> None:
        manifest, notes = restore(file, overwrite=overwrite)
        self.say(f"Restored {manifest.records:,} records, as they were at {manifest.made_at}.")
        for note in notes:
            self.say(note)
