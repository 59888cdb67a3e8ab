from typing import Any

from uncalc.errors import InputError
from uncalc.management import database
from uncalc.services.maintenance import schema
from uncalc.services.maintenance.upgrade import upgrade


class Command(database.Command):
    help = "Print the one-time link that creates the first account."

    def handle(self, **options: Any) -> None:
        if not schema.applied():
            upgrade(self.say)
        schema.require_current()
        if not self.offer_first_account():
            raise InputError.at(
                "", "There are accounts already. If nobody can sign in, run `uncalc reset_password USERNAME`."
            )
