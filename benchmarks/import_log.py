"""Importing a year's log and drafting every field, against a pandas script that reads and groups the file.

python benchmarks/import_log.py [--repeats 3] [--skip-large]

Each figure is for a whole process, start-up included, and is the least of the repeats, which alternate.
Each repeat starts from a new, migrated SQLite database.
"""

import argparse
import os
import shutil
import tempfile
from pathlib import Path

import laboratory
from estimate_log import MANAGE, PANDAS, Cost, run

WORK = """
from pathlib import Path
from uncalc.models.accounts import User
from uncalc.services.log import drafting, importing

user = User.objects.create(username="analyst", role="analyst")
source = importing.import_files(user, [("log.csv", Path({log!r}).read_bytes())])
drafts = [outcome for outcome in drafting.draft_everything(user) if outcome.state == "created"]
assert (source.used, len(drafts)) == ({results}, {fields})
"""


def import_and_draft(folder: Path, log: Path, scale: int) -> Cost:
    shutil.rmtree(folder / "data", ignore_errors=True)
    shutil.copytree(folder / "empty", folder / "data")
    os.environ["UNCALC_DATA"] = str(folder / "data")
    work = WORK.format(log=str(log), results=laboratory.RESULTS * scale, fields=laboratory.FIELDS)
    return run(MANAGE, "shell", "-v", "0", "-c", work)


def compare(folder: Path, scale: int, repeats: int) -> Cost:
    laboratory.write(log := folder / "log.csv", scale)
    run("-c", PANDAS, log)
    pairs = [(run("-c", PANDAS, log), import_and_draft(folder, log, scale)) for _ in range(repeats)]
    pandas, uncalc = (Cost(*map(min, zip(*costs, strict=True))) for costs in zip(*pairs, strict=True))
    report(scale, pandas, uncalc, target=10)
    return uncalc


def main() -> None:
    parser = argparse.ArgumentParser(description="Time importing and drafting against pandas.")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--skip-large", action="store_true", help="leave out the log ten times as large")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        # Both programs run from compiled modules, as they do once installed.
        for setting in ("PYTHONDONTWRITEBYTECODE", "DATABASE_URL"):
            os.environ.pop(setting, None)
        os.environ |= {"PYTHONPYCACHEPREFIX": name, "UNCALC_DATA": str(Path(name, "empty"))}
        run(MANAGE, "upgrade")
        usual = compare(Path(name), 1, arguments.repeats)
        if not arguments.skip_large:
            large = compare(Path(name), 10, 1)
            print(
                f"Ten times the rows: {large.wall / usual.wall:.1f} times the wall time and "
                f"{large.cpu / usual.cpu:.1f} times the CPU (target: 12), "
                f"in {large.megabytes:.0f} MB (target: 1,500)"
            )


if __name__ == "__main__":
    main()
