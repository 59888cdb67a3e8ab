"""QC materials: what a QC result is a measurement of, and the values assigned to it."""

from django.db import models
from django.urls import reverse
from django.utils import timezone

from uncalc.models.accounts import User
from uncalc.models.fields import NAME_LENGTH, Analyte, Matrix, Technology
from uncalc.readers.log import codes

KINDS = [(kind, name) for kind, name in codes.KIND_NAMES.items() if kind in (*codes.KNOWN_CONTENT, "blank")]


class Material(models.Model):
    """One lot of a standard, control sample, spiking solution, reference material or proficiency sample.

    The lots of a material share its name.
    """

    name = models.CharField(max_length=NAME_LENGTH)
    lot = models.CharField(max_length=NAME_LENGTH, blank=True)
    kind = models.CharField(max_length=20)
    matrix = models.ForeignKey(Matrix, models.PROTECT, null=True, blank=True, related_name="+")
    technology = models.ForeignKey(
        Technology,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="materials",
        help_text="Empty if every test method uses it.",
    )
    first_day = models.DateField(null=True, blank=True)
    last_day = models.DateField(null=True, blank=True)
    sample_names = models.JSONField(default=list, blank=True, help_text="Its other names in exports.")
    version = models.PositiveIntegerField(default=1, help_text="Rises with every change.")

    class Meta:
        ordering = ["name", models.F("first_day").asc(nulls_first=True), "lot", "id"]

    def __str__(self) -> str:
        return f"{self.name}, lot {self.lot}" if self.lot else self.name

    def get_absolute_url(self) -> str:
        return reverse("material", args=[self.pk])

    @property
    def kind_name(self) -> str:
        return dict[str, str](KINDS).get(self.kind, self.kind)


class AssignedValue(models.Model):
    """What a material holds of an analyte. With no analyte, it stands for each that has none of its own."""

    material = models.ForeignKey(Material, models.CASCADE, related_name="assigned_values")
    analyte = models.ForeignKey(Analyte, models.PROTECT, null=True, blank=True, related_name="+")
    value = models.FloatField(null=True, blank=True)
    units = models.CharField(max_length=NAME_LENGTH, blank=True)
    standard = models.FloatField(
        null=True, blank=True, help_text="The value's standard uncertainty, in its units."
    )
    coverage_factor = models.FloatField(
        default=1, db_default=1, help_text="With which the certificate states that uncertainty."
    )
    low = models.FloatField(null=True, blank=True, help_text="The lower acceptance limit.")
    high = models.FloatField(null=True, blank=True, help_text="The upper acceptance limit.")
    limits_are_recoveries = models.BooleanField(
        default=False, help_text="The limits are recoveries in percent, and not in the value's units."
    )

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint(fields=["material", "analyte"], name="one_value_per_analyte")]

    def __str__(self) -> str:
        return f"{self.analyte or 'Every analyte'} in {self.material}"


class AssignedValueChange(models.Model):
    """A change of a value that had been assigned, which a reviewer of that analyte's estimates should see."""

    material = models.ForeignKey(Material, models.CASCADE, related_name="value_changes")
    analyte = models.ForeignKey(Analyte, models.PROTECT, null=True, related_name="+")
    before = models.TextField()
    after = models.TextField()
    reason = models.TextField()
    changed_at = models.DateTimeField(default=timezone.now)
    changed_by = models.ForeignKey(User, models.PROTECT, related_name="+")

    class Meta:
        ordering = ["changed_at", "id"]

    def __str__(self) -> str:
        change = f"{self.before} became {self.after or 'none'}"
        return f"{self.analyte or 'Every analyte'} in {self.material}: {change}"
