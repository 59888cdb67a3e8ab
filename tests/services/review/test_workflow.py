import pytest
from django.core.exceptions import PermissionDenied
from django.db import transaction
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from tests.conftest import make_user
from tests.estimating import COPPER, draft
from tests.reviewing import (
    JUSTIFICATION,
    WITH_WARNINGS,
    approve,
    approved,
    seen,
    signed,
    submitted,
    without_pages,
)
from uncalc.errors import InputError, UnavailableError
from uncalc.models.estimates import Estimate
from uncalc.models.fields import Analyte, FieldOfTesting
from uncalc.models.laboratory import Laboratory
from uncalc.models.records import Record
from uncalc.services.conflicts import ConflictError
from uncalc.services.estimates import drafts, records
from uncalc.services.estimates.detail import entry_of
from uncalc.services.review import workflow
from uncalc.worksheets.entry import Entry


def test_each_step_is_in_the_history(analyst, qa_manager):
    pk = submitted(analyst).pk
    workflow.return_to_analyst(qa_manager, pk, 2, "Add last\x00month.\r\nThen resubmit.")
    workflow.submit(analyst, pk, 3)
    workflow.take_back(analyst, pk, 4)
    estimate = approve(qa_manager, workflow.submit(analyst, pk, 5))
    workflow.withdraw(qa_manager, pk, estimate.version, "The method is no longer offered.")
    entries = list(estimate.history.order_by("id"))[1:]
    assert [(entry.user, *entry.changes[0][1:]) for entry in entries] == [
        (analyst, "Draft", "Submitted"),
        (qa_manager, "Submitted", "Draft"),
        (analyst, "Draft", "Submitted"),
        (analyst, "Submitted", "Draft"),
        (analyst, "Draft", "Submitted"),
        (qa_manager, "Submitted", "Approved"),
        (qa_manager, "Approved", "Withdrawn"),
    ]
    assert entries[1].reason == "Add last month.\nThen resubmit."
    assert records.in_force(estimate.field) is None


@pytest.mark.parametrize("settings", [None, {"result": "ten"}])
def test_a_draft_with_a_fault_cannot_be_submitted(settings, analyst):
    entry = entry_of(draft(analyst)).with_settings(settings) if settings else Entry()
    estimate = drafts.create_draft(analyst, COPPER, "nested", entry)
    with pytest.raises(InputError):
        workflow.submit(analyst, estimate.pk, 1)


def test_only_a_draft_can_be_edited(analyst, qa_manager):
    for estimate in (submitted(analyst), approved(analyst, qa_manager)):
        with pytest.raises(ConflictError, match="only a draft"):
            drafts.change_settings(analyst, estimate.pk, estimate.version, {"confidence": "99"})


def test_returning_and_withdrawing_need_a_reason(analyst, qa_manager):
    with pytest.raises(InputError, match="what the analyst should change"):
        workflow.return_to_analyst(qa_manager, submitted(analyst).pk, 2, " \n\u200b")
    with pytest.raises(InputError, match="why it is withdrawn"):
        workflow.withdraw(qa_manager, approved(analyst, qa_manager).pk, 3, "")
    with pytest.raises(InputError, match="4,000 characters"):
        workflow.withdraw(analyst, draft(analyst).pk, 1, "x" * 4001)


@pytest.mark.parametrize("text", ["  ", ".", "ok", "ok ok ok", "a b c d", "1 2 3 4", "Fine, really."])
def test_a_warning_needs_a_reason_of_a_few_words(text, analyst, qa_manager):
    estimate = submitted(analyst, name=WITH_WARNINGS)
    with pytest.raises(InputError, match="at least 3 words"):
        workflow.approve(qa_manager, estimate.pk, seen(estimate), text, signature=signed(qa_manager))
    assert not Record.objects.exists()


@pytest.mark.parametrize("part", ["created", "edited", "submitted"])
def test_nobody_approves_their_own_work_unless_the_laboratory_allows(part, analyst, qa_manager):
    def who(step):
        return qa_manager if step == part else analyst

    pk = draft(who("created")).pk
    drafts.change_settings(who("edited"), pk, 1, {"confidence": "99"})
    estimate = workflow.submit(who("submitted"), pk, 2)
    with pytest.raises(InputError, match="another QA manager"):
        approve(qa_manager, estimate)
    Laboratory.objects.create(pk=1, self_approval=True)
    assert approve(qa_manager, estimate).record.own_work


def test_returning_is_not_working_on_it(analyst, qa_manager):
    pk = submitted(analyst).pk
    workflow.return_to_analyst(qa_manager, pk, 2, "Check row 3.")
    assert not approve(qa_manager, workflow.submit(analyst, pk, 3)).record.own_work


@pytest.mark.parametrize("change", ["name", "target", "data", "in force", "withdrawn"])
def test_only_what_the_reviewer_saw_is_approved(change, analyst, qa_manager):
    earlier, estimate = approved(analyst, qa_manager), submitted(analyst)
    shown = seen(estimate)
    if change == "name":
        Analyte.objects.update(name="Cu")
    elif change == "target":
        FieldOfTesting.objects.update(target={"expanded": 10})
    elif change == "data":
        workflow.take_back(analyst, estimate.pk, 2)
        drafts.change_settings(analyst, estimate.pk, 3, {"confidence": "80"})
        workflow.submit(analyst, estimate.pk, 4)
    elif change == "in force":
        approved(analyst, qa_manager)
    else:
        workflow.withdraw(qa_manager, earlier.pk, earlier.version, "Faulty standard.")
    with pytest.raises(ConflictError, match="Look at it again"):
        workflow.approve(qa_manager, estimate.pk, shown, signature=signed(qa_manager), render=without_pages)
    assert approve(qa_manager, estimate).status == "approved"


def test_roles_are_checked_by_the_services(analyst, qa_manager, assessor):
    other, waiting, record = (
        make_user("analyst-two", "analyst"),
        submitted(analyst),
        approved(analyst, qa_manager),
    )
    for refused in (
        lambda: approve(other, waiting),
        lambda: workflow.return_to_analyst(other, waiting.pk, 2, "No."),
        lambda: workflow.take_back(other, waiting.pk, 2),
        lambda: workflow.withdraw(analyst, record.pk, 3, "No."),
        lambda: workflow.submit(assessor, draft(analyst).pk, 1),
        lambda: workflow.start_from(assessor, record.pk),
    ):
        with pytest.raises(PermissionDenied):
            refused()


def test_nothing_is_approved_where_no_report_can_be_made(analyst, qa_manager, monkeypatch):
    earlier, estimate = approved(analyst, qa_manager), submitted(analyst)
    monkeypatch.setattr("uncalc.reports.engine.missing_libraries", lambda: "Install Pango.")
    with pytest.raises(UnavailableError):
        approve(qa_manager, estimate)
    assert records.in_force(estimate.field) == earlier


def test_the_next_estimate_starts_from_this_one_in_its_renamed_field(analyst, qa_manager):
    record = approved(analyst, qa_manager, confidence=99)
    Analyte.objects.update(name="Cu", key="cu")
    following = workflow.start_from(analyst, record.pk)
    assert (following.status, following.field_id) == ("draft", record.field_id)
    assert entry_of(following) == entry_of(record)
    assert following.history.get().reason == f"Started from {record.number}."


STEPS = st.tuples(st.sampled_from(["submit", "return", "approve", "approve", "withdraw"]), st.integers(0, 2))


@settings(max_examples=15, suppress_health_check=list(HealthCheck))
@given(st.lists(STEPS, min_size=4, max_size=10))
def test_any_order_of_steps_follows_the_rules(analyst, qa_manager, steps):
    allowed = {
        "submit": {"draft": "submitted"},
        "return": {"submitted": "draft"},
        "approve": {"submitted": "approved"},
        "withdraw": {"draft": "withdrawn", "approved": "withdrawn"},
    }
    take = {
        "submit": lambda e: workflow.submit(analyst, e.pk, e.version),
        "return": lambda e: workflow.return_to_analyst(qa_manager, e.pk, e.version, "Why"),
        "approve": lambda e: approve(qa_manager, e),
        "withdraw": lambda e: workflow.withdraw(qa_manager, e.pk, e.version, "Why"),
    }
    with transaction.atomic():
        expected = [submitted(analyst).status for _ in range(3)]
        for step, which in steps:
            estimate = Estimate.objects.order_by("pk")[which]
            if after := allowed[step].get(expected[which]):
                take[step](estimate)
                expected = ["superseded" if old == after == "approved" else old for old in expected]
                expected[which] = after
            else:
                with pytest.raises(ConflictError):
                    take[step](estimate)
            assert [e.status for e in Estimate.objects.order_by("pk")] == expected
        transaction.set_rollback(True)


def test_the_service_itself_needs_the_approvers_own_fresh_signature(analyst, qa_manager, monkeypatch):
    estimate, own = submitted(analyst), signed(qa_manager)

    def refused(signature):
        with pytest.raises(InputError, match="password is needed"):
            workflow.approve(qa_manager, estimate.pk, seen(estimate), JUSTIFICATION, signature=signature)

    refused("")
    refused(signed(analyst))
    with monkeypatch.context() as patch:
        patch.setattr("uncalc.services.accounts.passwords.MAX_SIGNATURE_AGE", -1)
        refused(own)
    qa_manager.set_password("another password")
    qa_manager.save()
    refused(own)
