from typing import Any

from uncalc.management import database
from uncalc.services.maintenance.upgrade import upgrade


class Command(database.Command):
    help = "Create the database, or migrate it to this version. `uncalc serve` does this by itself."

    def handle(self, **options: Any) -> None:
        upgrade(self.say)
        self.say("The database is up to date.")
        self.offer_first_account()
