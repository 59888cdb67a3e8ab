"""A report drafted from the log, against LibreOffice converting the copper workbook to PDF.

    python -m benchmarks.report [--rounds 9]

The report has four series of 20 results with their control charts, and comes from a warm `uncalc serve`.
The two take turns, and the first round is not counted.
"""

import argparse
import datetime as dt
import json
import os
import random
import shutil
import statistics
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import django
from pypdf import PdfReader

from benchmarks.serving import environment, seconds, serving

SCATTER = {"CCV": 1.5, "ICV": 2, "LCS": 3, "MS": 6}


def log() -> bytes:
    generator, first = random.Random(1), dt.date.today() - dt.timedelta(days=200)
    lines = ["analyte,matrix,technology,qc_type,sample_id,date,result,reference,parent,units"]
    for code, sd in SCATTER.items():
        for number in range(20):
            parent = round(generator.uniform(0.1, 1), 3) if code == "MS" else None
            result = round((parent or 0) + generator.gauss(97, sd) / 50, 4)
            day = first + dt.timedelta(days=9 * number)
            figures = f"{result},2,{parent or ''},mg/L"
            lines.append(f"Zinc,Wastewater,ICP,{code},{code}-{number:04},{day},{figures}")
    return "\n".join(lines).encode()


def stock() -> None:
    """Fill the empty folder UNCALC_DATA, and print what the benchmark needs to know of it."""
    os.environ["DJANGO_SETTINGS_MODULE"] = "uncalc.settings"
    django.setup()
    from django.conf import settings
    from django.test import Client

    from uncalc.models.accounts import User
    from uncalc.models.estimates import Estimate
    from uncalc.services.drafts_from_log import drafting
    from uncalc.services.estimates import drafts, starters
    from uncalc.services.imports import importing
    from uncalc.services.maintenance import upgrade

    upgrade.upgrade()
    analyst = User.objects.create(username="analyst", name="Analyst", role="analyst")
    importing.import_files(analyst, [("log.csv", log())])
    drafting.draft_everything(analyst)
    drafted, starter = Estimate.objects.get(), starters.starters_for("nested")["copper"]
    copper = drafts.create_draft(analyst, ("Copper", "Wastewater", "ICP"), "nested", starter.entry())
    client = Client()
    client.force_login(analyst)
    session = client.cookies[settings.SESSION_COOKIE_NAME].value
    print(json.dumps({"drafted": drafted.pk, "copper": copper.pk, "session": session}))


def compare(office: str, folder: Path, rounds: int) -> None:
    command = [sys.executable, "-c", "from benchmarks.report import stock; stock()"]
    printed = subprocess.run(command, env=environment(folder / "data"), stdout=subprocess.PIPE, check=True)
    made = json.loads(printed.stdout.splitlines()[-1])
    with serving(folder / "data", made["session"]) as server:
        server.get(f"/estimates/{made['copper']}/workbook.xlsx", workbook := folder / "copper.xlsx")
        profile = f"-env:UserInstallation={(folder / 'office').as_uri()}"
        convert = [office, profile, "--headless", "--convert-to", "pdf", "--outdir", folder, workbook]
        works = (
            partial(server.get, f"/estimates/{made['drafted']}/report.pdf", folder / "report.pdf"),
            partial(subprocess.run, convert, capture_output=True, check=True),
        )
        times = [[*map(seconds, works)] for _ in range(rounds + 1)][1:]
    ours, theirs = map(statistics.median, zip(*times, strict=True))
    print(
        f"The report, of {len(PdfReader(folder / 'report.pdf').pages)} pages: {ours:.2f} s, "
        f"LibreOffice {theirs:.2f} s, ratio {ours / theirs:.2f} (target: 1)"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description="Time a report drafted from the log.")
    parser.add_argument("--rounds", type=int, default=9)
    rounds = parser.parse_args().rounds
    if not (office := shutil.which("soffice")):
        sys.exit("LibreOffice is not installed, so there is nothing to compare with.")
    with tempfile.TemporaryDirectory() as scratch:
        compare(office, Path(scratch), rounds)


if __name__ == "__main__":
    main()
