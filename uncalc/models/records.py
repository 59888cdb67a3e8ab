"""What approval freezes. The database refuses to change or delete any of it (see `guards`)."""

from django.db import models

from uncalc.models.accounts import User
from uncalc.models.estimates import Estimate
from uncalc.names import field_title


class Record(models.Model):
    """An approved estimate, frozen.

    Names are text, as they were at approval. A list should `defer` the documents and `particulars`.
    """

    estimate = models.OneToOneField(Estimate, models.PROTECT, primary_key=True, related_name="record")
    analyte = models.TextField()
    matrix = models.TextField()
    technology = models.TextField()
    prepared_by_name = models.TextField()
    submitted_at = models.DateTimeField()
    approved_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    approved_by_name = models.TextField()
    approved_at = models.DateTimeField()
    own_work = models.BooleanField(default=False, help_text="The approver also worked on the estimate.")
    justification = models.TextField(blank=True)
    supersedes = models.OneToOneField(Estimate, models.PROTECT, null=True, related_name="successor")
    software = models.CharField(max_length=40)
    fingerprint = models.CharField(max_length=64, db_index=True)

    # JSON as text, since PostgreSQL's own JSON type reorders keys and rewrites numbers.
    input = models.TextField()
    output = models.TextField()
    # Both are empty in a record from 0.1.0, whose report was issued as it was approved.
    summary = models.TextField(blank=True, db_default="", help_text="What lists give of it, as JSON.")
    particulars = models.TextField(blank=True, db_default="", help_text="All else that its report prints.")
    logo = models.ForeignKey("uncalc.RecordLogo", models.PROTECT, null=True, related_name="+")

    def __str__(self) -> str:
        return self.estimate.number

    @property
    def names(self) -> tuple[str, str, str]:
        return self.analyte, self.matrix, self.technology

    @property
    def title(self) -> str:
        return field_title(self.names)


class RecordLogo(models.Model):
    """The laboratory's logo as it was at an approval, kept once for all the records that bear it."""

    sha256 = models.CharField(max_length=64, unique=True)
    content = models.BinaryField()

    def __str__(self) -> str:
        return self.sha256


class IssuedReport(models.Model):
    """A record's PDF, in a table of its own so that nothing loads it by accident.

    A record without one is waiting for the worker. The key allows no second one.
    """

    record = models.OneToOneField(Record, models.PROTECT, primary_key=True, related_name="report")
    sha256 = models.CharField(max_length=64, db_index=True)
    content = models.BinaryField()

    def __str__(self) -> str:
        return self.sha256
