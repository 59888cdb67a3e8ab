"""Every kind of PDF conforms to PDF/A-3b, as veraPDF judges it."""

import io
import json
import subprocess

from django.urls import reverse
from PIL import Image

from tests.estimating import entry_of_document
from tests.qc_log_support import as_csv, controls, field, spikes
from tests.reviewing import approve
from tests.support import program
from uncalc.metrology.registry import NAMES
from uncalc.models.estimates import Estimate
from uncalc.models.laboratory import Laboratory
from uncalc.services.accounts.laboratory import logo_png
from uncalc.services.drafts_from_log import drafting
from uncalc.services.estimates import drafts, starters
from uncalc.services.imports import importing
from uncalc.services.review import workflow


def logo():
    Image.new("RGBA", (90, 30), (10, 100, 110, 128)).save(picture := io.BytesIO(), "PNG")
    return logo_png(io.BytesIO(picture.getvalue()))


def long_calibration():
    x = [1 + n / 100 for n in range(2100)]
    line = {"x": x, "y": [2 * each + (n % 7 - 3) / 100 for n, each in enumerate(x)], "readings": [20, 20.1]}
    return entry_of_document(
        {"method": "budget", "model": "c", "sources": [{"name": "c", "calibration": line}]}
    )


def test_every_kind_of_pdf_conforms(analyst, qa_manager, client, tmp_path):
    verapdf = program("verapdf")
    Laboratory.objects.create(pk=1, name="Zoë's Laboratory", logo=logo())
    made = {
        method: drafts.create_draft(
            analyst,
            (method, "Soil", "ICP"),
            method,
            next(iter(starters.starters_for(method).values())).entry(),
        )
        for method in NAMES
    }
    importing.import_files(analyst, [("log.csv", as_csv(controls() + spikes()))])
    made["from-the-log"] = Estimate.objects.get(pk=drafting.draft_field(analyst, field()).estimate)
    for draft in made.values():
        approve(qa_manager, workflow.submit(analyst, draft.pk, draft.version), real_pdf=True)
    made["draft"] = drafts.create_draft(analyst, ("Lead", "Soil", "ICP"), "budget", long_calibration())

    addresses = {name: reverse("estimate-report", args=[each.pk]) for name, each in made.items()}
    addresses |= {
        "annual-review": "/review/annual.pdf",
        "whole-scope": "/statement.pdf",
        "validation": "/validation/?format=pdf",
    }
    client.force_login(qa_manager)
    for name, address in addresses.items():
        content = client.get(address).getvalue()
        assert content.startswith(b"%PDF"), name
        (tmp_path / f"{name}.pdf").write_bytes(content)
    assert b"/Image" in (tmp_path / "nested.pdf").read_bytes()

    command = [verapdf, "--flavour", "3b", "--format", "json", *tmp_path.glob("*.pdf")]
    jobs = json.loads(subprocess.run(command, capture_output=True, timeout=600).stdout)["report"]["jobs"]
    broken = {
        job["itemDetails"]["name"]: [rule["clause"] for rule in result["details"].get("ruleSummaries", [])]
        for job in jobs
        for result in job["validationResult"]
        if not result["compliant"]
    }
    assert (len(jobs), broken) == (len(addresses), {})
