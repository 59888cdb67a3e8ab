"""Real threads, each with its own connection. Run these on PostgreSQL too, with .ci/postgres."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.core.exceptions import PermissionDenied
from django.db import connection

from tests.conftest import make_user
from tests.estimating import draft
from tests.reviewing import (
    JUSTIFICATION,
    approve,
    approved,
    pdf_attaching,
    seen,
    signed,
    submitted,
    without_pages,
)
from uncalc.models.accounts import User
from uncalc.models.estimates import Estimate
from uncalc.models.fields import Analyte
from uncalc.models.records import IssuedReport, Record
from uncalc.services.conflicts import ConflictError
from uncalc.services.review import issuing, signing, workflow

pytestmark = pytest.mark.django_db(transaction=True)


def in_thread(work):
    try:
        return work()
    except ConflictError as error:
        return error
    finally:
        connection.close()


def while_calculating(monkeypatch, work):
    """Do something after a signature's first checks, and before its transaction."""
    report = signing._report

    def interrupted(*arguments):
        assert not connection.in_atomic_block
        work()
        return report(*arguments)

    monkeypatch.setattr(signing, "_report", interrupted)


@pytest.mark.parametrize("one_in_force", [False, True])
@pytest.mark.parametrize("same_estimate", [False, True])
def test_two_approvals_leave_exactly_one_in_force(
    one_in_force, same_estimate, analyst, qa_manager, monkeypatch
):
    if one_in_force:
        approved(analyst, qa_manager)
    first = submitted(analyst)
    second = first if same_estimate else submitted(analyst, confidence=99)
    both_checked = threading.Barrier(2, timeout=60)

    while_calculating(monkeypatch, both_checked.wait)

    def approval(manager, estimate):
        shown = seen(estimate)
        return lambda: workflow.approve(
            manager, estimate.pk, shown, JUSTIFICATION, signature=signed(manager), render=without_pages
        )

    approvals = [approval(qa_manager, first), approval(make_user("manager-two", "qa_manager"), second)]
    with ThreadPoolExecutor(2) as threads:
        outcomes = list(threads.map(in_thread, approvals))
    [winner] = [outcome for outcome in outcomes if isinstance(outcome, Estimate)]
    assert Estimate.objects.get(status="approved") == winner
    assert Estimate.objects.filter(status="superseded").count() == one_in_force
    assert Record.objects.count() == IssuedReport.objects.count() == 1 + one_in_force


def in_another_thread(work):
    with ThreadPoolExecutor(1) as thread:
        thread.submit(in_thread, work).result(timeout=30)


def test_others_can_save_while_a_signature_is_prepared(analyst, qa_manager, monkeypatch):
    while_calculating(monkeypatch, lambda: in_another_thread(lambda: draft(analyst)))
    approve(qa_manager, submitted(analyst))
    assert sorted(Estimate.objects.values_list("status", flat=True)) == ["approved", "draft"]


@pytest.mark.parametrize("change", ["rename", "take back", "demote"])
def test_a_change_while_a_signature_is_prepared_stops_it(change, analyst, qa_manager, monkeypatch):
    estimate = submitted(analyst)
    work = {
        "rename": lambda: Analyte.objects.update(name="Cu"),
        "take back": lambda: workflow.take_back(analyst, estimate.pk, estimate.version),
        "demote": lambda: User.objects.filter(pk=qa_manager.pk).update(role="analyst"),
    }
    while_calculating(monkeypatch, lambda: in_another_thread(work[change]))
    with pytest.raises(PermissionDenied if change == "demote" else ConflictError):
        approve(qa_manager, estimate)
    assert not Record.objects.exists()


def test_two_who_ask_for_an_owed_report_get_the_one_that_was_stored(analyst, qa_manager):
    estimate = submitted(analyst)
    workflow.approve(qa_manager, estimate.pk, seen(estimate), JUSTIFICATION, signature=signed(qa_manager))
    both_drawing = threading.Barrier(2, timeout=60)

    def ask():
        return issuing.issued_report(estimate.pk, lambda reports: pdf_attaching(both_drawing.wait()))

    with ThreadPoolExecutor(2) as threads:
        first, second = threads.map(in_thread, [ask, ask])
    assert first == second == bytes(IssuedReport.objects.get().content)
