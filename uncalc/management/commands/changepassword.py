"""In place of Django's command, which would leave nothing in the history."""

from uncalc.management.commands.reset_password import Command

__all__ = ["Command"]
