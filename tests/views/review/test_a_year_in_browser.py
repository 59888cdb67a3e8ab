"""A year's review as people do it, from the laboratories' own exports to a signed statement."""

import io
from datetime import date

import openpyxl
from playwright.sync_api import expect

from tests.browsing import assert_accessible, sign_in
from tests.conftest import PASSWORD
from tests.estimating import downloaded, pdf_text
from tests.qc_log_support import as_csv, controls, spikes
from tests.support import LAB_FILES, needs_lab_files
from uncalc.models.estimates import Estimate
from uncalc.models.fields import Technology
from uncalc.models.records import Record

PHONE = {"width": 375, "height": 740}


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def import_files(page, files):
    page.goto("/log/imports/")
    page.locator("input[type=file]").first.set_input_files(files)
    page.get_by_role("button", name="Preview").click()
    press(page, "Import")
    expect(page.get_by_role("link", name="Draft the estimates")).to_be_visible()


def draft_and_submit(page):
    """With every choice left as it is offered."""
    page.get_by_role("link", name="Draft the estimates").click()
    press(page, "Draft everything")
    expect(page.get_by_role("heading", name="Drafts from the log")).to_be_visible()
    for technology in Technology.objects.filter(fields__estimates__status="draft").distinct():
        page.goto(f"/test-methods/{technology.pk}/review/")
        page.get_by_role("button", name="Submit").click()
        expect(page.get_by_text("submitted for review")).to_be_visible()


def answer_and_sign(page):
    """Answer all that the page asks, and sign once. Return how many reasons were typed for warnings."""
    # `all` does not wait. The count is written once the whole page is there and its script has run.
    expect(page.locator("[data-count]")).to_contain_text("selected")
    for box in page.locator(".review-line textarea").all():
        box.fill("Looked into, and stated to the client.")
    typed = 0
    for question in page.locator(".question:visible").all():
        if question.get_by_role("checkbox").count():
            question.get_by_role("checkbox").check()
        else:
            question.get_by_role("textbox").fill("This is usual for so small a contract.")
            typed += 1
    page.get_by_label("Your password").fill(PASSWORD)
    press(page, "Approve those selected")
    expect(page.get_by_text("approved and in force")).to_be_visible()
    return typed


def assert_fits_a_phone(page):
    laptop = page.viewport_size
    page.set_viewport_size(PHONE)
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    page.set_viewport_size(laptop)


@needs_lab_files
def test_three_laboratories_files_become_a_signed_statement(page, analyst, qa_manager):
    sign_in(page, analyst)
    for folder in ("equis", "lims-csv", "lims-xls"):
        import_files(page, sorted((LAB_FILES / folder).iterdir()))
    draft_and_submit(page)
    submitted = Estimate.objects.filter(status="submitted").count()
    methods = list(Technology.objects.filter(fields__estimates__status="submitted").distinct())
    assert submitted > 2 * len(methods) > 10

    sign_in(page, qa_manager)
    typed = 0
    for technology in methods:
        page.goto("/review/")
        page.get_by_role("link", name=technology.name, exact=True).click()
        typed += answer_and_sign(page)
    assert typed <= 12
    assert Estimate.objects.in_force().count() == submitted
    assert Record.objects.values("approved_at").distinct().count() == len(methods)

    page.goto("/statement/")
    text = pdf_text(downloaded(page, page.get_by_role("link", name="Download the PDF")))
    assert all(estimate.number in text for estimate in Estimate.objects.in_force())
    workbook = downloaded(page, page.get_by_role("link", name="Download the workbook"))
    assert openpyxl.load_workbook(io.BytesIO(workbook)).active.max_row == 1 + submitted


def mercury(recovery, days_ago):
    """Thirty days of control samples and spikes."""
    first = (date.today() - date(2025, 1, 1)).days - days_ago
    scatter = [(7 * n) % 11 - 5 for n in range(30)]
    rows = controls([100 + each / 2 for each in scatter], first, analyte="Mercury")
    rows += spikes([recovery + each for each in scatter], first, analyte="Mercury")
    return {"name": f"{days_ago}.csv", "mimeType": "text/csv", "buffer": as_csv(rows)}


def test_the_mercury_alarm_reaches_its_reviewer(page, analyst, qa_manager):
    sign_in(page, analyst)
    import_files(page, mercury(98, days_ago=200))
    draft_and_submit(page)
    page.get_by_role("link", name="Describe it").click()
    assert_accessible(page)
    assert_fits_a_phone(page)
    page.get_by_label("Procedure").fill("SOP 12")
    press(page, "Save the description")
    review = page.url
    sign_in(page, qa_manager)
    page.goto(review)
    answer_and_sign(page)

    sign_in(page, analyst)
    import_files(page, mercury(80, days_ago=40))
    draft_and_submit(page)
    sign_in(page, qa_manager)
    page.goto("/review/")
    expect(page.get_by_text("1 marked by later results")).to_be_visible()
    page.get_by_role("link", name="ICP", exact=True).click()
    alarm = page.get_by_text("Later QC results contradict")
    expect(alarm).to_be_visible()
    expect(page.get_by_label("Approve Mercury in Wastewater")).not_to_be_checked()
    page.get_by_text("Notes, figures and back-tests").click()
    expect(page.get_by_role("heading", name="Beside the estimate in force")).to_be_visible()
    assert_accessible(page)
    assert_fits_a_phone(page)

    page.get_by_label("Approve Mercury in Wastewater").check()
    page.get_by_label("Your password").fill(PASSWORD)
    press(page, "Approve those selected")
    expect(page.get_by_role("alert").filter(has_text="Nothing was")).to_contain_text(
        "what is serious in Mercury"
    )
    answer_and_sign(page)
    expect(page.get_by_text("Issuing the reports: 0 of")).to_be_visible()
    text = pdf_text(downloaded(page, page.get_by_role("link", name="(PDF)")))
    for words in ("Later QC results contradict", "Looked into, and stated to the client.", "SOP 12"):
        assert words in text
    page.get_by_role("link", name="Statement of uncertainty").last.click()
    expect(page.get_by_role("heading", name="ICP (SOP 12)")).to_be_visible()
    expect(page.get_by_role("row", name="Mercury")).to_contain_text(
        Estimate.objects.in_force().latest("pk").number
    )
    assert_accessible(page)
    assert_fits_a_phone(page)
