"""Statistical control: the limits that a QA manager set, the results beyond limits, and what was done."""

from django.db import models
from django.urls import reverse
from django.utils import timezone

from uncalc.models.accounts import User
from uncalc.models.fields import Analyte, Matrix, Technology
from uncalc.models.materials import Material


class ControlLimits(models.Model):
    """The centre line and standard deviation of one control series, from a day on.

    Where several fit a result, the narrowest in lot and instrument holds, and then the one set last.
    """

    technology = models.ForeignKey(Technology, models.PROTECT, related_name="+")
    analyte = models.ForeignKey(Analyte, models.PROTECT, related_name="+")
    matrix = models.ForeignKey(Matrix, models.PROTECT, related_name="+")
    kind = models.CharField(max_length=20)
    measure = models.CharField(max_length=20, help_text="What is charted: recovery, difference or result.")
    level = models.FloatField(
        null=True, help_text="A true value of the series, which tells it from other levels."
    )
    units = models.TextField(
        blank=True, help_text="Of the level, and of the limits where results are charted."
    )
    material_name = models.TextField(
        blank=True, help_text="Of an in-house control, whose results are charted."
    )
    lot_name = models.TextField(blank=True, default="", help_text="Its lot, as the results name it.")
    lot = models.ForeignKey(Material, models.PROTECT, null=True, related_name="+", help_text="Empty for all.")
    instrument = models.TextField(blank=True, help_text="Empty for all.")
    first_day = models.DateField(null=True, help_text="Empty if they hold from the first result.")

    centre = models.FloatField()
    sd = models.FloatField()
    basis = models.TextField(help_text="The baseline that they come from, or that they were typed.")
    reason = models.TextField()
    set_at = models.DateTimeField(default=timezone.now)
    set_by = models.ForeignKey(User, models.PROTECT, related_name="+")

    class Meta:
        verbose_name_plural = "control limits"

    def __str__(self) -> str:
        return f"Control limits of {self.kind} of {self.analyte} by {self.technology}"

    @property
    def precedence(self) -> tuple[int, int]:
        """Of the limits that fit a result, the greatest in this holds."""
        return bool(self.lot_id) + bool(self.instrument), self.pk


class PatternSwitchedOff(models.Model):
    """A rule for patterns that the laboratory does not use."""

    rule = models.CharField(max_length=20, unique=True)

    def __str__(self) -> str:
        return self.rule


class CorrectiveAction(models.Model):
    """What was done about a result that was out of control."""

    key = models.CharField(
        max_length=40, db_index=True, default="", help_text="The `key` that a result's versions share."
    )
    description = models.TextField()
    recorded_at = models.DateTimeField(default=timezone.now)
    recorded_by = models.ForeignKey(User, models.PROTECT, related_name="+")

    class Meta:
        ordering = ["recorded_at", "id"]

    def __str__(self) -> str:
        return self.description


class ControlSummary(models.Model):
    """The latest QC of a test method's series. It is worked out from the log, and is no record."""

    technology = models.OneToOneField(
        Technology, models.CASCADE, primary_key=True, related_name="control_summary"
    )
    version = models.PositiveBigIntegerField(
        default=1, help_text="Drawn anew at each change that bears on it."
    )
    summarised = models.TextField(
        blank=True, help_text="The version and the state that it was worked out for."
    )
    latest = models.DateField(null=True, help_text="The day of the last result.")
    series = models.TextField(default="[]", help_text="A list of `SeriesSummary`, as JSON.")

    class Meta:
        verbose_name_plural = "control summaries"

    def __str__(self) -> str:
        return f"Latest QC of {self.technology}"


class Alarm(models.Model):
    """A result that is out of control. It is worked out with its test method's `ControlSummary`."""

    # Undoing an import deletes its results in bulk.
    result = models.OneToOneField(
        "uncalc.QCResult", models.DO_NOTHING, db_constraint=False, primary_key=True, related_name="alarm"
    )
    summary = models.ForeignKey(ControlSummary, models.CASCADE, related_name="alarms")
    day = models.DateField(null=True)
    analyte = models.ForeignKey(Analyte, models.CASCADE, related_name="+")
    matrix = models.ForeignKey(Matrix, models.CASCADE, related_name="+")
    series = models.TextField(help_text="Such as `LCS at 2 mg/L`.")
    figure = models.TextField(help_text="Such as `Recovery 120.0 %`.")
    cause = models.TextField(help_text="The limits that it is beyond.")
    provisional = models.BooleanField(help_text="Only provisional limits put it out of control.")
    fields = models.JSONField(default=list, help_text="The keys of the fields of testing that it serves.")

    class Meta:
        ordering = [models.F("day").desc(nulls_last=True), "-result_id"]

    def __str__(self) -> str:
        return f"{self.analyte}, {self.series}: {self.figure}"

    def get_absolute_url(self) -> str:
        return reverse("log-result", args=[self.pk])
