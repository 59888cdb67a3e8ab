import pytest
from playwright.sync_api import expect

from tests.browsing import assert_accessible, sign_in
from tests.log_figures import FAULTS, fault_files, fields_stored
from tests.qc_log_support import imported, row
from uncalc.services.imports import importing

pytestmark = pytest.mark.browser


def test_a_corrected_file_replaces_and_a_conflict_is_settled(page, analyst):
    importing.import_files(analyst, fault_files("spike-amount")[:1])
    sign_in(page, analyst)
    page.goto("/log/imports/")
    page.locator("input[type=file]").set_input_files(FAULTS / "spike-amount-2.csv")
    page.get_by_role("button", name="Preview").click()
    expect(page.get_by_role("heading", name="20 corrections")).to_be_visible()
    expect(page.get_by_role("button", name="Import", exact=True)).to_be_disabled()
    assert_accessible(page)
    page.locator("select", has_text="Replace the earlier versions").select_option("replace")
    page.get_by_role("button", name="Update the preview").first.click()
    page.get_by_role("button", name="Import", exact=True).click()
    expect(page.get_by_text("The earlier versions were replaced")).to_be_visible()
    assert len(fields_stored()["B1", "Water"].series["MIS"]) == 20
    page.get_by_text("Read these files again").click()
    page.get_by_role("button", name="Preview the changes").click()
    expect(page.get_by_text("No figure changes")).to_be_visible()

    for result in (19.9, 1.99):
        imported(analyst, [row("LCS", 0, result, 2, sample_id="L1")])
    page.goto("/log/corrections/")
    assert_accessible(page)
    page.get_by_label("Reason").fill("A misplaced point")
    page.get_by_role("button", name="Replace the earlier versions").click()
    expect(page.get_by_text("There are none")).to_be_visible()
