"""Tokens with which other programs use the API."""

from django.db import models
from django.utils import timezone

from uncalc.models.accounts import Permission, Role, User


class Token(models.Model):
    """An API token. It is revoked and never deleted, since the history names it."""

    name = models.CharField(max_length=100)
    role = models.CharField(max_length=20, choices=Role)
    sha256 = models.CharField(max_length=64, unique=True, help_text="Of the secret, which is not stored.")
    made_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    made_at = models.DateTimeField(default=timezone.now)
    access_ends = models.DateField(null=True, blank=True, help_text="The last day on which it works.")
    last_used = models.DateField(null=True)
    revoked_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return f"API token {self.name}"

    @property
    def why_stopped(self) -> str:
        """Why it no longer works.

        Empty while it works. Its maker has seen the secret, so it ends with their own access.
        """
        if self.revoked_at:
            return f"Revoked on {timezone.localdate(self.revoked_at)}"
        if self.access_ends and self.access_ends < timezone.localdate():
            return f"Ended on {self.access_ends}"
        return "" if self.made_by.may(Permission.PREPARE) else "Stopped: its maker is no longer on the staff"
