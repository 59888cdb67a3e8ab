import io
import json
import sys

import pytest
from pypdf import PdfReader

from tests.estimating import draft, pdf_pages, pdf_text
from tests.support import example, run_uncalc
from uncalc import __version__
from uncalc.models.laboratory import Laboratory
from uncalc.reports import engine


def test_what_a_draft_report_holds(client, analyst):
    Laboratory.objects.create(pk=1, name="Example Laboratory", paper="Letter")
    exclusions = [{"series": "MIS", "row": 21, "values": ["-90"], "reason": "Not spiked"}]
    estimate = draft(analyst, names=("=1+1", "<b>$x$</b>", 'ICP"\r\n'), units="<i>$y$")
    spikes = estimate.series.get(key="MIS")
    spikes.points.append({"cells": exclusions[0]["values"], "excluded": "Not spiked"})
    spikes.save()
    client.force_login(analyst)
    response = client.get(f"/estimates/{estimate.pk}/report.pdf")
    pages, reader = pdf_pages(response.content), PdfReader(io.BytesIO(response.content))

    assert response["Content-Disposition"] == f'attachment; filename="{estimate}-1-1-in-b-x-b-by-ICP.pdf"'
    assert [round(side) for side in reader.pages[0].mediabox[2:]] == [612, 792]
    for number, page in enumerate(pages, 1):
        for text in (f"Page {number} of {len(pages)}", estimate.number, "DRAFT", "Example Laboratory"):
            assert text in page
    for text in ('=1+1 in <b>$x$</b> by ICP"', "± 23.3 %", "7.7 to 12.3 <i>$y$"):
        assert text in pages[0]
    headings = "Method", "Uncertainty budget", "Correction factors", "Partitioning", "Histograms", "Notices"
    figures = "0.9519", "MIS, matrix spike (n = 20)", "19 1.6 3 13 -24", "MIS 21 -90 Not spiked"
    for text in (*headings, *figures, "Control charts", "Does the stated confidence hold?"):
        assert text in " ".join(pages)
    assert f"End of report {estimate}" in pages[-1]
    assert f"uncalc {__version__}" in pages[-1]
    assert not any(page.images for page in reader.pages), "charts are vectors"
    assert json.loads(reader.attachments["estimate.json"][0])["input"]["exclusions"] == exclusions


def test_the_command_writes_a4_reports_and_no_data_folder(tmp_path):
    documents = [example(name)["input"] for name in ("nested-control-limits", "nested-site-gradient")]
    done = run_uncalc(
        "evaluate", "-", "--pdf", tmp_path / "out.pdf", data=tmp_path / "data", stdin=json.dumps(documents)
    )
    assert (done.returncode, done.stderr) == (0, "")
    assert [round(output["expanded"], 2) for output in json.loads(done.stdout)] == [31.41, 15.31]
    content = (tmp_path / "out.pdf").read_bytes()
    assert pdf_text(content).count("End of report DRAFT-") == 2
    assert [round(side) for side in PdfReader(io.BytesIO(content)).pages[0].mediabox[2:]] == [595, 842]
    assert not (tmp_path / "data").exists()


def test_without_pango_the_pages_work_and_the_report_says_what_to_install(client, analyst, monkeypatch):
    monkeypatch.setitem(sys.modules, "weasyprint", None)
    monkeypatch.setattr(engine, "missing_libraries", engine.missing_libraries.__wrapped__)
    estimate = draft(analyst)
    client.force_login(analyst)
    assert "7.7 to 12.3" in client.get(f"/estimates/{estimate.pk}/result/").text
    assert "apt install libpango-1.0-0" in client.get(f"/estimates/{estimate.pk}/report.pdf").text


def test_without_pango_the_command_says_what_to_install(tmp_path):
    (tmp_path / "weasyprint.py").write_text("print('noise')\nraise OSError('cannot load library libgobject')")
    document = json.dumps(example("nested-copper")["input"])
    done = run_uncalc(
        "evaluate", "-", "--pdf", tmp_path / "a.pdf", data=tmp_path, stdin=document, PYTHONPATH=tmp_path
    )
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr.startswith("PDF reports need the Pango library")


@pytest.mark.parametrize(
    "markup", ['<img src="{}">', '<link rel="stylesheet" href="{}">', '<a rel="attachment" href="{}">a</a>']
)
def test_rendering_fetches_no_file(tmp_path, markup, caplog):
    private = tmp_path / "private.svg"
    private.write_text(
        '<svg xmlns="http://www.w3.org/2000/svg" width="99" height="20"><text y="9">private</text></svg>'
    )
    content = engine.to_pdf(["<p>public</p>" + markup.format(private.as_uri())])
    assert "private" not in pdf_text(content)
    assert not PdfReader(io.BytesIO(content)).attachments
    assert "disallowed protocol" in caplog.text
