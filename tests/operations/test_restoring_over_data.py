"""What a restore must not undo, and the guards after an upgrade that was cut short."""

import gzip
import json

import pytest

from tests.operations.installation import UNCALC, eventually
from tests.support import ROOT

RELEASE = ROOT / "tests" / "released" / "0.1.0"
KEPT = json.loads((RELEASE / "contents.json").read_bytes())
PREAMBLE = """
from tests.reviewing import approve
from uncalc.models.accounts import User
from uncalc.models.estimates import Estimate
from uncalc.services.accounts import tokens
from uncalc.services.estimates import drafts, starters
from uncalc.services.review import workflow
analyst, manager = User.objects.get(username="analyst"), User.objects.get(username="manager")
def issue(draft):
    print(approve(manager, workflow.submit(manager, draft.pk, draft.version)).number)
from uncalc.models.laboratory import Laboratory
Laboratory.objects.update_or_create(pk=1, defaults={"self_approval": True})
issue(Estimate.objects.get(status="draft"))
entry = starters.starters_for("nested")["copper"].entry()
issue(drafts.create_draft(manager, ("Zinc", "Soil", "ICP"), "nested", entry))
"""
END_ACCESS = """
tokens.revoke(manager, 1)
User.objects.filter(username="analyst").update(is_active=False)
"""
UNTIL_THE_END = """
import pathlib, time
from django.core.management import call_command
from uncalc.models import guards
from uncalc.services.maintenance.upgrade import upgrade

def stall():
    pathlib.Path("stalled").touch()
    time.sleep(600)

if {at_the_end}:
    guards.install = stall
    call_command("migrate")
else:
    from django.db.migrations.recorder import MigrationRecorder
    record = MigrationRecorder.record_applied
    MigrationRecorder.record_applied = lambda *given: stall() if given[2][:4] == "0004" else record(*given)
upgrade()
"""
AS_RELEASED = """
from pathlib import Path
from uncalc.services.maintenance.backups import restore
# Only the first of a restore's two runs, which builds the backup's own tables, is given a plan.
migrate = restore.MigrationExecutor.migrate
restore.MigrationExecutor.migrate = lambda self, targets, plan=None: plan and migrate(self, targets, plan)
restore.restore(Path({backup!r}))
"""


@pytest.mark.parametrize("database", ["sqlite", "postgresql"])
def test_numbers_are_not_used_again_and_access_stays_ended(install, database):
    site = install(database)
    site.run("restore", RELEASE / "backup.zip")
    issued = site.python(PREAMBLE + END_ACCESS).split()

    server = site.serve()
    assert "uncalc is running" in site.run("restore", RELEASE / "backup.zip", "--overwrite", status=2)
    server.terminate()
    server.wait(60)

    said = site.run("restore", RELEASE / "backup.zip", "--overwrite")
    assert all(number in said for number in issued)
    assert "LIMS stays revoked" in said and "analyst stays deactivated" in said
    # The database that is replaced this time never held those reports.
    site.run("restore", RELEASE / "backup.zip", "--overwrite")
    again = site.python(PREAMBLE + f"print(tokens.acting_user({KEPT['token']!r}), analyst.is_active)").split()
    assert len({*issued, *again[:2]}) == 4
    assert again[2:] == ["None", "False"]


@pytest.mark.parametrize("at_the_end", [False, True], ids=["half-way", "at the end"])
@pytest.mark.parametrize("database", ["sqlite", "postgresql"])
def test_a_killed_upgrade_is_finished_and_guarded_by_the_next_start(install, database, at_the_end):
    site = install(database)
    if database == "sqlite":
        site.data.mkdir(parents=True)
        released = gzip.decompress((RELEASE / "uncalc.sqlite3.gz").read_bytes())
        (site.data / "uncalc.sqlite3").write_bytes(released)
    else:
        site.python(AS_RELEASED.format(backup=str(RELEASE / "backup.zip")))
    assert site.sql("SELECT name FROM django_migrations WHERE app = 'uncalc'") == [("0001_initial",)]
    stored = "SELECT fingerprint, input, output FROM uncalc_record ORDER BY estimate_id"
    before = site.sql(stored)

    upgrading = site.start([*UNCALC, "shell", "-c", UNTIL_THE_END.format(at_the_end=at_the_end)])
    eventually(lambda: (site.folder / "stalled").exists() or upgrading.poll() is not None)
    assert upgrading.poll() is None, upgrading.output()
    upgrading.kill()
    upgrading.wait()
    if at_the_end:
        assert "Triggers that guard" in site.run("check", status=1)

    if at_the_end and database == "postgresql":
        site.serve_as_a_network()
    else:
        site.serve()
    with pytest.raises(Exception, match="cannot be changed"):
        site.sql("DELETE FROM uncalc_issuedreport")
    assert site.sql(stored) == before
    assert site.sql("SELECT count(*) FROM uncalc_qcresult") == [(17,)]
    noted = site.sql("SELECT count(*) FROM uncalc_historyentry WHERE code = 'database.guards_restored'")
    assert noted == [(int(at_the_end),)]
