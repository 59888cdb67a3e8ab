"""The laboratory that this installation serves."""

from __future__ import annotations

from django.db import models


class Laboratory(models.Model):
    """The laboratory's settings. There is one row, or none until the first change."""

    class Paper(models.TextChoices):
        A4 = "A4", "A4"
        LETTER = "Letter", "Letter"

    name = models.CharField(max_length=200, blank=True)
    address = models.TextField(max_length=500, blank=True)
    accreditation_number = models.CharField(max_length=100, blank=True)
    logo = models.BinaryField(blank=True, default=b"", help_text="A PNG image.")
    paper = models.CharField(max_length=10, choices=Paper, default=Paper.A4)
    self_approval = models.BooleanField(default=False)
    review_months = models.PositiveSmallIntegerField(default=12)
    time_zone = models.CharField(max_length=64, blank=True, help_text="Empty for the server's own.")

    class Meta:
        constraints = [models.CheckConstraint(condition=models.Q(id=1), name="one_laboratory")]

    def __str__(self) -> str:
        return self.name

    @classmethod
    def current(cls) -> Laboratory:
        return cls.objects.filter(pk=1).first() or cls(pk=1)
