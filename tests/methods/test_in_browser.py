"""Each QC-based method, from the questions on its data, through a paste, to the PDF."""

from itertools import zip_longest

import pytest
from playwright.sync_api import expect

from tests.browsing import TABLET, assert_accessible, paste, sign_in
from tests.estimating import cell, downloaded, name_the_field, pdf_text
from tests.methods.documents import DOCUMENTS


def table(*rows):
    return "\n".join("\t".join(map(str, row)) for row in rows)


@pytest.fixture
def start(page, analyst):
    def answering(*answers):
        page.set_viewport_size(TABLET)
        sign_in(page, analyst)
        page.goto("/estimates/new/")
        for answer in (*answers, "Start with this method"):
            page.locator("#guide").get_by_role("link", name=answer).click()
        name_the_field(page)

    return answering


def check(page):
    page.wait_for_load_state()
    assert_accessible(page)
    assert page.evaluate("document.documentElement.scrollWidth") <= TABLET["width"]


def report(page, headline, result=None):
    """Through the second and third pages to the PDF's text."""
    expect(page.locator("#live")).to_contain_text(headline)
    check(page)
    page.get_by_role("button", name="Save and continue").click()
    expect(page.locator(".headlines")).to_be_visible()
    check(page)
    page.get_by_role("link", name="Next: result").click()
    if result:
        page.get_by_label("Result", exact=True).fill(result)
        page.keyboard.press("Enter")
        expect(page.locator("#intervals")).to_contain_text("±")
    expect(page.locator("figure img").first).to_be_visible()
    check(page)
    assert all(page.locator("figure img").evaluate_all("all => all.map(image => image.naturalWidth > 0)"))
    return pdf_text(downloaded(page, page.get_by_role("link", name="Download the report")))


def test_ccil(page, start):
    start("A concentration", "Yes", "Raw method blanks")
    given = DOCUMENTS["ccil-trace-metal"]
    columns = (
        given["low_spikes"],
        given["blanks"],
        *zip(*given["duplicates"], strict=True),
        given["long_term"],
    )
    headings = ("Low-level spikes", "Blanks", "Duplicate 1", "Duplicate 2", "LCS")
    page.get_by_label("Units").fill("mg/L")
    paste(page, cell(page, "low_spikes", 1), table(headings, *zip_longest(*columns, fillvalue="")))
    expect(page.locator('[data-summary="duplicates Results"]')).to_have_text("12 of 14 pairs")
    text = report(page, "± 22.2 %", "0.5")
    assert "0.50 ± 0.11" in text
    assert "Uncertainty against concentration" in text


def test_nordtest(page, start):
    start("A concentration", "No, or rarely", "A control sample")
    page.get_by_label("Control sample is given as").select_option("sd")
    page.locator("#figure-control-sd").fill("1.67")
    rows = [
        (c["result"], c["reference"], c["reference_standard"])
        for c in DOCUMENTS["nordtest-ammonium"]["comparisons"]
    ]
    paste(page, cell(page, "bias", 1), table(*rows))
    assert "200 ± 13" in report(page, "± 6.4 %", "200")


def test_microbiology(page, start):
    start("Colonies")
    groups = DOCUMENTS["microbiology-between-analysts"]["components"][0]["groups"]
    paste(page, cell(page, "counts-1", 1), table(*groups))
    expect(page.locator("#live")).to_contain_text("± 33.4 %")
    page.get_by_label("Count ranges").select_option("filters")
    page.get_by_label("A sample's count").fill("60")
    page.get_by_label("Dilution factor").fill("10")
    assert "600 ± 200" in report(page, "± 33.4 % (20 to 80)")


def test_mpn(page, start):
    start("A most probable number")
    paste(page, cell(page, "dilutions", 1), table((10, 5, 5), (1, 5, 3), (0.1, 5, 0)))
    expect(page.locator("#live")).to_contain_text("79 (")
    paste(page, cell(page, "patterns", 1), "Pattern\n5-3-0\n0-0-3\n2-0-0\n5-3-0")
    text = report(page, "25.0 % of patterns improbable")
    assert "79 (" in text
    assert "non-conformance" in text


def test_toxicity(page, start):
    start("An effect on organisms")
    paste(page, cell(page, "tests", 1), table(*DOCUMENTS["toxicity-daphnia"]["tests"]))
    assert "60 ± 32" in report(page, "± 53.1 %", "60")


def test_statement(page, start):
    start("Present or absent")
    page.get_by_label("What validation and proficiency testing show").fill("All twelve rounds were right.")
    page.locator("#figure-false_positive-errors").fill("2")
    page.locator("#figure-false_positive-n").fill("100")
    paste(
        page,
        cell(page, "sources", 1),
        table(("Incubation", "Logged twice a day"), ("Media", "Each lot is tested")),
    )
    expect(cell(page, "sources", 2, 1)).to_have_value("Each lot is tested")
    text = report(page, "Qualitative")
    for expected in ("0.24 to 7.0 %", "Logged twice a day", "All twelve rounds were right."):
        assert expected in text
