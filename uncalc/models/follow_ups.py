"""Work that is owed after a change."""

from django.db import models
from django.utils import timezone


class FollowUp(models.Model):
    """A call that has still to be made. It is written with the change, and deleted once it has returned."""

    function = models.TextField(help_text="Its dotted path.")
    arguments = models.JSONField(default=list)
    due_at = models.DateTimeField(default=timezone.now)
    failures = models.PositiveIntegerField(default=0)
    error = models.TextField(blank=True, help_text="Why the last attempt failed.")

    def __str__(self) -> str:
        return self.function
