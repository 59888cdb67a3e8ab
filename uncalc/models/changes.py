"""What makes an estimate due before its time: a major change, or later results that contradict it."""

from django.db import models
from django.utils import timezone

from uncalc.models.accounts import User
from uncalc.models.estimates import Estimate
from uncalc.models.fields import FieldOfTesting


class MajorChange(models.Model):
    """A change of personnel, instrument or procedure.

    SOP 8.4. A field is due until an estimate is approved after this was recorded.
    """

    class Kind(models.TextChoices):
        PERSONNEL = "personnel"
        INSTRUMENT = "instrument"
        PROCEDURE = "procedure"

    kind = models.CharField(max_length=20, choices=Kind)
    description = models.TextField()
    recorded_at = models.DateTimeField(default=timezone.now)
    recorded_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    fields = models.ManyToManyField(FieldOfTesting, related_name="major_changes")

    class Meta:
        ordering = ["-recorded_at"]

    def __str__(self) -> str:
        return f"Change of {self.kind}: {self.description}"


class Watch(models.Model):
    """What later results say about an estimate in force. It is worked out from the log, and is no record."""

    estimate = models.OneToOneField(Estimate, models.PROTECT, primary_key=True, related_name="watch")
    data_end = models.DateField(help_text="Results analysed after this day are later than the estimate.")
    tested = models.BooleanField(default=False, help_text="Whether there are any later results.")
    evidence = models.FloatField(default=1, help_text="How many times likelier they are under a change.")
    mark = models.CharField(max_length=10, blank=True, help_text="clear, possible, or empty.")
    statement = models.TextField(blank=True)
    failed_back_test = models.TextField(
        blank=True, db_default="", help_text="A sentence, if its interval held too seldom for later results."
    )
    changed_data = models.TextField(
        blank=True,
        db_default="",
        help_text="A sentence, if results behind it were since excluded or corrected.",
    )

    def __str__(self) -> str:
        return self.statement
