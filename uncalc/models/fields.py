"""Fields of testing: an analyte, in a matrix, by a technology (SOP 5.4)."""

import unicodedata
from typing import Any

from django.db import models

NAME_LENGTH = 200


def name_key(name: str) -> str:
    """Names match regardless of case and spacing."""
    return "".join(unicodedata.normalize("NFKC", name).casefold().split())


def title_of(names: tuple[str, str, str]) -> str:
    return "{} in {} by {}".format(*names)


def matching_names(search: str, through: str = "") -> models.Q:
    """Fields of testing whose names hold every word. `through` leads to the field: `field__`."""
    match = models.Q()
    for key in map(name_key, search.split()[:10]):
        parts = ((f"{through}{part}__key__contains", key) for part in ("analyte", "matrix", "technology"))
        match &= models.Q(*parts, _connector=models.Q.OR)
    return match


class Named(models.Model):
    name = models.CharField(max_length=NAME_LENGTH)
    key = models.TextField(unique=True, editable=False)

    class Meta:
        abstract = True
        ordering = ["key"]

    def __str__(self) -> str:
        return self.name

    def save(self, **options: Any) -> None:
        self.key = name_key(self.name)
        super().save(**options)


class Analyte(Named):
    pass


class Matrix(Named):
    class Meta(Named.Meta):
        verbose_name_plural = "matrices"


class Technology(Named):
    class Meta(Named.Meta):
        verbose_name_plural = "technologies"


class FieldOfTesting(models.Model):
    analyte = models.ForeignKey(Analyte, models.PROTECT, related_name="fields")
    matrix = models.ForeignKey(Matrix, models.PROTECT, related_name="fields")
    technology = models.ForeignKey(Technology, models.PROTECT, related_name="fields")
    target = models.JSONField(null=True, blank=True, help_text="The `target` of its input documents.")
    retired = models.BooleanField(default=False, db_default=False, help_text="Out of the annual review.")

    class Meta:
        verbose_name_plural = "fields of testing"
        constraints = [
            models.UniqueConstraint(fields=["analyte", "matrix", "technology"], name="one_field_per_triple")
        ]

    def __str__(self) -> str:
        return title_of(self.names)

    @property
    def names(self) -> tuple[str, str, str]:
        return self.analyte.name, self.matrix.name, self.technology.name
