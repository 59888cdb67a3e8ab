"""The SOP's Appendix C, from a paste to the PDF."""

import pytest
from playwright.sync_api import expect

from tests.browsing import LAPTOP, TABLET, assert_accessible, paste, sign_in
from tests.estimating import cell, downloaded, name_the_field, pdf_pages
from tests.support import EXAMPLES


def test_copper_from_a_paste_to_the_pdf(page, analyst):
    sign_in(page, analyst)
    page.get_by_role("link", name="Enter QC results").click()
    name_the_field(page)
    paste(page, cell(page, "ICS", 1), (EXAMPLES / "copper.csv").read_text())
    expect(page.locator('[data-summary="MIS Std. dev., %"]')).to_have_text("11.1")
    expect(page.locator('[data-summary="LCS Bias, %"]')).to_have_text("5.4")
    expect(page.locator('[data-summary="ICS Recovery, %"]')).to_have_text("101.5")
    page.get_by_role("button", name="Save and continue").click()

    page.get_by_text("99 %", exact=True).click()
    expect(page.locator(".headlines")).to_contain_text("2.861")
    page.get_by_text("95 %", exact=True).click()
    for figure in ("2.093", "23.3 %", "5.1 %"):
        expect(page.locator(".headlines")).to_contain_text(figure)
    page.get_by_label("The bias-inclusive figure").check()
    expect(page.locator(".headline").first).to_contain_text("22.7 %")
    page.get_by_label("The SOP's figure").check()
    expect(page.locator(".headline").first).to_contain_text("23.3 %")
    page.get_by_text("The arithmetic, step by step").click()
    expect(page.get_by_text("SOP Equation A.24")).to_be_visible()

    page.get_by_role("link", name="Next: result").click()
    page.get_by_label("Result", exact=True).fill("10")
    page.get_by_label("Units").fill("mg/L")
    page.keyboard.press("Enter")
    intervals = ("7.7 to 12.3 mg/L", "9.5 mg/L", "7.3 to 11.7 mg/L")
    for figure in intervals:
        expect(page.locator("#intervals")).to_contain_text(figure)
    expect(page.locator(".report-this .answer")).to_have_text("Report this: 10.0 ± 2.3 mg/L")
    page.get_by_role("button", name="Copy").click()
    assert page.evaluate("navigator.clipboard.readText()").startswith("Copper: 10.0 ± 2.3 mg/L. The ± is the")
    page.wait_for_load_state()
    assert page.locator("figure img").evaluate_all("all => all.map(i => i.naturalWidth > 0)") == [True, True]

    first, *_ = pdf_pages(downloaded(page, page.get_by_role("link", name="Download the report")))
    for figure in ("Copper in Wastewater by ICP", "23.3 %", "5.1 %", *intervals, "DRAFT"):
        assert figure in first


@pytest.mark.parametrize("screen", [LAPTOP, TABLET], ids=["laptop", "tablet"])
def test_the_example_opens_in_one_click_and_every_page_is_accessible_and_fits(page, analyst, screen):
    def check():
        page.wait_for_load_state()
        assert_accessible(page)
        assert page.evaluate("document.documentElement.scrollWidth") <= screen["width"]

    page.set_viewport_size(screen)
    sign_in(page, analyst)
    check()
    page.get_by_role("link", name="Open the copper example").click()
    expect(page.locator("#live")).to_have_text("± 23.3 % at 95 %")
    check()
    page.get_by_role("button", name="Save and continue").click()
    page.get_by_text("The arithmetic, step by step").click()
    check()
    page.get_by_role("link", name="Next: result").click()
    expect(page.locator("#intervals")).to_contain_text("7.7 to 12.3")
    check()
    page.get_by_role("link", name="uncalc").click()
    expect(page.get_by_role("cell", name="± 23.3 % at 95 %")).to_be_visible()
    check()
