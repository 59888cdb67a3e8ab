import json

import pytest
from playwright.sync_api import expect

from tests.browsing import assert_accessible, sign_in
from tests.estimating import downloaded
from tests.qc_log_support import SPIKES, as_csv, controls, row, spikes
from tests.reviewing import approved
from tests.support import LAB_FILES, needs_lab_files


def upload(page, files):
    page.goto("/log/imports/")
    page.get_by_label("Drop your LIMS exports here").set_input_files(files)
    page.get_by_role("button", name="Preview").click()
    expect(page.get_by_role("heading", name="Check the import")).to_be_visible()


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def as_upload(content):
    return {"name": "export.csv", "mimeType": "text/csv", "buffer": content}


@needs_lab_files
@pytest.mark.parametrize("folder", ["equis", "equis-three-file", "lims-csv", "lims-xls"])
def test_a_laboratorys_folder_comes_out_as_expected(page, analyst, folder):
    sign_in(page, analyst)
    upload(page, sorted((LAB_FILES / folder).iterdir()))
    press(page, "Import")
    page.get_by_role("link", name="Draft the estimates").click()
    press(page, "Draft everything")
    expect(page.get_by_role("heading", name="Drafts from the log")).to_be_visible()
    drafted = page.url
    for case in json.loads((LAB_FILES / "expected.json").read_text()):
        if case["folder"] == folder:
            page.goto(drafted)
            page.get_by_role(
                "link", name="{analyte} in {matrix} by {technology}".format(**case)
            ).first.click()
            expect(page.locator("main")).to_contain_text(f"{case['expected']['expanded']:.1f} %")


def test_from_an_export_to_a_draft_without_its_outlier(page, analyst):
    sign_in(page, analyst)
    many = [each for n in range(1100) for each in controls([100], analyte=f"Other {n}")]
    upload(page, as_upload(as_csv([*many, *controls(), *spikes([*SPIKES, 160]), row("XYZ", 40, 2, 2)])))
    assert_accessible(page)
    page.get_by_label("XYZ").select_option("ICV")
    page.get_by_text("Merge or rename: matrix").click()
    page.get_by_label("Wastewater").fill("Effluent")
    expect(page.get_by_role("button", name="Import", exact=True)).to_be_disabled()
    press(page, "Update the preview")
    press(page, "Import")
    expect(page.get_by_text("All of it is in the log")).to_be_visible()
    assert_accessible(page)
    assert b"Other 1099" in downloaded(page, page.get_by_role("link", name="export.csv"))

    page.get_by_role("link", name="See the control charts").click()
    assert_accessible(page)
    page.get_by_role("link", name="Copper in Effluent by ICP").click()
    expect(page.get_by_role("link", name="ICV 1")).to_be_visible()
    assert_accessible(page)
    page.locator(".control-chart circle").last.click()
    expect(page.get_by_text("export.csv, row 1119")).to_be_visible()
    assert_accessible(page)
    page.get_by_label("Reason").fill("Spiked twice")
    press(page, "Exclude the result")
    press(page, "Draft: Nested QC approach")
    expect(page.get_by_text("Drafted from the QC log")).to_be_visible()


def test_applying_shows_the_rows_and_downloads_them(page, analyst, qa_manager, assessor):
    approved(analyst, qa_manager)
    sign_in(page, assessor)
    page.get_by_role("link", name="Apply").click()
    table = b"sample,analyte,matrix,result,units\nA,Copper,Wastewater,10,mg/L\nB,Copper,Wastewater,ND,mg/L\n"
    page.get_by_label("Table of results").set_input_files(as_upload(table))
    expect(page.get_by_text("10.0 ± 2.3 mg/L")).to_be_visible()
    page.get_by_text("Limits and the decision rule").click()
    page.get_by_label("Upper limit").fill("9")
    page.keyboard.press("Tab")
    expect(page.get_by_text("Fail", exact=True)).to_be_visible()
    assert_accessible(page)
    assert b"Fail." in downloaded(page, page.get_by_role("button", name="Download as CSV"))
