"""A test method's page and its batch entry, from `uncalc serve` with a year of its QC on SQLite.

python -m benchmarks.latest_qc [--analytes 50] [--days 250] [--rounds 100]

Each working day has one batch of seven QC samples. Requests go over loopback, with the pages taking turns.
"""

import argparse
import datetime as dt
import json
import os
import random
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks.serving import Server, environment, seconds, serving

SAMPLES = {"ICV": 1.2, "CCV": 1, "MB": 0, "LCS": 2, "MS": 3, "MSD": 3, "DUP": 2}
"""Each with its scatter, in times the analyte's own."""
TOKEN = "a" * 32


def rows(analytes: int, days: int) -> Iterator[str]:
    generator = random.Random(1)
    figures = [(generator.choice((0.5, 2, 10, 50)), generator.uniform(1, 4)) for _ in range(analytes)]
    yield "analyte,matrix,technology,qc_type,date,result,reference,parent,units,sample_id"
    for number in range(days):
        day = dt.date.today() - dt.timedelta(1 + (days - number) * 7 // 5)
        for code, scatter in SAMPLES.items():
            of_sample = code in ("MS", "MSD", "DUP")
            for analyte, (level, sd) in enumerate(figures, 1):
                parent = level * (0.5 + (number + analyte) % 10 / 10) * of_sample
                error = 1 + generator.gauss(0, scatter * sd) / 100
                found = {"MB": generator.gauss(0, level / 500), "DUP": parent * error}
                result = found.get(code, parent + level * error)
                cells = f"{result:.4g},{'' if code in found else level},{f'{parent:.4g}' * of_sample}"
                matrix = "Wastewater" if of_sample else "Reagent water"
                yield f"Analyte {analyte:02},{matrix},ICP-MS,{code},{day},{cells},ug/L,B{number}-{code}"


def stock(analytes: int, days: int) -> None:
    """Fill the empty folder UNCALC_DATA, and print what the requests need."""
    import django

    os.environ["DJANGO_SETTINGS_MODULE"] = "uncalc.settings"
    django.setup()
    from django.test import Client

    from uncalc.models.accounts import User
    from uncalc.models.fields import Technology
    from uncalc.services.control import summaries
    from uncalc.services.imports import importing
    from uncalc.services.maintenance import upgrade
    from uncalc.services.qc_log.batches.usual import starting_batch

    upgrade.upgrade()
    analyst = User.objects.create(username="analyst", name="Analyst", role="analyst")
    source = importing.import_files(analyst, [("log.csv", "\n".join(rows(analytes, days)).encode())])
    summaries.refresh()
    batch = starting_batch(technology := Technology.objects.get()).batch
    for cell in (cell for sample in batch.samples for cell in sample.cells):
        cell.result, cell.parent = f"{float(cell.reference or 0) + 0.01:g}", "0.01"
    (client := Client()).force_login(analyst)
    made = {"results": source.used, "page": technology.get_absolute_url(), "batch": batch.model_dump()}
    print(json.dumps(made | {"session": client.cookies["sessionid"].value}))


def post(server: Server, path: str, batch: dict) -> None:
    headers = {"Cookie": f"sessionid={server.session}; csrftoken={TOKEN}", "X-CSRFToken": TOKEN}
    server.connection.request("POST", path, json.dumps(batch), headers | {"Content-Type": "application/json"})
    response = server.connection.getresponse()
    answer = response.read()
    assert response.status == 200, (path, answer[:300])


def measure(server: Server, made: dict, rounds: int) -> None:
    works = {
        "Sign-in": partial(server.get, "/sign-in/"),
        "The test method's page": partial(server.get, made["page"]),
        "The list of test methods": partial(server.get, "/test-methods/"),
        "Enter a batch": partial(server.get, f"{made['page']}batch/"),
        "Checking a full grid": partial(post, server, "/page/log/batch/check/", made["batch"]),
    }
    times = [[*map(seconds, works.values())] for _ in range(rounds + 2)][2:]
    slowest = [statistics.quantiles(each, n=20, method="inclusive")[-1] for each in zip(*times, strict=True)]
    for name, taken in zip(works, slowest, strict=True):
        ratio = taken / slowest[0]
        print(f"  {name:26} {1000 * taken:6.1f} ms at the 95th percentile, {ratio:5.1f} times sign-in")
    saving = seconds(partial(post, server, "/page/log/batch/save/", made["batch"]))
    first = seconds(partial(server.get, made["page"]))
    print(f"  Once: saving the grid took {saving:.2f} s, and the first page after it {first:.2f} s")


def main() -> None:
    parser = argparse.ArgumentParser(description="Time a test method's page and its batch entry.")
    parser.add_argument("--analytes", type=int, default=50)
    parser.add_argument("--days", type=int, default=250, help="how many batches")
    parser.add_argument("--rounds", type=int, default=100)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        code = f"from benchmarks.latest_qc import stock; stock({arguments.analytes}, {arguments.days})"
        printed = subprocess.check_output([sys.executable, "-c", code], env=environment(Path(folder)))
        made = json.loads(printed.splitlines()[-1])
        print(f"{arguments.analytes} analytes, {made['results']:,} results (target for its page: 10 times)")
        with serving(Path(folder), made["session"]) as server:
            measure(server, made, arguments.rounds)


if __name__ == "__main__":
    main()
