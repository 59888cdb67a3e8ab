"""Keep a small made-up laboratory as this version stores it: `python -m tests.released.make`.

Run it for each release that changes a format. A folder that a release has made is never changed.
"""

import gzip
import hashlib
import json
import os
import tempfile
from pathlib import Path

import django

from tests.conftest import PASSWORD
from uncalc import __version__

TOKEN = "uncalc_" + "0" * 64


def fill(folder):
    """A record by every method, one superseded, a draft, and a log with an excluded result."""
    from unittest import mock

    from tests.conftest import make_user
    from tests.qc_log_support import COPPER, as_csv, controls, field, spikes
    from tests.reviewing import approve
    from uncalc.metrology.registry import NAMES
    from uncalc.models.estimates import Estimate
    from uncalc.models.log import QCResult
    from uncalc.services.accounts import tokens
    from uncalc.services.drafts_from_log import drafting
    from uncalc.services.estimates import drafts, starters
    from uncalc.services.imports import importing
    from uncalc.services.qc_log import exclusions
    from uncalc.services.review import workflow
    from uncalc.services.scope import field_settings

    analyst = make_user("analyst", "analyst")
    manager = make_user("manager", "qa_manager", is_administrator=True)
    with mock.patch("secrets.token_hex", return_value=TOKEN.removeprefix("uncalc_")):
        tokens.create(manager, "LIMS", "analyst")

    def issue(draft):
        return approve(manager, workflow.submit(analyst, draft.pk, draft.version), real_pdf=True)

    for method in NAMES:
        starter = next(iter(starters.starters_for(method).values()))
        names = COPPER if method == "nested" else (starter.title, "Example", method)
        issue(drafts.create_draft(analyst, names, method, starter.entry()))
    (folder / "log.csv").write_bytes(log := as_csv(controls() + spikes()))
    importing.import_files(analyst, [("log.csv", log)])
    exclusions.exclude(analyst, QCResult.objects.latest("pk").pk, "Spiked twice")
    field_settings.set_target(manager, field().pk, {"expanded": 25})
    in_force = issue(Estimate.objects.get(pk=drafting.draft_field(analyst, field()).estimate))
    field_settings.record_major_change(analyst, "instrument", "A new torch", [field().pk])
    workflow.start_from(analyst, in_force.pk)
    fill_the_bench(analyst, manager)
    return in_force


def fill_the_bench(analyst, manager):
    """A test method's description, a material, and a batch entered by hand with a slip that was corrected."""
    from tests.qc_log_support import controls, field
    from uncalc.models.log import QCResult
    from uncalc.models.materials import Material
    from uncalc.reports.description import DEFAULT_SOURCES, Description
    from uncalc.services.imports import hand_entry
    from uncalc.services.review import descriptions

    description = Description(title="Metals by ICP", procedure="M-12", sources=DEFAULT_SOURCES)
    descriptions.describe(manager, field().technology_id, 0, description)
    material = Material.objects.create(name="Trace metals 7", lot="A-204", kind="LCS")
    material.assigned_values.create(analyte=field().analyte, value=2, units="mg/L", standard=0.02)
    hand_entry.enter_results(analyst, controls([99, 996], first_day=40, material=material.name))
    hand_entry.correct_result(
        analyst, QCResult.objects.latest("pk").pk, {"result": "1.992"}, "A slipped point"
    )


def contents():
    from uncalc.models.estimates import Estimate
    from uncalc.models.history import HistoryEntry
    from uncalc.services.estimates import records

    def described(estimate):
        found = {"id": estimate.pk, "number": estimate.number, "headline": estimate.headline}
        if records.record_of(estimate):
            found["report"] = hashlib.sha256(records.pdf_of(estimate)).hexdigest()
        return found

    history = HistoryEntry.objects.order_by("pk").values_list("pk", "who", "action", "reason", "changes")
    pages = {
        "/log/results/20/": "A slipped point",
        "/log/materials/1/": "A-204",
        "/test-methods/1/description/": "Metals by ICP",
    }
    estimates = [*map(described, Estimate.objects.order_by("pk"))]
    return {"estimates": estimates, "history": [*history], "pages": pages}


def main():
    (folder := Path(__file__).parent / __version__).mkdir()
    with tempfile.TemporaryDirectory() as data:
        os.environ.pop("DATABASE_URL", None)
        os.environ |= {"DJANGO_SETTINGS_MODULE": "uncalc.settings", "UNCALC_DATA": data}
        django.setup()
        from django.core.management import call_command
        from django.db import connection

        from uncalc.services.estimates import records
        from uncalc.services.maintenance import upgrade

        upgrade.upgrade()
        (folder / "report.pdf").write_bytes(records.pdf_of(fill(folder)))
        kept = {"password": PASSWORD, "token": TOKEN, **contents()}
        (folder / "contents.json").write_text(json.dumps(kept, ensure_ascii=False) + "\n", encoding="utf-8")
        call_command("backup", folder / "backup.zip")
        connection.close()
        (folder / "uncalc.sqlite3.gz").write_bytes(gzip.compress(Path(data, "uncalc.sqlite3").read_bytes()))


if __name__ == "__main__":
    main()
