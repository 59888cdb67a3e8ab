"""The laboratory's QC log, the imports that filled it, and the drafts made from it."""

import datetime as dt
import json
from typing import Any

from django.db import models
from django.urls import reverse
from django.utils import timezone

from uncalc.models.accounts import User
from uncalc.models.estimates import Estimate
from uncalc.models.fields import Analyte, FieldOfTesting, Matrix, Technology
from uncalc.readers.table import place

RULES = 2
"""The edition of the import rules. It rises when a release reads some file differently. 0.1.0 had 1."""


class Job(models.Model):
    """Work that may take longer than a page should."""

    work = models.CharField(max_length=20)
    arguments = models.JSONField(default=dict)
    user = models.ForeignKey(User, models.PROTECT, related_name="+")
    started_at = models.DateTimeField(default=timezone.now)
    task = models.CharField(max_length=64, blank=True, help_text="Empty if it ran within the request.")
    progress = models.TextField(blank=True)
    finished_at = models.DateTimeField(null=True)
    problems = models.JSONField(default=list)
    outcome = models.JSONField(null=True)

    def __str__(self) -> str:
        return f"{self.work} {self.pk}"


class Import(models.Model):
    """A set of files. Its state changes in the transaction that writes or removes its results."""

    class State(models.TextChoices):
        PREVIEW = "preview", "Not imported"
        IMPORTED = "imported", "Imported"
        UNDONE = "undone", "Undone"

    state = models.CharField(max_length=20, choices=State, default=State.PREVIEW)
    version = models.PositiveIntegerField(default=1, help_text="Rises with each change of the mapping.")
    who = models.TextField()
    uploaded_at = models.DateTimeField(default=timezone.now)
    imported_at = models.DateTimeField(null=True)
    mapping = models.JSONField(default=dict)
    account = models.TextField(blank=True, help_text="What became of every row, as JSON.")
    job = models.ForeignKey(Job, models.PROTECT, null=True, related_name="+", help_text="The latest.")
    used = models.PositiveIntegerField(default=0)
    repeated = models.PositiveIntegerField(default=0)
    left_out = models.PositiveIntegerField(default=0)
    not_qc = models.PositiveIntegerField(default=0)
    by_hand = models.BooleanField(default=False, help_text="Its results were typed in, and kept as a file.")
    rules = models.PositiveSmallIntegerField(
        default=RULES, help_text="The edition of the rules that read it."
    )
    rereads = models.ForeignKey(
        "self",
        models.PROTECT,
        null=True,
        related_name="rereadings",
        help_text="The first import of these files, if this reads them again.",
    )
    changes = models.TextField(blank=True, default="", help_text="What it changes in the log, as JSON.")

    def __str__(self) -> str:
        return f"Import {self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("import", args=[self.pk])

    @property
    def log_changes(self) -> dict[str, Any]:
        """See `services.imports.changes.LogChanges`."""
        return dict(json.loads(self.changes or "{}"))

    @property
    def has_earlier_rules(self) -> bool:
        """Whether an earlier release read these files, and they have not been read again."""
        return (
            self.rules < RULES and not self.rereadings.filter(state=self.State.IMPORTED, rules=RULES).exists()
        )

    @property
    def rows(self) -> int:
        return self.used + self.repeated + self.left_out + self.not_qc


class ImportFile(models.Model):
    source = models.ForeignKey(Import, models.CASCADE, related_name="files")
    name = models.TextField()
    size = models.PositiveBigIntegerField(default=0)
    sha256 = models.CharField(max_length=64, db_index=True)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.name


class FilePart(models.Model):
    """A few megabytes of an original file, compressed with zlib."""

    file = models.ForeignKey(ImportFile, models.CASCADE, related_name="parts")
    content = models.BinaryField()

    def __str__(self) -> str:
        return f"Part {self.pk}"


class QCResult(models.Model):
    """One row of a file. See `readers.log.results.ResultRow` for the figures."""

    # With constraints, PostgreSQL would take longer to check each row's names than to write the rows.
    analyte = models.ForeignKey(
        Analyte, models.PROTECT, related_name="+", db_index=False, db_constraint=False
    )
    matrix = models.ForeignKey(Matrix, models.PROTECT, related_name="+", db_index=False, db_constraint=False)
    technology = models.ForeignKey(
        Technology, models.PROTECT, related_name="+", db_index=False, db_constraint=False
    )
    kind = models.CharField(max_length=20)
    code = models.TextField()
    analysed = models.BigIntegerField(null=True, help_text="Seconds from 1970, by the laboratory's clock.")
    result = models.FloatField(null=True)
    reference = models.FloatField(null=True)
    parent = models.FloatField(null=True)
    recovery = models.FloatField(null=True)
    quantitation_limit = models.FloatField(null=True)
    units = models.TextField()
    non_detect = models.BooleanField()
    parent_non_detect = models.BooleanField()
    surrogate = models.BooleanField()
    sample_id = models.TextField()
    note = models.TextField()
    material = models.TextField(db_default="", default="", help_text="As the file names it.")
    lot = models.TextField(db_default="", default="")
    batch = models.TextField(db_default="", default="")
    instrument = models.TextField(db_default="", default="")
    qualifier = models.TextField(db_default="", default="")
    dilution = models.FloatField(null=True)
    recovery_low = models.FloatField(null=True)
    recovery_high = models.FloatField(null=True)
    reported = models.FloatField(null=True)
    sample_name = models.TextField(db_default="", default="", help_text="Empty if it is the sample's ID.")
    lab_id = models.TextField(db_default="", default="")
    reanalysis = models.BooleanField(db_default=False, default=False)
    reportable = models.BooleanField(db_default=False, default=False)

    file = models.ForeignKey(ImportFile, models.PROTECT, related_name="results")
    sheet = models.TextField()
    row = models.PositiveIntegerField()
    column = models.IntegerField(db_default=-1, default=-1, help_text="From 0, if it is known.")
    key = models.CharField(max_length=40, help_text="The same for every copy and version of one measurement.")
    version = models.IntegerField(
        db_default=0, default=0, help_text="Rises with each correction. Below 0 for one that was declined."
    )
    repeated = models.BooleanField(
        help_text="A spare copy or another version, which may count if the other's import is undone."
    )

    left_out = models.TextField(help_text="Why the import left it out, if it did.")
    excluded = models.TextField(help_text="Why it is not used: the import's reason, or a person's.")
    judgement = models.TextField(help_text="Who last excluded it or put it back, when and why.")

    class Meta:
        verbose_name = "QC result"
        indexes = [
            models.Index(fields=["analyte", "technology"], name="results_of_a_test"),
            models.Index(fields=["technology"], condition=models.Q(surrogate=True), name="surrogates"),
        ]
        constraints = [
            models.UniqueConstraint(
                fields=["key"], condition=models.Q(repeated=False), name="each_measurement_once"
            )
        ]

    def __str__(self) -> str:
        return f"{self.code or self.kind} of {self.analyte} ({self.place})"

    def get_absolute_url(self) -> str:
        return reverse("log-result", args=[self.pk])

    @property
    def place(self) -> str:
        return place(self.file.name, self.sheet, self.row)

    @property
    def cell(self) -> str:
        """The place, with the column where that is known."""
        return place(self.file.name, self.sheet, self.row, self.column if self.column >= 0 else None)

    @property
    def analysed_at(self) -> dt.datetime | None:
        return (
            None if self.analysed is None else dt.datetime(1970, 1, 1) + dt.timedelta(seconds=self.analysed)
        )


class ResultCorrection(models.Model):
    """Two versions of one measurement, and which of them counts. Both stay stored."""

    class State(models.TextChoices):
        REPLACED = "replaced", "The later version counts"
        KEPT = "kept", "The earlier version counts"
        BOTH = "both", "They are separate measurements"
        OPEN = "open", "Not settled: both count"

    # Undoing an import deletes results in bulk, and sees to these rows itself.
    old = models.ForeignKey(QCResult, models.DO_NOTHING, related_name="corrections", db_constraint=False)
    new = models.ForeignKey(
        QCResult,
        models.DO_NOTHING,
        null=True,
        related_name="corrects",
        db_constraint=False,
        help_text="Empty if the file, read again, no longer gives the result.",
    )
    source = models.ForeignKey(
        Import, models.PROTECT, null=True, related_name="corrections", help_text="Empty if made by hand."
    )
    state = models.CharField(max_length=20, choices=State, db_index=True)
    changes = models.JSONField(default=list, help_text="What differs, with its text before and after.")
    who = models.TextField()
    at = models.DateTimeField(default=timezone.now)
    reason = models.TextField()

    class Meta:
        ordering = ["at", "id"]

    def __str__(self) -> str:
        changes = "; ".join(f"{label} {old or 'none'} → {new or 'none'}" for label, old, new in self.changes)
        verb = {"replaced": "Corrected" if self.new_id else "Withdrawn", "open": "Another version was added"}
        done = verb.get(self.state, self.get_state_display() + ", as decided")
        by = f"{done} by {self.who} on {timezone.localdate(self.at)}"
        return f"{by}{f' ({changes})' if changes else ''}: {self.reason}"


class SavedMapping(models.Model):
    """What was last chosen for files with these headings."""

    signature = models.CharField(max_length=32, unique=True)
    mapping = models.JSONField()

    def __str__(self) -> str:
        return self.signature


class Spelling(models.Model):
    """A name as files have had it, so that they find it after it is renamed."""

    part = models.CharField(max_length=20, help_text="analyte, matrix or technology")
    key = models.TextField()
    named = models.BigIntegerField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["part", "key"], name="one_meaning_per_spelling")]

    def __str__(self) -> str:
        return self.key


class Narrowing(models.Model):
    """A clean matrix chosen to serve a matrix.

    A matrix that has any of these is served only by the standards and blanks of those clean matrices.
    """

    matrix = models.ForeignKey(Matrix, models.CASCADE, related_name="+")
    clean_matrix = models.ForeignKey(Matrix, models.CASCADE, related_name="+")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["matrix", "clean_matrix"], name="one_narrowing")]

    def __str__(self) -> str:
        return f"{self.matrix} by {self.clean_matrix}"


class ImportedField(models.Model):
    """A field that an import created. It goes when the log stops calling for it, if nobody has used it."""

    field = models.OneToOneField(FieldOfTesting, models.CASCADE, primary_key=True, related_name="+")

    def __str__(self) -> str:
        return str(self.field)


class LogDraft(models.Model):
    """How an estimate was drafted from the log, so that drafting again need not make another."""

    estimate = models.OneToOneField(Estimate, models.CASCADE, primary_key=True, related_name="+")
    version = models.PositiveIntegerField(help_text="The estimate's, while nobody has changed it by hand.")
    fingerprint = models.CharField(max_length=64)  # Of its series as the log gave them.

    def __str__(self) -> str:
        return str(self.estimate)
