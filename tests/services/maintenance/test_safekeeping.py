import sqlite3
from contextlib import closing

from tests.reviewing import approved
from tests.support import run_uncalc
from uncalc.models.history import HistoryEntry
from uncalc.models.records import IssuedReport, Record
from uncalc.services.maintenance.backups.create import back_up


def test_a_restore_has_every_record_entry_and_pdf(transactional_db, analyst, qa_manager, tmp_path):
    for result in (1e22, 0.1):
        approved(analyst, qa_manager, names=("Cuivre é", "Eau", "ICP"), result=result)
    back_up(tmp_path / "backup.zip")
    assert run_uncalc("restore", tmp_path / "backup.zip", data=tmp_path / "new").returncode == 0
    kept = {
        Record: ["estimate_id", "analyte", "supersedes_id", "fingerprint", "input", "output"],
        IssuedReport: ["record_id", "sha256", "content"],
        HistoryEntry: ["id", "who", "action", "subject", "reason"],
    }
    with closing(sqlite3.connect(tmp_path / "new" / "uncalc.sqlite3")) as restored:
        for model, columns in kept.items():
            rows = restored.execute(f"SELECT {', '.join(columns)} FROM {model._meta.db_table} ORDER BY 1")
            assert rows.fetchall() == list(model.objects.order_by("pk").values_list(*columns)) != []
