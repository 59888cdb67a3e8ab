"""The demonstration laboratory, restored from SQLite onto SQLite, onto PostgreSQL and back again."""

import json

import pytest

from tests.operations.staff import Person, open_laboratory

# Through today's models, so it owes nothing to the code that writes and reads backups.
EVERY_ROW = """
import hashlib, json
from django.apps import apps
def text(value):
    return hashlib.sha256(value).hexdigest() if isinstance(value, bytes | memoryview) else str(value)
models = apps.get_app_config("uncalc").get_models(include_auto_created=True)
print(json.dumps({m.__name__: list(m.objects.order_by("pk").values()) for m in models}, default=text))
"""
FORBIDDEN = [
    "UPDATE uncalc_historyentry SET reason = 'Rewritten'",
    "DELETE FROM uncalc_historyentry",
    "UPDATE uncalc_record SET justification = 'Rewritten'",
    "DELETE FROM uncalc_issuedreport",
    "UPDATE uncalc_estimate SET expanded = 0.001 WHERE status = 'approved'",
    "DELETE FROM uncalc_qcseries",
]


@pytest.fixture
def original(install):
    site = install()
    site.run("demo")
    site.python("from uncalc.services import follow_ups\nwhile follow_ups.run_next(): pass")
    site.run("backup", site.folder / "backup.zip")
    rows = json.loads(site.python(EVERY_ROW))
    assert all(len(rows[name]) >= 10 for name in ("Record", "IssuedReport", "HistoryEntry", "QCResult"))
    assert all(report["content"] == report["sha256"] for report in rows["IssuedReport"])
    return site.folder / "backup.zip", rows


def restored(site, backup, rows):
    site.run("restore", backup)
    found = json.loads(site.python(EVERY_ROW))
    for name in rows:
        assert found[name] == rows[name], name
    for statement in FORBIDDEN:
        with pytest.raises(Exception, match="cannot be changed or deleted"):
            site.sql(statement)
    return site


def test_every_row_and_guard_survives(install, original, tmp_path):
    backup, rows = original
    restored(install(), backup, rows)
    network = restored(install("postgresql"), backup, rows)
    network.run("backup", tmp_path / "second.zip")
    restored(install(), tmp_path / "second.zip", rows)

    # Work goes on there, with keys that follow those restored.
    open_laboratory(network, {"second-analyst": "analyst", "second-manager": "qa_manager"})
    address = network.serve().address
    analyst, manager = Person("second-analyst", address), Person("second-manager", address)
    analyst.sign_in()
    manager.sign_in()
    manager.approve(pk := analyst.prepare("Copper"))
    assert {deed.answer for deed in analyst.deeds + manager.deeds} == {"done"}
    assert pk > max(estimate["id"] for estimate in rows["Estimate"])
