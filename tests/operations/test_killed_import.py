"""An import in a real worker, which is killed while its transaction is open."""

import re

import pytest

from tests.operations.audit import wait_for_follow_ups
from tests.operations.conftest import install, postgresql  # noqa: F401
from tests.operations.installation import UNCALC, Browser, eventually
from tests.qc_log_support import as_csv, controls

# The worker stops for good once it has written the rows, or once it has committed them.
STALLING_WORKER = """
import pathlib, time
from django.core.management import call_command
from uncalc.services import follow_ups, history
from uncalc.services.jobs import progress

def stall():
    pathlib.Path("stalled").touch()
    time.sleep(600)

progress._SECONDS_BETWEEN = 0
if {committed}:
    follow_ups._attempt = lambda pk: stall()
else:
    history.record = lambda *arguments, **named: stall()
call_command("worker")
"""
QUEUE = """
import io, pathlib
from uncalc.models.accounts import User
from uncalc.services.imports import importing
from uncalc.services.jobs import start

user, start.SHORT_BYTES = User.objects.get(), 0
source = importing.create_import(user, [("log.csv", io.BytesIO(pathlib.Path("log.csv").read_bytes()))])
importing.preview(user, source.pk, 1)
start.start_import_job(user, source, "import", version=1)
"""


@pytest.mark.parametrize(
    ("database", "committed"), [("sqlite", False), ("sqlite", True), ("postgresql", False)]
)
def test_a_killed_import_is_all_there_or_not_at_all_and_the_page_says_which(install, database, committed):  # noqa: F811
    here = install(database)
    (here.folder / "log.csv").write_bytes(as_csv(controls([100] * 500)))
    first = here.serve()
    browser = Browser(first.address)
    browser.create_first_account(first.output())
    first.terminate()
    first.wait(60)

    here.python(QUEUE)
    worker = here.start([*UNCALC, "shell", "-c", STALLING_WORKER.format(committed=committed)])
    eventually((here.folder / "stalled").exists)
    browser.address = here.serve().address
    running = browser.get("/log/imports/1/").text
    assert int(re.search(r'<progress[^>]* value="(\d+)"', running)[1]) >= 95

    worker.kill()
    eventually(lambda: "The work was interrupted" in browser.get("/log/imports/1/").text, pause=0.5)
    assert (
        f"{'All' if committed else 'None'} of this import is in the log"
        in browser.get("/log/imports/1/").text
    )
    assert here.sql("SELECT count(*) FROM uncalc_qcresult") == [(500 * committed,)]
    wait_for_follow_ups(here)
    if not committed:
        browser.submit("/log/imports/1/", action="import", version=1)
        assert here.sql("SELECT count(*) FROM uncalc_qcresult") == [(500,)]
