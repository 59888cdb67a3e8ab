"""Importing a year's log into a new, migrated SQLite database, and drafting every field.

python -m benchmarks.import_log [--repeats 7] [--skip-large]
"""

import os
import shutil
from pathlib import Path

from benchmarks import laboratory
from benchmarks.against_pandas import MANAGE, Cost, main, run

WORK = """
from pathlib import Path
from uncalc.models.accounts import User
from uncalc.services.drafts_from_log import drafting
from uncalc.services.imports import importing

user = User.objects.create(username="analyst", role="analyst")
source = importing.import_files(user, ((path.name, path.read_bytes()) for path in [Path({log!r})]))
drafts = [outcome for outcome in drafting.draft_everything(user) if outcome.state == "created"]
assert (source.used, len(drafts)) == ({results}, {fields})
"""


def import_and_draft(log: Path, scale: int) -> Cost:
    shutil.rmtree(data := log.parent / "data", ignore_errors=True)
    os.environ["UNCALC_DATA"] = str(data)
    run(MANAGE, "upgrade")
    work = WORK.format(log=str(log), results=laboratory.RESULTS * scale, fields=laboratory.FIELDS)
    return run(MANAGE, "shell", "-v", "0", "-c", work)


if __name__ == "__main__":
    main(import_and_draft, target=20)
