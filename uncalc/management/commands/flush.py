"""In place of Django's command, which would delete every record. Tests still call it, to start afresh."""

from typing import Any

from django.core.management.base import CommandError
from django.core.management.commands import flush

from uncalc.management.base import BAD_INPUT
from uncalc.models import guards


class Command(flush.Command):
    help = "Refused: records cannot be deleted."

    def handle(self, **options: Any) -> None:
        if self._called_from_command_line:  # type: ignore[attr-defined]
            raise CommandError(
                "Records cannot be deleted. To start afresh, use a new data folder or database.",
                returncode=BAD_INPUT,
            )
        with guards.lifted():
            super().handle(**options)
