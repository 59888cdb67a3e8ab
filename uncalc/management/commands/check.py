from pathlib import Path
from typing import Any

from django.core.management.base import CommandError
from django.core.management.commands import check
from django.db import connection

from uncalc.services.maintenance import health


class Command(check.Command):
    help = "Check the settings, as Django does, and the triggers that guard the records."

    def handle(self, *labels: Any, **options: Any) -> None:
        # Asking would create the file.
        exists = connection.vendor != "sqlite" or Path(connection.settings_dict["NAME"]).exists()
        if exists and health.fault() == health.UNGUARDED:
            raise CommandError(health.UNGUARDED)
        super().handle(*labels, **options)
