"""Real threads, each with its own connection. Run these on PostgreSQL too, with .ci/postgres."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import connection

from tests.conftest import make_user
from tests.estimating import draft
from tests.reviewing import JUSTIFICATION, approved, seen, signed, submitted, without_pages
from uncalc.models.estimates import Estimate
from uncalc.models.fields import Analyte
from uncalc.models.records import IssuedReport, Record
from uncalc.services.conflicts import ConflictError
from uncalc.services.review import workflow

pytestmark = pytest.mark.django_db(transaction=True)


def in_thread(work):
    try:
        return work()
    except ConflictError as error:
        return error
    finally:
        connection.close()


@pytest.mark.parametrize("one_in_force", [False, True])
@pytest.mark.parametrize("same_estimate", [False, True])
def test_two_approvals_leave_exactly_one_in_force(one_in_force, same_estimate, analyst, qa_manager):
    if one_in_force:
        approved(analyst, qa_manager)
    first = submitted(analyst)
    second = first if same_estimate else submitted(analyst, confidence=99)
    both_checked = threading.Barrier(2, timeout=60)

    def render(reports):
        both_checked.wait()
        return without_pages(reports)

    def approval(manager, estimate):
        shown = seen(estimate)
        return lambda: workflow.approve(
            manager, estimate.pk, shown, JUSTIFICATION, signature=signed(manager), render=render
        )

    approvals = [approval(qa_manager, first), approval(make_user("manager-two", "qa_manager"), second)]
    with ThreadPoolExecutor(2) as threads:
        outcomes = list(threads.map(in_thread, approvals))
    [winner] = [outcome for outcome in outcomes if isinstance(outcome, Estimate)]
    assert Estimate.objects.get(status="approved") == winner
    assert Estimate.objects.filter(status="superseded").count() == one_in_force
    assert Record.objects.count() == IssuedReport.objects.count() == 1 + one_in_force


def approve_during(work, qa_manager, estimate):
    def render(reports):
        assert not connection.in_atomic_block
        with ThreadPoolExecutor(1) as thread:
            thread.submit(in_thread, work).result(timeout=30)
        return without_pages(reports)

    return workflow.approve(
        qa_manager, estimate.pk, seen(estimate), JUSTIFICATION, signature=signed(qa_manager), render=render
    )


def test_others_can_save_while_the_pdf_is_made(analyst, qa_manager):
    approve_during(lambda: draft(analyst), qa_manager, submitted(analyst))
    assert sorted(Estimate.objects.values_list("status", flat=True)) == ["approved", "draft"]


@pytest.mark.parametrize("change", ["rename", "take back"])
def test_a_change_while_the_pdf_is_made_stops_the_approval(change, analyst, qa_manager):
    estimate = submitted(analyst)
    work = {
        "rename": lambda: Analyte.objects.update(name="Cu"),
        "take back": lambda: workflow.take_back(analyst, estimate.pk, estimate.version),
    }
    with pytest.raises(ConflictError):
        approve_during(work[change], qa_manager, estimate)
    assert not Record.objects.exists()
