"""Rules go by an entry's code, and by its text only for entries from before there were codes."""

from tests.reviewing import submitted
from uncalc.models.history import Action, HistoryEntry
from uncalc.services import history
from uncalc.services.review import audit_trail, workflow


def test_rewording_an_action_changes_no_rule(analyst, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(workflow, "SUBMITTED", workflow.SUBMITTED._replace(text="Sent to the QA manager"))
        estimate = submitted(analyst)
    assert workflow.submitted_by(analyst, estimate)


def test_an_entry_with_no_code_is_known_by_its_text(db):
    entry = HistoryEntry.objects.create(action="Returned to the analyst")
    assert list(HistoryEntry.objects.of(workflow.RETURNED)) == [entry]
    assert not HistoryEntry.objects.other_than(workflow.RETURNED)
    assert HistoryEntry.objects.with_action_code().get().action_code == "review.returned"


def test_an_analyst_reads_no_entry_about_accounts_old_or_new(analyst):
    HistoryEntry.objects.create(action="Reset password")
    history.record("uncalc", Action("account.renamed", "Gave a person a new name"), "Account")
    history.record("uncalc", Action("field.noted", "Took into account"), "Copper")
    assert [entry.subject for entry in audit_trail.readable_by(analyst)] == ["Copper"]
