"""Getting a workbook from the pages and from the command line."""

import io
import statistics

import openpyxl
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from tests import support
from tests.browsing import sign_in
from tests.estimating import cell, downloaded, draft
from tests.reviewing import approved
from uncalc.metrology.evaluation import evaluate
from uncalc.reports.workbooks import render_workbook
from uncalc.reports.workbooks.sheet import WorkbookContent

COPPER = support.example("nested-copper")


def opened(content, **options):
    return openpyxl.load_workbook(io.BytesIO(content), **options)


def address(estimate):
    return f"/estimates/{estimate.pk}/workbook.xlsx"


def test_an_assessor_gets_a_records_workbook_and_not_a_drafts(client, analyst, qa_manager, assessor):
    record = approved(analyst, qa_manager)
    client.force_login(assessor)
    response = client.get(address(record))
    assert response["Content-Disposition"].endswith('-Copper-in-Wastewater-by-ICP.xlsx"')
    book = opened(response.content, data_only=True)
    assert book.sheetnames == ["Data", "Components", "Result"]
    assert book["Data"]["A3"].value.startswith(f"{record.number}, approved")
    assert book["Components"]["B21"].value == pytest.approx(COPPER["expected"]["expanded"])
    assert book["Result"]["F9"].value == "10.0 ± 2.3 mg/L"
    assert client.get(address(draft(analyst))).status_code == 404


def test_the_button_gives_what_was_just_typed(page, analyst):
    estimate = draft(analyst)
    sign_in(page, analyst)
    page.goto(f"/estimates/{estimate.pk}/data/")
    cell(page, "MIS", 1).fill("45")
    book = opened(downloaded(page, page.get_by_role("link", name="Download the workbook")))
    assert book["Data"]["E21"].value == 45


def test_without_an_estimate_or_a_method_that_has_one_there_is_no_workbook(client, analyst):
    client.force_login(analyst)
    unfinished = draft(analyst, series={"LCS": {"deviations": [1.0, 2.0]}})
    assert "no workbook until" in client.get(address(unfinished), follow=True).text
    other = draft(analyst, "nordtest-ammonium")
    assert client.get(address(other)).status_code == 404
    assert "Download the workbook" not in client.get(f"/estimates/{other.pk}/").text


@settings(max_examples=10)
@given(st.text(min_size=1, max_size=40))
@example("=1+1")
@example("{=SUM(A1)}")
@example("<r>&<</r>")
@example("http://example.invalid\x00")
def test_a_users_text_stays_text(text):
    exclusions = [{"series": "MIS", "row": 4, "values": [text], "reason": text}]
    evaluation = evaluate({**COPPER["input"], "units": text, "exclusions": exclusions})
    book = opened(render_workbook([WorkbookContent(text, "Draft", evaluation)]))
    for each in (book["Data"]["A2"], book["Result"]["B6"], book["Result"]["A35"]):
        assert (each.data_type, each.hyperlink) == ("s", None)
        assert text in each.value or not text.isprintable()
    assert book["Result"]["A35"].value.startswith("MIS, row 4 as entered: ")


def test_the_command_writes_three_sheets(tmp_path):
    out = tmp_path / "copper.xlsx"
    arguments = ("estimate", support.EXAMPLES / "copper.csv", "--confidence", 99, "--xlsx", out)
    assert support.run_uncalc(*arguments, data=tmp_path / "data").returncode == 0
    book = opened(out.read_bytes(), data_only=True)
    assert book.sheetnames == ["Data", "Components", "Result"]
    assert book["Components"]["B20"].value == pytest.approx(2.861, abs=0.0005)
    assert not (tmp_path / "data").exists()

    before = out.read_bytes()
    refused = support.run_uncalc("estimate", out, "--xlsx", out, data=tmp_path / "data")
    assert (refused.returncode, out.read_bytes()) == (2, before)
    assert "one of the files to be read" in refused.stderr


def test_several_fields_share_one_workbook(tmp_path):
    results = {"Cu": [91, 97, 104, 99, 95, 108, 100], "Zn": [80, 97, 114, 99, 85, 118, 100]}
    rows = [f"{name},Water,AAS,LCS,{each},100" for name, found in results.items() for each in found]
    log = "\n".join(["analyte,matrix,technology,qc_type,result,reference", *rows])
    out = tmp_path / "all.xlsx"
    assert support.run_uncalc("estimate", "-", "--xlsx", out, stdin=log, data=tmp_path).returncode == 0
    book = opened(out.read_bytes(), data_only=True)
    assert len(book.sheetnames) == 7
    for number, (name, found) in enumerate(results.items(), 1):
        assert book["Contents"][f"B{number + 2}"].value == f"{name} in Water by AAS"
        assert book[f"Components {number}"]["B18"].value == pytest.approx(statistics.stdev(found))
    assert "'Data 2'!" in opened(out.read_bytes())["Components 2"]["C10"].value
