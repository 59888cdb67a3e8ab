"""How the daily backups went."""

from django.db import models
from django.utils import timezone


class DailyBackup(models.Model):
    """An attempt at a backup. The last one is kept, and the last that succeeded."""

    at = models.DateTimeField(default=timezone.now)
    path = models.TextField()
    error = models.TextField(blank=True, help_text="Empty if the file was written and read back whole.")

    class Meta:
        ordering = ["at", "pk"]

    def __str__(self) -> str:
        return self.path
