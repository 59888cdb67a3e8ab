"""Who changed what, when and why."""

from typing import NamedTuple, Self

from django.db import models
from django.urls import reverse
from django.utils import timezone

from uncalc.models.accounts import User
from uncalc.models.estimates import Estimate


class Action(NamedTuple):
    """What was done. Rules go by the code, which never changes, so the text may be reworded."""

    code: str
    text: str


# Entries from 0.1.0 have no code, and are never rewritten. Their text gives it.
_CODES_BY_RELEASED_TEXT = {
    "Submitted for review": "review.submitted",
    "Returned to the analyst": "review.returned",
    "Took the submission back": "review.taken_back",
    "Withdrew the estimate": "review.withdrawn",
    "Superseded": "review.superseded",
    "Approved": "review.approved",
    "Created the draft": "draft.created",
    "Changed the draft": "draft.changed",
    "Drafted again from the log": "draft.redrafted",
    "Added a field of testing": "field.added",
    "Removed an unused field of testing": "field.removed",
    "Changed a target": "field.target_changed",
    "Changed the scope": "field.scope_changed",
    "Renamed": "field.renamed",
    "Recorded a major change": "field.major_change",
    "Chose the standards that serve a matrix": "log.standards_chosen",
    "Undid an import": "import.undone",
    "Imported QC results": "import.committed",
    "Restored backup": "backup.restored",
    "Locked account": "account.locked",
    "Changed password": "account.password_changed",
    "Unlocked account": "account.unlocked",
    "Reset password": "account.password_reset",
    "Chose password": "account.password_chosen",
    "Created account": "account.created",
    "Changed account": "account.changed",
    "Made a token": "token.created",
    "Revoked a token": "token.revoked",
    "Changed settings": "laboratory.changed",
    "Made up a laboratory": "demo.populated",
    "Excluded a QC result": "result.excluded",
    "Put back a QC result": "result.restored",
}


class HistoryQuerySet(models.QuerySet["HistoryEntry"]):
    def with_action_code(self) -> Self:
        """Annotate each entry with `action_code`: its own code or, for an older entry, that of its text."""
        older = [
            models.When(code="", action=text, then=models.Value(code))
            for text, code in _CODES_BY_RELEASED_TEXT.items()
        ]
        return self.annotate(action_code=models.Case(*older, default="code", output_field=models.CharField()))

    def of(self, *actions: Action) -> Self:
        return self.filter(_having({action.code for action in actions}))

    def other_than(self, *actions: Action) -> Self:
        return self.exclude(_having({action.code for action in actions}))

    def without_accounts(self) -> Self:
        older = {code for code in _CODES_BY_RELEASED_TEXT.values() if code.startswith("account.")}
        return self.exclude(_having(older) | models.Q(code__startswith="account."))


def _having(codes: set[str]) -> models.Q:
    texts = [text for text, code in _CODES_BY_RELEASED_TEXT.items() if code in codes]
    return models.Q(code__in=codes) | models.Q(code="", action__in=texts)


class HistoryEntry(models.Model):
    """One change. It is written in the transaction of the change it tells of, and never altered."""

    at = models.DateTimeField(default=timezone.now, db_index=True)
    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    who = models.TextField(help_text="The person's name at the time, or the command.")
    code = models.CharField(
        max_length=40, blank=True, db_default="", help_text="Empty in entries from 0.1.0."
    )
    action = models.CharField(max_length=60)
    subject = models.TextField(help_text="What was changed, by its name at the time.")
    estimate = models.ForeignKey(Estimate, models.PROTECT, null=True, related_name="history")
    reason = models.TextField(blank=True)
    changes = models.JSONField(default=list, help_text="A list of [what, before, after], all text.")

    objects = HistoryQuerySet.as_manager()

    class Meta:
        verbose_name_plural = "history entries"
        ordering = ["-at", "-id"]

    def __str__(self) -> str:
        return f"{self.action}: {self.subject}"

    def get_absolute_url(self) -> str:
        return reverse("history-entry", args=[self.pk])
