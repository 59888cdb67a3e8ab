"""The database's own refusals. Run these on PostgreSQL too, with .ci/postgres."""

import sqlite3
from contextlib import closing

import pytest
from django.core.management.sql import emit_post_migrate_signal, emit_pre_migrate_signal
from django.db import IntegrityError, connection, models, transaction
from django.db.migrations import Migration

from tests.estimating import draft
from tests.reviewing import approved
from tests.support import run_uncalc
from uncalc.models.estimates import Estimate, QCSeries
from uncalc.models.history import HistoryEntry
from uncalc.models.records import IssuedReport, Record

GUARDED = {
    Estimate: "method",
    QCSeries: "form",
    Record: "software",
    IssuedReport: "sha256",
    HistoryEntry: "action",
}
"""Each table, and a column that a later migration might widen."""
ALTERATIONS = [
    "UPDATE uncalc_record SET output = '{}'",
    "DELETE FROM uncalc_record",
    "UPDATE uncalc_issuedreport SET sha256 = ''",
    "DELETE FROM uncalc_issuedreport",
    "UPDATE uncalc_historyentry SET who = 'another'",
    "DELETE FROM uncalc_historyentry",
    "UPDATE uncalc_estimate SET expanded = NULL",
    "UPDATE uncalc_estimate SET settings = '{\"confidence\": \"80\"}', status = 'withdrawn'",
    "UPDATE uncalc_estimate SET status = 'draft'",
    "UPDATE uncalc_estimate SET changed_at = created_at",
    "DELETE FROM uncalc_estimate",
    "UPDATE uncalc_qcseries SET points = '[]'",
    "DELETE FROM uncalc_qcseries",
    "INSERT INTO uncalc_qcseries (estimate_id, key, position, form, figures, points) "
    "SELECT id, 'more', 9, '', '{}', '[]' FROM uncalc_estimate",
]
BY_VENDOR = {
    "sqlite": [
        f"INSERT OR REPLACE INTO uncalc_{table} SELECT * FROM uncalc_{table}"
        for table in ("record", "issuedreport", "historyentry", "estimate", "qcseries")
    ],
    "postgresql": [f"TRUNCATE uncalc_{table} CASCADE" for table in ("estimate", "qcseries", "historyentry")],
}


def assert_refused(statement):
    refusal = pytest.raises(IntegrityError, match="cannot be changed or deleted")
    with refusal, transaction.atomic(), connection.cursor() as cursor:
        cursor.execute(statement)


@pytest.mark.parametrize("statement", ALTERATIONS + BY_VENDOR[connection.vendor])
def test_the_database_refuses(statement, analyst, qa_manager):
    approved(analyst, qa_manager)
    connection.check_constraints()
    assert_refused(statement)


@pytest.mark.parametrize("ended", ["superseded", "withdrawn"])
def test_a_status_never_moves_back(ended, analyst, qa_manager):
    approved(analyst, qa_manager)
    assert Estimate.objects.update(status=ended) == 1
    assert_refused("UPDATE uncalc_estimate SET status = 'approved'")


def test_a_drafts_series_can_change_but_not_join_a_record(analyst, qa_manager):
    record, other = approved(analyst, qa_manager), draft(analyst)
    assert other.series.update(points=[]) > 0
    assert_refused(f"UPDATE uncalc_qcseries SET estimate_id = {record.pk} WHERE estimate_id = {other.pk}")


def test_guards_outlast_a_migration_that_rebuilds_their_tables(transactional_db, analyst, qa_manager):
    approved(analyst, qa_manager)
    emit_pre_migrate_signal(0, False, "default", plan=[(Migration("later", "uncalc"), False)])
    with connection.schema_editor() as editor:
        for model, name in GUARDED.items():
            old = model._meta.get_field(name)
            new = models.CharField(max_length=200, db_index=old.db_index)
            new.set_attributes_from_name(old.name)
            editor.alter_field(model, old, new)
    emit_post_migrate_signal(0, False, "default")
    for statement in ALTERATIONS:
        assert_refused(statement)


def test_new_and_restored_installations_are_guarded_and_cannot_be_flushed(tmp_path):
    def triggers(folder):
        with closing(sqlite3.connect(tmp_path / folder / "uncalc.sqlite3")) as database:
            return set(database.execute("SELECT tbl_name FROM sqlite_master WHERE type = 'trigger'"))

    guarded = {(m._meta.db_table,) for m in GUARDED}
    assert run_uncalc("upgrade", data=tmp_path / "new").returncode == 0
    flushed = run_uncalc("flush", "--no-input", data=tmp_path / "new")
    assert flushed.returncode == 2
    assert "Records cannot be deleted" in flushed.stderr
    assert triggers("new") >= guarded
    run_uncalc("backup", tmp_path / "backup.zip", data=tmp_path / "new")
    assert run_uncalc("restore", tmp_path / "backup.zip", data=tmp_path / "restored").returncode == 0
    assert triggers("restored") >= guarded
