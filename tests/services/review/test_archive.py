import csv
import hashlib
import io
import re
import zipfile

from django.urls import reverse

from tests.estimating import draft
from tests.reviewing import approved
from uncalc.services.estimates import records
from uncalc.services.review import issued_reports

AWKWARD = ('=HYPERLINK("x")', "../../<script>é", "Ω" * 200)


def test_it_holds_each_report_in_force_with_an_index(client, analyst, qa_manager, assessor):
    approved(analyst, qa_manager)
    draft(analyst)
    in_force = [approved(analyst, qa_manager, names=AWKWARD), approved(analyst, qa_manager)]
    client.force_login(assessor)
    archive = zipfile.ZipFile(io.BytesIO(client.get(reverse("reports-archive")).getvalue()))

    rows = list(csv.DictReader(io.StringIO(archive.read("index.csv").decode("utf-8-sig"))))
    assert archive.namelist() == ["index.html", *(row["File"] for row in rows), "index.csv"]
    for row, estimate in zip(rows, in_force, strict=True):
        assert re.fullmatch(rf"reports/[A-Za-z0-9-]{{0,90}}{estimate.number}\.pdf", row["File"])
        assert archive.read(row["File"]) == records.pdf_of(estimate)
        assert row["SHA-256 of the file"] == hashlib.sha256(archive.read(row["File"])).hexdigest()
        assert row["Uncertainty"] == "± 23.3 % at 95 %"
    assert rows[0]["Analyte"] == f"'{AWKWARD[0]}"
    assert "&lt;script&gt;é" in archive.read("index.html").decode()


def test_reports_are_fetched_one_at_a_time(analyst, qa_manager, django_assert_num_queries):
    for analyte in "ABC":
        approved(analyst, qa_manager, names=(analyte, "Water", "ICP"))
    with django_assert_num_queries(2):
        pieces = issued_reports.archive_in_force(qa_manager)
        next(pieces)
    for _ in "ABC":
        with django_assert_num_queries(1):
            assert next(pieces)


def test_with_nothing_in_force_it_is_only_an_index(assessor):
    archive = zipfile.ZipFile(io.BytesIO(b"".join(issued_reports.archive_in_force(assessor))))
    assert archive.namelist() == ["index.html", "index.csv"]
