"""A large laboratory's whole year, from the import to the last PDF, on SQLite.

python -m benchmarks.year [--methods 100] [--keep FOLDER]

The log is that of laboratory.py, shared among test methods that average 20 fields each; the first has 52.
Importing, drafting and submitting call the services. Review and signing go over loopback to `uncalc serve`,
whose worker issues the reports. Every question gets a typed reason.
"""

import argparse
import html
import os
import re
import shutil
import statistics
import subprocess
import tempfile
import time
from functools import partial
from pathlib import Path
from urllib.parse import urlencode

import django

from benchmarks import laboratory
from benchmarks.serving import Server, environment, seconds, serving

PASSWORD = "a password for the benchmark"
REASON = "Made up for the benchmark."
FIELDS_PER_METHOD, LARGE_ANALYTES, SIGNED_ROWS = 20, 13, 50
ROUNDS = 40
_CSRF = "x" * 32


def log_of(methods: int) -> bytes:
    """Return a year's log, with its analytes shared among this many test methods."""
    rows = list(laboratory.rows(fields=methods * FIELDS_PER_METHOD))
    analytes = sorted({row[0] for row in rows})
    others = analytes[LARGE_ANALYTES:]
    method = {name: 2 + at * (methods - 1) // len(others) for at, name in enumerate(others)}
    lines = (",".join((*row[:2], f"Method {method.get(row[0], 1):03}", *row[3:])) for row in rows)
    return "\n".join([",".join(laboratory.HEADINGS), *lines]).encode()


def prepare(methods: int) -> tuple[str, int]:
    """Import, draft and submit a year. Return the QA manager's session, and a draft of the copper example."""
    from django.test import Client

    from uncalc.models.accounts import User
    from uncalc.models.estimates import Estimate
    from uncalc.models.log import QCResult
    from uncalc.services.drafts_from_log import drafting
    from uncalc.services.estimates import drafts, starters
    from uncalc.services.imports import importing
    from uncalc.services.maintenance import upgrade
    from uncalc.services.review import workflow

    upgrade.upgrade()
    analyst = User.objects.create(username="analyst", name="Analyst", role="analyst")
    manager = User(username="manager", name="QA Manager", role="qa_manager")
    manager.set_password(PASSWORD)
    manager.save()
    log = log_of(methods)
    taken = seconds(lambda: importing.import_files(analyst, [("log.csv", log)]))
    print(f"  Importing {QCResult.objects.count():,} results: {taken:.1f} s")
    taken = seconds(lambda: drafting.draft_everything(analyst, report="bias_inclusive"))
    drafted = list(Estimate.objects.values_list("pk", "version"))
    print(f"  Drafting {len(drafted):,} fields: {taken:.1f} s")
    print(
        f"  Submitting them: {seconds(lambda: [workflow.submit(analyst, *each) for each in drafted]):.1f} s"
    )
    entry = starters.starters_for("nested")["copper"].entry()
    copper = drafts.create_draft(analyst, ("Copper", "Wastewater", "ICP"), "nested", entry)
    client = Client()
    client.force_login(manager)
    return client.cookies["sessionid"].value, copper.pk


def sign(server: Server, path: str, scratch: Path, most: int | None = None) -> tuple[int, float]:
    """Sign a test method's rows. Return how many, and the seconds that the signature's request took."""
    server.get(path, scratch / "page.html")
    page = (scratch / "page.html").read_text(encoding="utf-8")
    ticked = re.findall(r'name="ticked" value="([^"]+)"', page)[:most]
    reasons = dict.fromkeys(re.findall(r'name="(reason-[^"]+)"', page), REASON)
    body = urlencode({"ticked": ticked, **reasons, "password": PASSWORD, "csrfmiddlewaretoken": _CSRF}, True)
    headers = {
        "Cookie": f"sessionid={server.session}; csrftoken={_CSRF}",
        "Content-Type": "application/x-www-form-urlencoded",
    }
    start = time.perf_counter()
    server.connection.request("POST", path, body, headers)
    response = server.connection.getresponse()
    answer = response.read().decode()
    assert response.status == 302, html.unescape(answer.partition('role="alert">')[2][:500])
    return len(ticked), time.perf_counter() - start


def time_pages(server: Server, paths: dict[str, str]) -> None:
    paths = {"Sign-in": "/sign-in/", **paths}
    rounds = [[seconds(partial(server.get, path)) for path in paths.values()] for _ in range(ROUNDS + 3)][3:]
    slowest = [statistics.quantiles(times, n=20)[-1] for times in zip(*rounds, strict=True)]
    for name, taken in zip(paths, slowest, strict=True):
        print(
            f"  {name}: {1000 * taken:.1f} ms at the 95th percentile, {taken / slowest[0]:.1f} times sign-in"
        )


def time_libreoffice(server: Server, copper: int, scratch: Path) -> float | None:
    """Return the median seconds in which LibreOffice converts the copper workbook, after its first start."""
    if not (office := shutil.which("soffice")):
        return None
    server.get(f"/estimates/{copper}/workbook.xlsx", workbook := scratch / "copper.xlsx")
    profile = f"-env:UserInstallation={(scratch / 'office').as_uri()}"
    command = [office, profile, "--headless", "--convert-to", "pdf", "--outdir", scratch, workbook]
    convert = partial(subprocess.run, command, capture_output=True, check=True)
    return statistics.median([seconds(convert) for _ in range(4)][1:])


def review(server: Server, copper: int, scratch: Path) -> None:
    from uncalc.models.fields import Technology
    from uncalc.processes import core_count
    from uncalc.services.review import issuing

    methods = Technology.objects.filter(name__startswith="Method")
    large, usual, *others = [f"/test-methods/{pk}/review/" for pk in methods.values_list("pk", flat=True)]
    time_pages(server, {"Review of a usual method (target: 20)": usual, "Review of 52 rows": large})
    office = time_libreoffice(server, copper, scratch)
    # The server has then drawn a PDF and so loaded its libraries, as LibreOffice has started before.
    server.get(f"/estimates/{copper}/report.pdf")

    start = time.perf_counter()
    count, taken = sign(server, large, scratch, SIGNED_ROWS)
    against = (
        f"LibreOffice {office:.2f} s, ratio {taken / office:.2f} (target: 1)" if office else "no LibreOffice"
    )
    print(f"  Signing {count} rows: {taken:.2f} s, {against}")
    count += sum(sign(server, path, scratch)[0] for path in (large, usual, *others))
    print(f"  Signing all {count:,}, while the worker issues: {time.perf_counter() - start:.1f} s")
    while progress := issuing.progress():
        assert not progress.failure, progress.failure
        time.sleep(1)
    taken = time.perf_counter() - start
    print(f"  The last PDF, on {core_count()} cores: after {taken:.0f} s, or {taken / count:.2f} s each")
    server.connection.close()  # The server has dropped it by now. The next request opens another.
    for suffix in ("pdf", "xlsx"):
        print(
            f"  The whole statement as {suffix}: {seconds(partial(server.get, f'/statement.{suffix}')):.1f} s"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description="Time a whole year, from the import to the last PDF.")
    parser.add_argument("--methods", type=int, default=100, help="a multiple of 4, with 20 fields each")
    parser.add_argument("--keep", type=Path, help="an empty folder in which to leave the laboratory")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        data = arguments.keep or Path(scratch, "data")
        os.environ.pop("DATABASE_URL", None)
        os.environ.update(environment(data), DJANGO_SETTINGS_MODULE="uncalc.settings")
        django.setup()
        print(f"{arguments.methods} test methods")
        start = time.perf_counter()
        session, copper = prepare(arguments.methods)
        with serving(data, session) as server:
            review(server, copper, Path(scratch))
        print(f"  In all, with the measurements: {(time.perf_counter() - start) / 60:.1f} minutes")


if __name__ == "__main__":
    main()
