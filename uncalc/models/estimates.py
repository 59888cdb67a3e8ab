"""Estimates, and the QC series that each rests on, as entered."""

import re
from datetime import datetime
from typing import Self

from django.db import models
from django.urls import reverse
from django.utils import timezone

from uncalc.models.accounts import User
from uncalc.models.fields import MAX_WORDS, FieldOfTesting, matching_names


class Status(models.TextChoices):
    DRAFT = "draft"
    SUBMITTED = "submitted"
    APPROVED = "approved"
    SUPERSEDED = "superseded"
    WITHDRAWN = "withdrawn"


class Kind(models.TextChoices):
    """What an estimate is the uncertainty of. A field of testing has one of each kind in force."""

    ANALYTICAL = "analytical"
    SAMPLING = "sampling"


SAMPLING_METHODS = ("sampling",)


def _of_kind(kind: Kind) -> models.Q:
    sampling = models.Q(method__in=SAMPLING_METHODS)
    return sampling if kind == Kind.SAMPLING else ~sampling


def report_number(pk: int, created_at: datetime, suffix: int = 0) -> str:
    return f"MU-{created_at.year}-{pk:04d}" + (f"-{suffix}" if suffix else "")


def key_in(number: str) -> int | None:
    """Return the key of the estimate that a report number, or its serial part alone, would belong to."""
    found = re.fullmatch(r"MU-[0-9]{4}-([0-9]{1,9})(?:-[0-9]+)?|([0-9]{1,9})", number, re.IGNORECASE)
    return int(found[1] or found[2]) if found else None


class EstimateQuerySet(models.QuerySet["Estimate"]):
    def with_names(self) -> Self:
        return self.select_related("field__analyte", "field__matrix", "field__technology")

    def of_kind(self, kind: Kind) -> Self:
        return self.filter(_of_kind(kind))

    def in_force(self, kind: Kind | None = Kind.ANALYTICAL) -> Self:
        """Return those in force: the analytical ones, unless another kind is named, or None for both."""
        return (self.of_kind(kind) if kind else self).filter(status=Status.APPROVED)

    def pending(self) -> Self:
        """Return the drafts and submissions."""
        return self.filter(status__in=[Status.DRAFT, Status.SUBMITTED])

    def active(self) -> Self:
        """Return those that are in force or pending."""
        return self.filter(status__in=[Status.DRAFT, Status.SUBMITTED, Status.APPROVED])

    def search(self, words: str) -> Self:
        """Return those with every word in their field's names, or as their number."""
        estimates = self
        for word in words.replace("\0", "").split()[:MAX_WORDS]:
            match = matching_names(word, "field__")
            if pk := key_in(word):
                match |= models.Q(pk=pk)
            estimates = estimates.filter(match)
        return estimates


class Estimate(models.Model):
    field = models.ForeignKey(FieldOfTesting, models.PROTECT, related_name="estimates")
    method = models.CharField(max_length=30)
    status = models.CharField(max_length=20, choices=Status, default=Status.DRAFT)
    version = models.PositiveIntegerField(default=1, help_text="Rises with every change.")
    settings = models.JSONField(default=dict, help_text="The choices that belong to no series, as entered.")
    prepared_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)
    changed_at = models.DateTimeField(default=timezone.now)
    number_suffix = models.PositiveSmallIntegerField(
        default=0, db_default=0, help_text="From 2, where a replaced database had issued the plain number."
    )

    # Copied from the output at each change, so that a list of estimates calculates nothing.
    headline = models.TextField(blank=True, help_text="Empty while the entries give no estimate.")
    basis = models.CharField(max_length=10, blank=True)
    expanded = models.FloatField(null=True)
    bias = models.FloatField(null=True)
    warnings = models.PositiveIntegerField(default=0)

    objects = EstimateQuerySet.as_manager()

    class Meta:
        indexes = [models.Index(fields=["status", "-changed_at"])]
        constraints = [
            models.UniqueConstraint(
                fields=["field"],
                condition=models.Q(status=Status.APPROVED) & _of_kind(Kind.ANALYTICAL),
                name="one_estimate_in_force",
            ),
            models.UniqueConstraint(
                fields=["field"],
                condition=models.Q(status=Status.APPROVED) & _of_kind(Kind.SAMPLING),
                name="one_sampling_estimate_in_force",
            ),
            models.CheckConstraint(condition=models.Q(status__in=Status.values), name="known_status"),
        ]

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("estimate-components", args=[self.pk])

    @property
    def number(self) -> str:
        """The report number."""
        return report_number(self.pk, self.created_at, self.number_suffix)

    @property
    def kind(self) -> Kind:
        return Kind.SAMPLING if self.method in SAMPLING_METHODS else Kind.ANALYTICAL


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
