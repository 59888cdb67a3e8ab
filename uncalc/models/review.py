"""What a test method's review keeps: its description, its submissions' findings, and the reasons given."""

from django.db import models
from django.utils import timezone

from uncalc.models.estimates import Estimate
from uncalc.models.fields import Technology
from uncalc.models.records import Record


class MethodDescription(models.Model):
    """A test method as its reports describe it (SOP 7.1.1), with its sources of uncertainty (CALA 5.0)."""

    technology = models.OneToOneField(Technology, models.PROTECT, related_name="description")
    title = models.CharField(max_length=200, blank=True)
    procedure = models.CharField(max_length=200, blank=True)
    revision = models.CharField(max_length=60, blank=True)
    preparation = models.TextField(blank=True)
    measurand = models.TextField(blank=True)
    sources = models.JSONField(default=list, help_text="Each as a `reports.description.UncertaintySource`.")
    version = models.PositiveIntegerField(default=1, help_text="Rises with every change.")
    changed_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return self.title or str(self.technology)

    @classmethod
    def merge(cls, source: Technology, target: Technology) -> None:
        """Hand a description to the technology that its own is merged into, unless that has one.

        The history and the records keep the text of one that is dropped.
        """
        moving = cls.objects.filter(technology=source)
        if cls.objects.filter(technology=target).exists():
            moving.delete()
        else:
            moving.update(technology=target, version=models.F("version") + 1)


class Submission(models.Model):
    """What was worked out from an estimate when it was submitted, so that reviewing many calculates nothing.

    It is no record: where `key` no longer fits, it is worked out again.
    """

    estimate = models.OneToOneField(Estimate, models.CASCADE, primary_key=True, related_name="submission")
    key = models.CharField(max_length=64, help_text="A hash of all that it was worked out from.")
    findings = models.TextField()
    input = models.TextField(db_default="")
    output = models.TextField(db_default="")
    checks = models.TextField()

    def __str__(self) -> str:
        return self.key


class Answer(models.Model):
    """A reason that answered a warning in a record, kept apart so that it can be offered again."""

    record = models.ForeignKey(Record, models.PROTECT, related_name="answers")
    code = models.CharField(max_length=60, db_index=True)
    reason = models.TextField()

    def __str__(self) -> str:
        return self.reason
