"""Fields of testing: an analyte, in a matrix, by a technology (SOP 5.4)."""

from typing import Any, Self

from django.db import models
from django.db.models.functions import Length
from django.urls import reverse

from uncalc.names import PARTS, Names, field_title, name_key, stored_keys

NAME_LENGTH = 200
MAX_WORDS = 10


def matching_names(search: str, through: str = "") -> models.Q:
    """Return fields of testing whose names hold every word. `through` leads to the field: `field__`."""
    match = models.Q()
    for key in map(name_key, search.split()[:MAX_WORDS]):
        parts = ((f"{through}{part}__key__contains", key) for part in PARTS)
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
        if self.key not in stored_keys(self.name):
            self.key = name_key(self.name)
        super().save(**options)

    @classmethod
    def named(cls, name: str) -> Self | None:
        """Return the one that a name stands for, however it is cased and spaced."""
        return cls._default_manager.filter(key__in=stored_keys(name)).order_by(Length("key")).last()


class Analyte(Named):
    pass


class Matrix(Named):
    class Meta(Named.Meta):
        verbose_name_plural = "matrices"


class Technology(Named):
    class Meta(Named.Meta):
        verbose_name_plural = "technologies"

    def get_absolute_url(self) -> str:
        return reverse("test-method", args=[self.pk])


class FieldOfTestingQuerySet(models.QuerySet["FieldOfTesting"]):
    def with_names(self) -> Self:
        return self.select_related(*PARTS)

    def named(self, names: Names) -> Self:
        analyte, matrix, technology = names
        return self.filter(
            analyte=Analyte.named(analyte),
            matrix=Matrix.named(matrix),
            technology=Technology.named(technology),
        )


class FieldOfTesting(models.Model):
    analyte = models.ForeignKey(Analyte, models.PROTECT, related_name="fields")
    matrix = models.ForeignKey(Matrix, models.PROTECT, related_name="fields")
    technology = models.ForeignKey(Technology, models.PROTECT, related_name="fields")
    target = models.JSONField(null=True, blank=True, help_text="The `target` of its input documents.")
    retired = models.BooleanField(default=False, db_default=False, help_text="Out of the annual review.")

    objects = FieldOfTestingQuerySet.as_manager()

    class Meta:
        verbose_name_plural = "fields of testing"
        constraints = [
            models.UniqueConstraint(fields=["analyte", "matrix", "technology"], name="one_field_per_triple")
        ]

    def __str__(self) -> str:
        return field_title(self.names)

    def get_absolute_url(self) -> str:
        return reverse("field", args=[self.pk])

    @property
    def names(self) -> Names:
        return self.analyte.name, self.matrix.name, self.technology.name


class MergedField(models.Model):
    """A field that became part of another. Only this lets an approved estimate change its field."""

    former = models.BigIntegerField(primary_key=True, help_text="The key that it had.")
    field = models.ForeignKey(FieldOfTesting, models.CASCADE, related_name="+")

    def __str__(self) -> str:
        return f"Field {self.former}, now {self.field}"
