import os
import signal
import sys
from pathlib import Path

import pytest

from tests.operations.installation import UNCALC, Browser, eventually

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")


def begin_task(installation, name):
    """Queue a task that waits, and give the process and the time zone in which it started."""
    folder = installation.folder / name
    folder.mkdir()
    installation.python(f"from extension import tasks; tasks.wait_in.enqueue({str(folder)!r})")
    eventually((folder / "started").exists)
    process, zone = (folder / "started").read_text().split()
    return int(process), zone


def statuses(installation):
    rows = installation.sql("SELECT status FROM django_tasks_database_dbtaskresult ORDER BY enqueued_at")
    return [status for (status,) in rows]


def has_ended(process):
    try:
        return Path(f"/proc/{process}/stat").read_text().rpartition(")")[2].split()[0] == "Z"
    except OSError:
        return True


@pytest.mark.parametrize("ending", [signal.SIGTERM, signal.SIGKILL])
def test_serve_replaces_a_dead_worker_and_leaves_none_behind(install, ending):
    desktop = install().extend(0)
    server = desktop.serve()
    Browser(server.address).create_first_account(server.output())
    desktop.sql("UPDATE uncalc_laboratory SET time_zone = 'Asia/Tokyo'")
    first, zone = begin_task(desktop, "first")
    assert zone == "Asia/Tokyo"
    os.kill(first, signal.SIGKILL)
    second, _ = begin_task(desktop, "second")
    assert statuses(desktop) == ["FAILED", "RUNNING"]
    server.send_signal(ending)
    eventually(lambda: has_ended(second))


@pytest.mark.parametrize("database", ["sqlite", "postgresql"])
def test_workers_fail_a_dead_workers_task_and_no_other(install, database):
    shared = install(database).extend(0)
    shared.run("upgrade")
    workers = {worker.pid: worker for worker in (shared.start([*UNCALC, "worker"]) for _ in range(2))}
    first, second = (begin_task(shared, name)[0] for name in ("first", "second"))
    assert statuses(shared) == ["RUNNING", "RUNNING"]
    workers[first].kill()
    (shared.folder / "second" / "finish").touch()
    eventually(lambda: statuses(shared) == ["FAILED", "SUCCESSFUL"])
    workers[second].terminate()
    assert workers[second].wait(60) == 0
