from playwright.sync_api import expect

from tests.browsing import assert_accessible, sign_in
from tests.conftest import PASSWORD
from tests.estimating import cell, downloaded, pdf_text
from tests.reviewing import attachment_of, reattached
from tests.support import run_uncalc
from uncalc.models.estimates import Estimate

TITLE = "Copper in Wastewater by ICP (SOP example)"


def click(page, name, role="button"):
    page.get_by_role(role, name=name, exact=True).click()


def submit(page):
    click(page, "Review", "link")
    click(page, "Submit for review")
    expect(page.get_by_text("is submitted for review")).to_be_visible()


def open_from_queue(page):
    page.goto("/review/")
    click(page, "ICP (SOP example)", "link")
    page.locator("summary", has_text="Copper").click()
    page.get_by_role("link", name="Open MU-").click()


def test_from_submission_to_a_report_that_verifies(page, analyst, qa_manager, assessor, tmp_path):
    sign_in(page, analyst)
    click(page, "Open the copper example", "link")
    expect(cell(page, "MIS", 1)).to_have_value("12")
    click(page, "Save and continue")
    submit(page)

    sign_in(page, qa_manager)
    open_from_queue(page)
    assert_accessible(page)
    page.get_by_label("What should change?").fill("The first spike was 11, not 12.")
    click(page, "Return to the analyst")
    expect(page.get_by_text("is returned")).to_be_visible()

    sign_in(page, analyst)
    page.goto(f"/estimates/{Estimate.objects.get().pk}/data/")
    expect(page.get_by_text("The first spike was 11, not 12.")).to_be_visible()
    cell(page, "MIS", 1).fill("11")
    submit(page)

    sign_in(page, qa_manager)
    open_from_queue(page)
    page.get_by_label("Your password").fill(PASSWORD)
    click(page, "Approve")
    expect(page.get_by_text("is approved and in force")).to_be_visible()

    sign_in(page, assessor)
    click(page, TITLE, "link")
    click(page, "Review", "link")
    expect(page.get_by_text("from “12” to “11”")).to_be_visible()
    assert_accessible(page)
    pdf = downloaded(page, page.get_by_role("link", name="Download the PDF"))
    assert "Approved by Manager One" in pdf_text(pdf)
    attachment = attachment_of(pdf)
    assert attachment["input"]["series"]["MIS"]["deviations"][0] == 11
    attachment["output"]["expanded"] = 13.3

    click(page, "Evidence")
    click(page, "Check a report", "link")
    for content, status, answer in (
        (pdf, 0, "Issued here, and still in force"),
        (reattached(pdf, attachment), 1, "Not a report that was issued here"),
    ):
        (file := tmp_path / "report.pdf").write_bytes(content)
        assert run_uncalc("verify", file, data=tmp_path / "none").returncode == status
        page.get_by_label("The report's PDF").set_input_files(file)
        click(page, "Check it")
        expect(page.get_by_role("heading", name=answer)).to_be_visible()
    assert_accessible(page)
