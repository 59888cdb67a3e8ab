"""What the commands that use the database share."""

from typing import Any

from django.conf import settings
from django.core.management.base import CommandError
from django.db import DatabaseError, OperationalError, connection, connections
from django.urls import reverse

from uncalc.management import base
from uncalc.models.accounts import User
from uncalc.services.accounts import people

PORT = 8000


class Command(base.Command):
    """The base of commands that use the database.

    A database that is out of reach, full or damaged exits 2, with a message and no traceback.
    """

    def execute(self, *args: Any, **options: Any) -> Any:
        try:
            return super().execute(*args, **options)
        except DatabaseError as error:
            if not isinstance(error, OperationalError) and type(error) is not DatabaseError:
                raise
            message = f"The database {connection.settings_dict['NAME']} cannot be used: {error}"
            raise CommandError(message, returncode=base.BAD_INPUT) from None

    def run_from_argv(self, argv: list[str]) -> None:
        try:
            super().run_from_argv(argv)
        finally:
            connections.close_all()

    def say(self, text: str) -> None:
        """Print a line at once, even into a pipe or a log."""
        self.stdout.write(text)
        self.stdout.flush()

    def offer_first_account(self, address: str = "") -> bool:
        if User.objects.exists():
            return False
        first = link(reverse("first-account", args=[people.first_account_token()]), address)
        self.say(
            f"\nOpen this link to create the first account. It works once, within three days.\n\n  {first}\n"
        )
        return True


def link(path: str, address: str = "") -> str:
    return (settings.PUBLIC_URL or address or f"http://127.0.0.1:{PORT}") + path
