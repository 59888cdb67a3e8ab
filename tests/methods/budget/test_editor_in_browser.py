"""Building a budget as a chemist does."""

import pytest
from django.urls import reverse
from playwright.sync_api import expect

from tests.browsing import LAPTOP, TABLET, assert_accessible, paste, sign_in
from tests.estimating import cell, downloaded, name_the_field, pdf_text
from tests.support import example

LEAD = example("budget-lead-from-raw-data")["input"]["sources"][0]["calibration"]


def begin(page, analyst, starter=None):
    sign_in(page, analyst)
    page.goto(reverse("choose-method"))
    page.get_by_role("link", name=starter or "Start: Bottom-up budget").click()


def add(page, kind, name, figures):
    page.get_by_role("button", name=kind).click()
    page.keyboard.type(name)
    card = page.locator(".source").last
    for label, text in figures.items():
        card.get_by_label(label, exact=True).fill(text)
    return card


def test_lead_in_soil_from_its_raw_data(page, analyst):
    begin(page, analyst)
    name_the_field(page, ("Lead", "Soil", "GF-AAS"))
    page.get_by_label("Equation", exact=True).fill("x * V / m * p * r")
    page.get_by_label("Units of the result").fill("mg/kg")

    curve = add(page, "A calibration curve", "x", {"Units": "µg/L"})
    rows = "".join(f"{x}\t{y}\r\n" for x, y in zip(LEAD["x"], LEAD["y"], strict=True))
    paste(page, cell(page, "s1", 1), f"Pb, µg/L\tAbsorbance\r\n{rows}")
    expect(cell(page, "s1", 15, 1)).to_have_value("0.3221")
    paste(page, cell(page, "s1-sample", 1), "\n".join(map(str, LEAD["readings"])))
    expect(curve.locator("summary")).to_contain_text("8.494 µg/L, u = 0.256 µg/L")
    expect(curve.get_by_role("img", name="Response = 0.016321 × standard + 0.00740")).to_be_visible()
    expect(curve.get_by_role("img", name="The residuals").locator("circle")).to_have_count(15)
    expect(curve).to_contain_text("show curvature")

    flask = add(page, "A tolerance", "V", {"Value": "100", "Tolerance, ±": "0.05%", "Units": "mL"})
    flask.get_by_text("Values near the middle are likelier").click()
    expect(flask.locator("summary")).to_contain_text("u = 0.0204")
    flask.get_by_role("radio", name="Rectangular").check()
    expect(flask.locator("summary")).to_contain_text("u = 0.0289")
    add(page, "A standard uncertainty", "p", {"Value": "1", "Standard uncertainty": "0.0193"})
    add(page, "A standard uncertainty", "r", {"Value": "1", "Standard uncertainty": "0.0048"})
    expect(page.locator("#setting-model-fault")).to_contain_text("at character 9")
    mass = {
        "Value": "0.5008",
        "Expanded uncertainty, ±": "0.00025",
        "Coverage factor, k": "1.97",
        "Units": "g",
    }
    add(page, "A ± with its k", "m", {**mass, "Where the figure came from": "Certificate 17"})
    expect(page.locator("#live")).to_have_text("1.70 ± 0.12 mg/kg at 95 %")
    page.get_by_label("Monte Carlo check").select_option("200000")
    page.get_by_role("button", name="Save and continue").click()

    expect(page.locator(".headlines")).to_contain_text("1.70 ± 0.12 mg/kg")
    expect(page.locator("#budget .tag")).to_have_text(["units converted", *["negligible"] * 3])
    page.wait_for_load_state()
    assert page.locator("figure img").evaluate_all("all => all.map(i => i.naturalWidth > 0)") == [True] * 3
    page.get_by_role("link", name="Next: result").click()
    expect(page.locator("#intervals")).to_contain_text("1.70 ± 0.12 mg/kg")
    page.get_by_text("Compare it with an action level").click()
    page.get_by_label("Upper limit").fill("1.5")
    page.keyboard.press("Enter")
    expect(page.locator(".decision .tag")).to_have_text("Fail")
    text = pdf_text(downloaded(page, page.get_by_role("link", name="Download the report")))
    for printed in ("1.70 ± 0.12 mg/kg", "Certificate 17", "negligible", "200,000 trials", "0.3221"):
        assert printed in text


def test_the_page_offers_the_weighting_that_suits_and_takes_weights_of_ones_own(page, analyst):
    toluene = example("budget-weighted-1-over-x2")["input"]["sources"][0]["calibration"]
    begin(page, analyst)
    page.get_by_label("Equation", exact=True).fill("=x")
    card = add(page, "A calibration curve", "x", {})
    rows = list(zip(toluene["x"], toluene["y"], strict=True))
    paste(page, cell(page, "s1", 1), "\n".join(f"{x}\t{y}" for x, y in rows))
    paste(page, cell(page, "s1-sample", 1), "195\n210")
    expect(card).to_contain_text("grows with the standards' level")
    assert_accessible(page)
    card.get_by_role("button", name="Use weights of 1/x").click()
    expect(card.get_by_role("img", name="weighted residuals")).to_be_visible()
    card.get_by_label("Weights", exact=True).select_option("1/x^2")
    expect(card.locator("summary")).to_contain_text("126.6, u = 33.7")

    card.get_by_label("Weights", exact=True).select_option("given")
    paste(page, cell(page, "s1", 1, 2), "\n".join(str(1 / x) for x, _ in rows))
    card.get_by_label("Weight of one reading").fill("0.008115")
    expect(card.locator("summary")).to_contain_text("123.2, u = 39.9")
    card.get_by_label("Stated as").select_option("additions")
    expect(card.locator("thead")).to_contain_text("Added")


def test_factors_correlations_removal_and_undo(page, analyst):
    begin(page, analyst)
    page.get_by_label("Typical result").fill("10")
    add(page, "A standard uncertainty", "<b>a</b>", {"Value": "100", "Standard uncertainty": "3"})
    counts = add(page, "Radioactive counts", "b", {"Counts": "625"})
    expect(page.locator("#live")).to_have_text("± 10.0 % at 95 %")
    expect(page.locator(".source summary").first).to_contain_text("<b>a</b>")

    page.get_by_text("Correlations", exact=True).click()
    paste(page, cell(page, "correlations", 1), "<b>a</b>\tb\t1")
    expect(page.locator("#live")).to_have_text("± 14.0 % at 95 %")
    counts.get_by_label("Sensitivity").fill("-1")
    expect(page.locator("#live")).to_have_text("± 2.0 % at 95 %")

    counts.get_by_role("button", name="Remove this source").click()
    expect(page.locator("#problems")).to_contain_text("“b” is an unknown name")
    page.get_by_role("button", name="Undo").click()
    expect(page.locator("#live")).to_have_text("± 2.0 % at 95 %")


def test_a_fault_leads_to_its_cell_and_typing_survives_a_reload(page, analyst):
    begin(page, analyst)
    page.get_by_label("Equation", exact=True).fill("w")
    card = add(page, "A tolerance", "w", {})
    card.get_by_label("Stated as").select_option("readings")
    cell(page, "s1", 1).click()
    page.keyboard.type("10\n12\nl4\n", delay=120)
    expect(page.locator("#problems")).to_contain_text("w, row 3")
    page.reload()
    page.get_by_role("button", name="w, row 3").click()
    page.keyboard.type("14")
    expect(page.locator("#live")).to_have_text("12.0 ± 2.3 at 95 %")


@pytest.mark.parametrize("screen", [LAPTOP, TABLET], ids=["laptop", "tablet"])
def test_a_template_is_accessible_and_fits(page, analyst, screen):
    def check():
        page.wait_for_load_state()
        assert_accessible(page)
        assert page.evaluate("document.documentElement.scrollWidth") <= screen["width"]

    page.set_viewport_size(screen)
    begin(page, analyst, "Lead in soil by graphite furnace")
    page.locator("#series-s1").click()
    page.locator("#series-s2").click()
    page.get_by_label("Monte Carlo check").select_option("200000")
    expect(page.get_by_label("Seed for Monte Carlo")).to_be_visible()
    check()
    page.get_by_role("button", name="Save and continue").click()
    expect(page.get_by_role("heading", name="Monte Carlo check")).to_be_visible()
    check()
    page.get_by_role("link", name="Next: result").click()
    expect(page.locator("#intervals")).to_contain_text("1.70 ± 0.12 mg/kg")
    check()
