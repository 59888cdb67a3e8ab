"""Who changed what, when and why."""

from django.db import models
from django.utils import timezone

from uncalc.models.accounts import User
from uncalc.models.estimates import Estimate


class HistoryEntry(models.Model):
    """Written in the transaction of the change it tells of, and never altered."""

    at = models.DateTimeField(default=timezone.now, db_index=True)
    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    who = models.TextField(help_text="The person's name at the time, or the command.")
    action = models.CharField(max_length=60)
    subject = models.TextField(help_text="What was changed, by its name at the time.")
    estimate = models.ForeignKey(Estimate, models.PROTECT, null=True, related_name="history")
    reason = models.TextField(blank=True)
    changes = models.JSONField(default=list, help_text="A list of [what, before, after], all text.")

    class Meta:
        verbose_name_plural = "history entries"
        ordering = ["-at", "-id"]

    def __str__(self) -> str:
        return f"{self.action}: {self.subject}"
