import csv
import io
import zipfile
from xml.etree import ElementTree

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils.html import escape

from tests.estimating import pdf_text
from tests.qc_log_support import as_csv, controls, row, spikes
from tests.reviewing import approve
from uncalc.models.estimates import Estimate
from uncalc.models.fields import FieldOfTesting
from uncalc.models.log import Import, QCResult
from uncalc.reports.charts.control import control_charts
from uncalc.services.review import workflow


def svg_texts(content):
    return [each.text for each in ElementTree.fromstring(content).iter("{http://www.w3.org/2000/svg}text")]


@pytest.mark.parametrize("name", ["=1+1", "<b>$x$</b>"])
def test_in_every_page_chart_and_export(client, analyst, qa_manager, name):
    def stays_text(response):
        assert escape(name) in response.text
        assert "<b>" not in response.text

    client.force_login(analyst)
    named = {"analyte": name, "technology": name, "units": name, "sample_id": name}
    rows = controls(**named) + spikes(matrix=name, **named) + [row("MB", n, n, **named) for n in range(7)]
    upload = SimpleUploadedFile("<b>.csv", as_csv([*rows, row(name, 1, 1, 1, **named)]))
    stays_text(client.post("/log/imports/", {"files": upload}, follow=True))
    source = f"/log/imports/{Import.objects.get().pk}/"
    stays_text(client.post(source, {"action": "import", "version": 1}, follow=True))
    field, result = FieldOfTesting.objects.get().pk, QCResult.objects.first().pk
    stays_text(client.post("/log/drafts/", follow=True))
    stays_text(client.post(f"/log/results/{result}/", {"reason": name}, follow=True))
    estimate = Estimate.objects.get()
    for address in (
        "/log/",
        f"/log/fields/{field}/?kind=LCS",
        f"/log/results/{result}/",
        f"/estimates/{estimate.pk}/",
    ):
        stays_text(client.get(address))
    assert "<b>" not in client.get("/log/imports/").text
    assert f"Result, {name}" in svg_texts(client.get(f"/page/log/fields/{field}/blank.svg").content)
    assert name in svg_texts(control_charts({name: range(9)}).svg())
    assert name in pdf_text(client.get(f"/estimates/{estimate.pk}/report.pdf").getvalue())

    approve(qa_manager, workflow.submit(analyst, estimate.pk, estimate.version))

    def applied(download):
        table = f"analyte,matrix,result,units,{name} note\n{name},{name},10,{name},{name}\n"
        return client.post(
            "/apply/", {"file": SimpleUploadedFile("r.csv", table.encode()), "download": download}
        )

    stays_text(applied(""))
    cells = [
        cell for line in csv.reader(io.StringIO(applied("csv").content.decode("utf-8-sig"))) for cell in line
    ]
    assert "Applied" in cells
    assert not [cell for cell in cells if cell.startswith("=")]
    workbook = zipfile.ZipFile(io.BytesIO(applied("xlsx").content))
    assert b"<f>" not in workbook.read("xl/worksheets/sheet1.xml")
    assert name in ElementTree.fromstring(workbook.read("xl/sharedStrings.xml")).itertext()
