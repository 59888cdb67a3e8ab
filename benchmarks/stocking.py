"""Fill the empty folder UNCALC_DATA for serving.py: a year's log, and an estimate in force in each field."""

import json
import os
import random
import sys
from collections.abc import Callable
from typing import TYPE_CHECKING

import django

from benchmarks import laboratory

if TYPE_CHECKING:
    from uncalc.models.accounts import User
    from uncalc.models.estimates import Estimate

REPORT_BYTES = 70_000


def approve_all(analyst: "User", manager: "User", report: Callable[[], bytes]) -> list["Estimate"]:
    """Submit and approve every draft, with what `report` returns in place of its PDF."""
    from uncalc.models.estimates import Estimate
    from uncalc.services.accounts import passwords
    from uncalc.services.review import workflow

    manager.set_password(password := "a password for the benchmark")
    manager.save()
    signature = passwords.sign(manager, password)
    estimates = list(Estimate.objects.all())
    for estimate in estimates:
        seen = workflow.review_token(workflow.submit(analyst, estimate.pk, estimate.version))
        reason = "Generated for the benchmark."
        workflow.approve(manager, estimate.pk, seen, reason, signature=signature, render=lambda _: report())
    return estimates


def stock(scale: float) -> None:
    from django.conf import settings
    from django.db import connection
    from django.test import Client

    from uncalc.models.accounts import User
    from uncalc.services.drafts_from_log import drafting
    from uncalc.services.estimates import drafts
    from uncalc.services.estimates.detail import entry_of
    from uncalc.services.imports import importing
    from uncalc.services.maintenance import upgrade
    from uncalc.services.qc_results.result_set import EVERYTHING

    upgrade.upgrade()
    connection.cursor().execute("PRAGMA synchronous=OFF")
    analyst = User.objects.create(username="analyst", name="Analyst", role="analyst")
    manager = User.objects.create(username="manager", name="QA Manager", role="qa_manager")
    laboratory.write(log := settings.DATA_FOLDER / "log.csv", scale)
    imported = importing.import_files(analyst, [(log.name, log.read_bytes())])
    drafting.draft_everything(analyst, EVERYTHING, "nested")

    # Random bytes of a report's size stand in for each PDF, which would take an hour to lay out.
    generator = random.Random(1)
    estimates = approve_all(analyst, manager, lambda: generator.randbytes(REPORT_BYTES))

    sample = {"result": "10", "units": "ug/L"}
    draft = drafts.create_draft(
        analyst, estimates[0].field.names, "nested", entry_of(estimates[0]).with_settings(sample)
    )
    client = Client()
    client.force_login(manager)
    made = {
        "fields": len(estimates),
        "results": imported.rows,
        "draft": draft.pk,
        "session": client.cookies["sessionid"].value,
    }
    (settings.DATA_FOLDER / "made.json").write_text(json.dumps(made))


if __name__ == "__main__":
    os.environ["DJANGO_SETTINGS_MODULE"] = "uncalc.settings"
    django.setup()
    stock(float(sys.argv[1]))
