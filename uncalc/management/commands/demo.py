from argparse import ArgumentParser
from typing import Any

from uncalc.management import database
from uncalc.services.demo import populate


class Command(database.Command):
    help = "Fill an empty database with a made-up laboratory, and print a password for each role."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--again",
            action="store_true",
            help="if the database holds the made-up laboratory already, keep it and print new passwords",
        )

    def handle(self, *, again: bool, **options: Any) -> None:
        chosen = populate.renew_passwords() if again and populate.is_demo() else populate.populate(self.say)
        self.say(f"\n{populate.NAME}\n\n  {'Username':<16}Password")
        for username, password in chosen.items():
            self.say(f"  {username:<16}{password}")
        self.say("\nSign in once `uncalc serve` is running. Keep real work in another data folder.\n")
