import statistics

import pytest
from playwright.sync_api import expect
from scipy.stats import t

from tests.bench_support import STEADY, icp, imported
from tests.browsing import assert_accessible, paste, sign_in
from tests.qc_log_support import SPIKES, controls, field, spikes
from uncalc.models.estimates import Estimate
from uncalc.models.log import QCResult
from uncalc.services.drafts_from_log import drafting

METALS = [
    "Aluminium",
    "Antimony",
    "Arsenic",
    "Barium",
    "Beryllium",
    "Boron",
    "Cadmium",
    "Calcium",
    "Chromium",
    "Cobalt",
    "Copper",
    "Iron",
    "Lead",
    "Lithium",
    "Magnesium",
    "Manganese",
    "Molybdenum",
    "Nickel",
    "Potassium",
    "Selenium",
    "Silver",
    "Thallium",
    "Tin",
    "Vanadium",
    "Zinc",
]


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def box(page, name):
    return page.get_by_label(name, exact=True)


def beside(page, name):
    return box(page, name).locator("..")


def test_a_batch_is_pasted_its_slip_is_flagged_and_corrected_and_the_draft_follows(page, analyst):
    imported(analyst, [r for m in METALS for r in controls(STEADY, 2, analyte=m) + spikes(analyte=m)])
    page.set_viewport_size({"width": 1366, "height": 657})  # What a browser leaves of a 1366 × 768 screen.
    sign_in(page, analyst)
    page.goto("/test-methods/")
    page.get_by_role("link", name="Enter a batch of ICP").click()
    expect(beside(page, "Copper, LCS")).to_contain_text("2 mg/L")
    expect(box(page, "Cobalt, MS")).to_be_in_viewport(ratio=1)
    page.get_by_label("Date analysed").fill("2025-02-01")
    lines = [f"{name}\t2.02\t0.5\t{10.46 if name == 'Copper' else 1.49}" for name in reversed(METALS)]
    paste(page, box(page, "Aluminium, LCS"), "\r\n".join(lines) + "\r\n")
    expect(beside(page, "Zinc, LCS")).to_have_text("✓ 101.0 %")
    press(page, "1 out of control")
    expect(box(page, "Copper, MS")).to_be_focused()
    expect(beside(page, "Copper, MS")).to_have_text("■ 996.0 %")
    expect(page.locator("#remark")).to_contain_text("likely a slip")
    assert_accessible(page)

    page.reload()
    expect(page.get_by_text("what you typed earlier")).to_be_visible()
    expect(box(page, "Copper, MS")).to_have_value("10.46")
    press(page, "Save the batch")
    expect(page.get_by_text("The batch was saved: 50 results.")).to_be_visible()
    expect(page.get_by_role("heading", name="1 result out of control")).to_be_visible()
    assert_accessible(page)
    draft = drafting.draft_field(analyst, field(), report="sop").estimate

    page.get_by_role("link", name="Recovery 996.0 %").click()
    box(page, "Result").fill("1.046")
    box(page, "Why it is corrected").fill("The decimal point was misplaced")
    assert_accessible(page)
    press(page, "Correct the result")
    expect(page.get_by_role("row", name="Corrected by")).to_contain_text("The decimal point was misplaced")
    right = t.ppf(0.975, 9) * statistics.stdev([*SPIKES, 54.6])
    assert Estimate.objects.get(pk=draft).expanded == pytest.approx(right)

    page.goto(f"/test-methods/{icp().pk}/batch/")
    expect(box(page, "Copper, MS")).to_have_value("")


def test_the_second_batch_of_a_new_test_method_needs_only_its_date_and_results(page, analyst):
    sign_in(page, analyst)
    page.goto("/test-methods/new/batch/")
    box(page, "Test method").fill("Anions by IC")
    for kind, heading in (("ICS", "Low check"), ("lab_duplicate", "DUP")):
        press(page, "Add a QC sample")
        box(page, "Kind").select_option(kind)
        box(page, "Heading").fill(heading)
        box(page, "Matrix").fill("Water")
        press(page, "Done")
    press(page, "True values")
    paste(page, box(page, "Analyte 1"), "Chloride\t10\nSulfate\t20")
    box(page, "Usual units").fill("mg/L")
    press(page, "Results")
    box(page, "Date analysed").fill("2025-03-01")
    paste(page, box(page, "Sulfate, Low check"), "1\n2")
    expect(page.get_by_role("alert")).to_contain_text("You pasted 2 rows, and there is room for 1")
    paste(page, box(page, "Chloride, Low check"), "\tSulfate\tChloride\nDUP\t9\tx\nLow check\t19,0\t10,2")
    press(page, "Save the batch")
    expect(page.get_by_role("alert")).to_contain_text("Sulfate, DUP: Give the original result.")
    box(page, "Chloride, DUP").fill("")
    box(page, "Sulfate, Original for DUP").fill("11")
    expect(beside(page, "Sulfate, DUP")).to_have_text("20.0 %")
    press(page, "Save the batch")

    page.get_by_role("link", name="Enter a batch").click()
    box(page, "Date analysed").fill("2025-03-02")
    box(page, "Chloride, Low check").click()
    page.keyboard.type("9.9\n21")
    press(page, "Save the batch")
    expect(page.get_by_text("The batch was saved: 2 results.")).to_be_visible()
    checks = QCResult.objects.filter(kind="ICS", units="mg/L").order_by("pk")
    assert list(checks.values_list("recovery", flat=True)) == pytest.approx([102, 95, 99, 105])
