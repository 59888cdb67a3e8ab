"""Estimates, and the QC series that each rests on, as entered."""

from django.db import models
from django.utils import timezone

from uncalc.models.accounts import User
from uncalc.models.fields import FieldOfTesting


class Status(models.TextChoices):
    DRAFT = "draft"
    SUBMITTED = "submitted"
    APPROVED = "approved"
    SUPERSEDED = "superseded"
    WITHDRAWN = "withdrawn"


class Estimate(models.Model):
    field = models.ForeignKey(FieldOfTesting, models.PROTECT, related_name="estimates")
    method = models.CharField(max_length=30)
    status = models.CharField(max_length=20, choices=Status, default=Status.DRAFT)
    version = models.PositiveIntegerField(default=1, help_text="Rises with every change.")
    settings = models.JSONField(default=dict, help_text="The choices that belong to no series, as entered.")
    prepared_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)
    changed_at = models.DateTimeField(default=timezone.now)

    # Copied from the output at each change, so that a list of estimates calculates nothing.
    headline = models.TextField(blank=True, help_text="Empty while the entries give no estimate.")
    basis = models.CharField(max_length=10, blank=True)
    expanded = models.FloatField(null=True)
    bias = models.FloatField(null=True)
    warnings = models.PositiveIntegerField(default=0)

    class Meta:
        indexes = [models.Index(fields=["status", "-changed_at"])]
        constraints = [
            models.UniqueConstraint(
                fields=["field"], condition=models.Q(status=Status.APPROVED), name="one_estimate_in_force"
            ),
            models.CheckConstraint(condition=models.Q(status__in=Status.values), name="known_status"),
        ]

    def __str__(self) -> str:
        return self.number

    @property
    def number(self) -> str:
        """The report number."""
        return f"MU-{self.created_at.year}-{self.pk:04d}"


class QCSeries(models.Model):
    """The stored form of `worksheets.entry.SeriesEntry`."""

    estimate = models.ForeignKey(Estimate, models.PROTECT, related_name="series")
    key = models.CharField(max_length=60)
    position = models.PositiveIntegerField(default=0)
    form = models.CharField(max_length=60)
    figures = models.JSONField(default=dict)
    points = models.JSONField(default=list)

    class Meta:
        verbose_name = "QC series"
        verbose_name_plural = "QC series"
        ordering = ["position"]
        constraints = [models.UniqueConstraint(fields=["estimate", "key"], name="one_series_per_key")]

    def __str__(self) -> str:
        return self.key
