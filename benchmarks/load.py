"""Twenty people and a program, at work while 800,000 rows are imported, on SQLite and on PostgreSQL.

python -m benchmarks.load [--scale 4] [--databases sqlite postgresql]

Each asks once a second. Twelve people read, eight save a draft, and the program reads by API. The same load
before the import is the yardstick. PostgreSQL is a throw-away server from .ci/postgres.
"""

import argparse
import json
import re
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections import Counter, defaultdict
from collections.abc import Callable
from contextlib import closing
from http.client import HTTPConnection
from pathlib import Path

from benchmarks import laboratory
from benchmarks.serving import environment

ROOT = Path(__file__).resolve().parent.parent
UNCALC = [sys.executable, str(ROOT / "manage.py")]
CSRF = "x" * 32
QUIET_SECONDS = 10

PREPARE = """
import io, json, pathlib
from django.test import Client
from uncalc.models.accounts import User
from uncalc.services.accounts import tokens
from uncalc.services.imports import importing
user = User.objects.create(username="manager", name="Manager", role="qa_manager", is_administrator=True)
source = importing.create_import(user, [("log.csv", io.BytesIO(pathlib.Path({log!r}).read_bytes()))])
importing.preview(user, source.pk, 1)
(client := Client()).force_login(user)
print(json.dumps([client.cookies["sessionid"].value, tokens.create(user, "LIMS", "analyst")]))
"""
DRAFT = {
    "entry": {"series": {"MIS": {"form": "recoveries", "points": [{"cells": [f"9{n}"]} for n in range(9)]}}},
    "names": {"analyte": "Copper", "matrix": "Wastewater", "technology": "ICP"},
}
Timings = dict[str, list[tuple[int, float]]]


def ask(address: str, headers: dict[str, str], path: str, body: str | None = None) -> tuple[int, str]:
    with closing(HTTPConnection(address, timeout=300)) as connection:
        connection.request("POST" if body else "GET", path, body, headers)
        response = connection.getresponse()
        return response.status, response.read().decode()


def under_load(users: list[tuple[str, Callable[[], tuple[int, str]]]], work: Callable[[], object]) -> Timings:
    """Return the status and seconds of each kind of request, while some work is done."""
    timings: Timings = defaultdict(list)
    done = threading.Event()

    def use(kind: str, request: Callable[[], tuple[int, str]], delay: float) -> None:
        while not done.wait(delay):
            start, delay = time.perf_counter(), 1
            timings[kind].append((request()[0], time.perf_counter() - start))

    threads = [threading.Thread(target=use, args=[*each, n / len(users)]) for n, each in enumerate(users)]
    for thread in threads:
        thread.start()
    try:
        work()
    finally:
        done.set()
        for thread in threads:
            thread.join()
    return timings


def measure(address: str, session: str, token: str) -> None:
    person = {"Cookie": f"sessionid={session}; csrftoken={CSRF}", "X-CSRFToken": CSRF}
    script = {**person, "Accept": "application/json", "Content-Type": "application/json"}
    form = {**person, "Content-Type": "application/x-www-form-urlencoded"}
    users = [
        *[("Read a page", lambda: ask(address, person, "/"))] * 12,
        *[("Save a draft", lambda: ask(address, script, "/page/entry/nested/create/", json.dumps(DRAFT)))]
        * 8,
        ("Read by API", lambda: ask(address, {"Authorization": f"Bearer {token}"}, "/api/v1/fields")),
        ("/healthz", lambda: ask(address, {}, "/healthz")),
    ]

    def import_the_log() -> None:
        start = time.perf_counter()
        assert ask(address, form, "/log/imports/1/", "action=import&version=1")[0] == 302
        while "<progress" in ask(address, person, "/log/imports/1/")[1]:
            time.sleep(0.5)
        assert "Undo" in ask(address, person, "/log/imports/1/")[1]
        print(f"  The import took {time.perf_counter() - start:.0f} s")

    quiet = under_load(users, lambda: time.sleep(QUIET_SECONDS))
    for kind, answers in sorted(under_load(users, import_the_log).items()):
        usual = statistics.median(taken for _, taken in quiet[kind])
        times = [taken for _, taken in answers]
        ratio, statuses = statistics.median(times) / usual, Counter(status for status, _ in answers)
        print(
            f"  {kind:13} before {1000 * usual:4.0f} ms; during, median {ratio:5.1f} times that, "
            f"slowest {max(times):4.1f} s; answers {dict(statuses)}"
        )


def run(log: Path, environment: dict[str, str]) -> None:
    subprocess.run([*UNCALC, "upgrade"], env=environment, check=True, stdout=subprocess.DEVNULL)
    prepare = [*UNCALC, "shell", "-v", "0", "-c", PREPARE.format(log=str(log))]
    session, token = json.loads(subprocess.check_output(prepare, env=environment))
    command = [*UNCALC, "serve", "--port", "0"]
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as server:
        assert server.stdout
        try:
            address = next(
                found[1] for line in server.stdout if (found := re.search(r"http://([^/]+)", line))
            )
            measure(address, session, token)
        finally:
            server.terminate()


def main() -> None:
    parser = argparse.ArgumentParser(description="Time requests during a large import.")
    parser.add_argument("--scale", type=float, default=4, help="times 200,000 results")
    parser.add_argument("--databases", nargs="+", default=["sqlite", "postgresql"])
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        laboratory.write(log := Path(scratch, "log.csv"), arguments.scale)
        for database in arguments.databases:
            print(database, flush=True)
            here = environment(Path(scratch, database))
            if database == "sqlite":
                run(log, here)
                continue
            # Not in the scratch folder, which PostgreSQL's user may not enter.
            postgres, folder = str(ROOT / ".ci" / "postgres"), tempfile.mkdtemp(prefix="uncalc-postgres-")
            url = subprocess.check_output([postgres, "start", folder], text=True).strip()
            try:
                run(log, {**here, "DATABASE_URL": url})
            finally:
                subprocess.run([postgres, "stop", folder], check=True)


if __name__ == "__main__":
    main()
