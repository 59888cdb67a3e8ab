"""Saving a draft while something else is half done. The races are PostgreSQL's: see .ci/postgres."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager

import pytest
from django.db import connection

from tests.estimating import COPPER, draft
from tests.operations.installation import eventually
from tests.qc_log_support import imported
from uncalc.models.estimates import Estimate
from uncalc.models.fields import FieldOfTesting
from uncalc.models.log import QCResult
from uncalc.services.conflicts import ConflictError
from uncalc.services.estimates import drafts
from uncalc.services.estimates.detail import entry_of
from uncalc.services.imports import undo

pytestmark = pytest.mark.django_db(transaction=True)


def apart(work):
    with closing(connection):
        return work()


def is_someone_waiting():
    if connection.vendor == "sqlite":
        return True
    with connection.cursor() as cursor:
        cursor.execute("SELECT count(*) FROM pg_locks WHERE NOT granted")
        return cursor.fetchone()[0]


@contextmanager
def overtaken(statement, work):
    """Just before the block first runs the statement, the work goes as far as it can in another thread."""
    begun = []

    def intervene(execute, sql, *rest):
        if statement in sql and not begun:
            begun.append(thread.submit(apart, work))
            eventually(lambda: begun[0].done() or is_someone_waiting())
        return execute(sql, *rest)

    with ThreadPoolExecutor(1) as thread, connection.execute_wrapper(intervene):
        yield
    begun[0].result()


def test_a_draft_in_a_field_that_an_import_is_adding(analyst):
    with overtaken('INTO "uncalc_analyte"', lambda: draft(analyst)):
        imported(analyst)
    assert Estimate.objects.get().field == FieldOfTesting.objects.get()
    assert QCResult.objects.count() == 17


def test_a_draft_in_a_field_that_an_undoing_is_removing(analyst):
    source = imported(analyst)
    with overtaken('DELETE FROM "uncalc_fieldoftesting"', lambda: draft(analyst)):
        undo.undo(analyst, source.pk, "The wrong file")
    assert Estimate.objects.get().field.names == COPPER
    assert not QCResult.objects.exists()


def while_calculating(monkeypatch, work):
    def assess(*arguments):
        monkeypatch.undo()
        assert not connection.in_atomic_block
        with ThreadPoolExecutor(1) as thread:
            thread.submit(apart, work).result()
        return drafts.assess(*arguments)

    monkeypatch.setattr(drafts, "assess", assess)


def test_a_long_calculation_holds_nobody_up(analyst, monkeypatch):
    while_calculating(monkeypatch, lambda: draft(analyst, confidence=99))
    draft(analyst, confidence=90)
    assert [each.settings["confidence"] for each in Estimate.objects.order_by("pk")] == ["99", "90"]


def test_a_save_during_anothers_calculation_is_not_lost(analyst, monkeypatch):
    first = draft(analyst)
    while_calculating(monkeypatch, lambda: drafts.change_settings(analyst, first.pk, 1, {"confidence": "99"}))
    with pytest.raises(ConflictError):
        drafts.save_draft(analyst, first.pk, 1, COPPER, entry_of(first).with_settings({"confidence": "90"}))
    assert Estimate.objects.get().settings["confidence"] == "99"
