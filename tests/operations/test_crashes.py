"""Processes killed in the middle of a transaction, after some of its rows have been written."""

import os
import signal
import sys
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPException

import pytest

from tests.operations.audit import audit, wait_for_follow_ups
from tests.operations.installation import eventually, is_healthy
from tests.operations.staff import Person, ServerError, open_laboratory
from tests.operations.test_worker import statuses
from uncalc.services.jobs.start import SHORT_FIELDS

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="sends signals")

# The last statements of most changes, and of an approval.
HISTORY = 'INSERT INTO "uncalc_historyentry"'
FOLLOW_UP = 'INSERT INTO "uncalc_followup"'
ROLES = {"analyst": "analyst", "second": "analyst", "manager": "qa_manager", "assessor": "assessor"}


class Laboratory:
    """It has an estimate in force, its successor waiting for review, a draft and an import."""

    def __init__(self, site):
        self.site = site.extend(0)
        open_laboratory(site, ROLES)
        self.server = site.serve_as_a_network() if "DATABASE_URL" in site.environment else site.serve()
        self.people = [Person(name, self.server.address) for name in ROLES]
        self.analyst, self.second, self.manager, self.assessor = self.people
        for person in self.people:
            person.sign_in()
        self.manager.approve(self.analyst.prepare("Copper"))
        self.successor, self.draft = self.analyst.prepare("Copper"), self.analyst.create("Lead")
        self.analyst.import_results("Copper")
        wait_for_follow_ups(site)
        self.threads = ThreadPoolExecutor()

    def stall(self, statement, work, *arguments):
        """Begin the work, and give its future and its process once it is about to run the statement."""
        order, stalled = self.site.folder / "order", self.site.folder / "stalled"
        order.write_text(statement)
        order.rename(self.site.folder / "stall")
        future = self.threads.submit(work, *arguments)
        eventually(lambda: stalled.exists() or future.done())
        assert not future.done(), future.result()
        process = int(stalled.read_text())
        stalled.unlink()
        return future, process

    def release(self):
        (self.site.folder / "released").touch()

    def kill_during(self, statement, work, *arguments):
        future, process = self.stall(statement, work, *arguments)
        os.kill(process, signal.SIGKILL)
        if process == self.server.pid:
            self.server.wait()
            self.server = self.site.serve("--port", self.server.address.partition(":")[2])
        return future

    def assert_lost(self, person, future, error):
        """The person was not told that the work was done, and the audit must find nothing of it."""
        with pytest.raises(error):
            future.result(300)
        person.deeds[-1].answer = "refused"

    def audit(self):
        audit(self.site, [deed for person in self.people for deed in person.deeds])

    def carry_on(self):
        """What was interrupted can be done again, without signing in anew."""
        self.audit()
        self.analyst.edit(self.draft)
        self.manager.approve(self.successor)
        self.assessor.download()
        assert [p.deeds[-1].answer for p in (self.analyst, self.manager, self.assessor)] == ["done"] * 3
        self.audit()


@pytest.mark.parametrize("database", ["sqlite", "postgresql"])
def test_killed_web_and_task_workers_lose_nothing_acknowledged(install, database):
    lab = Laboratory(install(database))
    hung_up = (ConnectionError, HTTPException)
    lab.analyst.edit(lab.draft)
    lab.assert_lost(lab.analyst, lab.kill_during(HISTORY, lab.analyst.edit, lab.draft), hung_up)
    lab.assert_lost(lab.manager, lab.kill_during(FOLLOW_UP, lab.manager.approve, lab.successor), hung_up)

    # So many fields are drafted by a task worker.
    lab.second.import_results(*(f"Element {n}" for n in range(SHORT_FIELDS)))
    count = "SELECT count(*) FROM uncalc_estimate"
    [(before,)] = lab.site.sql(count)
    assert "was interrupted" in lab.kill_during(HISTORY, lab.second.draft_every_field).result(300)
    assert lab.site.sql(count) == [(before,)]
    assert "New drafts" in lab.second.draft_every_field()
    assert lab.site.sql(count) == [(before + SHORT_FIELDS,)]
    assert statuses(lab.site) == ["FAILED", "SUCCESSFUL"]
    lab.carry_on()
    assert "Traceback" not in lab.site.output()


def test_a_killed_database_loses_nothing_acknowledged(install, postgresql):
    lab = Laboratory(install("postgresql"))
    upload = lab.second.upload("Zinc", large=True)
    lab.analyst.edit(lab.draft)
    saving, _ = lab.stall(HISTORY, lab.analyst.edit, lab.draft)
    approving, _ = lab.stall(FOLLOW_UP, lab.manager.approve, lab.successor)
    importing, _ = lab.stall(HISTORY, lab.second.confirm_import, upload)
    postgresql.order("kill")
    try:
        assert not is_healthy(lab.server.address)
        lab.release()
        lab.assert_lost(lab.analyst, saving, ServerError)
        lab.assert_lost(lab.manager, approving, ServerError)
        lab.assert_lost(lab.second, importing, ServerError)
        assert "database does not answer" in lab.assessor.browser.get("/").text
    finally:
        postgresql.order("start")
    assert "None of this import is in the log" in lab.second.when_settled(f"/log/imports/{upload.pk}/")
    lab.audit()
    lab.second.confirm_import(upload)
    assert upload.answer == "done"
    lab.carry_on()
