"""In place of Django's command, which knows nothing of roles or the history."""

from uncalc.management.commands.first_account import Command

__all__ = ["Command"]
