"""Apply and the watch against the import of the same laboratory's log, in one run.

    python -m benchmarks.apply_results [--fields 2000] [--method nested]

The estimates rest on the first half of a year, and the watch tests them on the second. Apply is given as
many samples' results as the log has rows, nearly all different, each with a limit.
"""

import argparse
import csv
import io
import os
import random
import tempfile
import time
from collections.abc import Callable, Iterable, Sequence
from datetime import date

import django

from benchmarks import laboratory
from benchmarks.stocking import approve_all


def as_csv(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    csv.writer(text := io.StringIO()).writerows([headings, *rows])
    return text.getvalue().encode()


def seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def measure(fields: int, method: str) -> None:
    from django.db import connection

    from uncalc.models.accounts import User
    from uncalc.models.changes import Watch
    from uncalc.readers.samples import read_samples
    from uncalc.reports import tabular
    from uncalc.services.drafts_from_log import drafting
    from uncalc.services.imports import importing
    from uncalc.services.maintenance import upgrade
    from uncalc.services.monitoring import watch
    from uncalc.services.qc_results.result_set import Period
    from uncalc.services.sample_results.tables import AppliedTable, Defaults

    upgrade.upgrade()
    connection.cursor().execute("PRAGMA synchronous=OFF")
    analyst = User.objects.create(username="analyst", name="Analyst", role="analyst")
    manager = User.objects.create(username="manager", name="QA Manager", role="qa_manager")
    log = list(laboratory.rows(fields=fields))
    importing_time = seconds(
        lambda: importing.import_files(analyst, [("log.csv", as_csv(laboratory.HEADINGS, log))])
    )
    drafting.draft_everything(analyst, Period(end=date(2025, 6, 30)), method)
    estimates = approve_all(analyst, manager, lambda: b"PDF")

    generator = random.Random(1)
    names = [estimate.field.names for estimate in estimates]
    rows = [(*generator.choice(names), f"{generator.uniform(1, 60):.4g}", "ug/L", 50) for _ in log]
    samples = as_csv(("analyte", "matrix", "technology", "result", "units", "upper limit"), rows)

    def apply() -> None:
        table = AppliedTable(analyst, read_samples(samples, "samples.csv"), Defaults())
        tabular.as_csv(table.headings, table.rows())

    print(
        f"{len(estimates):,} {method} estimates in force; {len(log):,} QC results and as many samples' "
        "results"
    )
    print(f"Import: {importing_time:.2f} s of CPU")
    for name, work in (("Watch, every field", watch.refresh), ("Apply, to CSV", apply)):
        spent = seconds(work)
        print(f"{name}: {spent:.2f} s, {spent / importing_time:.2f} times the import")
    print(f"Marked, of these stable fields: {Watch.objects.exclude(mark='').count():,}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--fields", type=int, default=laboratory.FIELDS)
    parser.add_argument("--method", default="nested")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(DJANGO_SETTINGS_MODULE="uncalc.settings", UNCALC_DATA=folder, DATABASE_URL="")
        django.setup()
        measure(options.fields, options.method)


if __name__ == "__main__":
    main()
