"""From a QC log to an estimate in force, and from a table of results to its rows with their verdicts."""

import csv
import io
from pathlib import Path

from django.core.files.uploadedfile import SimpleUploadedFile

from tests.reviewing import approve
from uncalc.models.estimates import Estimate
from uncalc.models.fields import FieldOfTesting
from uncalc.services.drafts_from_log import drafting
from uncalc.services.imports import importing
from uncalc.services.qc_results.result_set import EVERYTHING
from uncalc.services.review import workflow

FAULTS = Path(__file__).parent / "faults"


def import_file(user, path):
    return importing.import_files(user, [(path.name, path.read_bytes())])


def approved_from_log(analyst, qa_manager, analyte, method, *, report="", real_pdf=False):
    field = FieldOfTesting.objects.get(analyte__name=analyte, matrix__name="Water")
    outcome = drafting.draft_field(analyst, field, EVERYTHING, method, report=report, whole_log=True)
    estimate = Estimate.objects.get(pk=outcome.estimate)
    return approve(qa_manager, workflow.submit(analyst, estimate.pk, estimate.version), real_pdf=real_pdf)


def post_table(client, table, download="csv", **form):
    """Send a file, or the text of a CSV file, to the Apply page."""
    name, content = (table.name, table.read_bytes()) if isinstance(table, Path) else ("r.csv", table.encode())
    return client.post("/apply/", {"file": SimpleUploadedFile(name, content), "download": download, **form})


def rows_of(response):
    assert response["Content-Type"].startswith("text/csv"), response.context["errors"]
    return list(csv.DictReader(io.StringIO(response.content.decode("utf-8-sig"))))


def applied_rows(client, table, **form):
    return rows_of(post_table(client, table, **form))
