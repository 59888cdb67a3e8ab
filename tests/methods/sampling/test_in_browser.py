"""The Eurachem guide's lettuce study, from a paste to an approved report."""

from playwright.sync_api import expect

from tests.browsing import assert_accessible, paste, sign_in
from tests.conftest import PASSWORD
from tests.estimating import cell, downloaded, name_the_field, pdf_text
from tests.reviewing import approved, attachment_of
from tests.support import example
from uncalc.models.estimates import Estimate

FIELD = ("Nitrate", "Lettuce", "HPLC")
TARGETS = example("sampling-lettuce-robust")["input"]["targets"]


def test_the_lettuce_study_is_approved_beside_the_analytical_estimate(page, analyst, qa_manager):
    analytical = approved(analyst, qa_manager, names=FIELD)
    sign_in(page, analyst)
    page.goto("/estimates/new/")
    page.get_by_role("link", name="Start: Sampling, by the duplicate method").click()
    name_the_field(page, FIELD)
    page.get_by_label("Sampling procedure").fill("SP-4, ten heads from each bay")
    page.get_by_label("Units", exact=True).fill("mg/kg")
    rows = [
        [name, *map(int, first + second)] for name, (first, second) in zip("ABCDEFGH", TARGETS, strict=True)
    ]
    table = [["Sample target", "S1A1", "S1A2", "S2A1", "S2A2"], *rows]
    paste(page, cell(page, "targets", 1), "\r\n".join("\t".join(map(str, row)) for row in table))
    expect(page.locator("#live")).to_have_text("± 28.6 % at 95 %")
    assert_accessible(page)
    page.get_by_label("Analysis of variance").select_option("robust")
    page.get_by_role("button", name="Save and continue").click()

    page.get_by_label("Coverage factor", exact=True).select_option("usual")
    for printed in ("± 16.4 %", "± 14.5 %", "± 7.6 %"):
        expect(page.locator(".headlines")).to_contain_text(printed)
    assert_accessible(page)
    page.get_by_role("link", name="Next: result").click()
    page.get_by_label("Result", exact=True).fill("4500")
    page.keyboard.press("Enter")
    expect(page.locator("#intervals")).to_contain_text("4500 ± 740 mg/kg")
    expect(page.locator("#intervals")).to_contain_text("It covers sampling by the procedure “SP-4")
    page.wait_for_load_state()
    assert_accessible(page)
    page.get_by_role("link", name="Review", exact=True).click()
    page.get_by_role("button", name="Submit for review").click()
    expect(page.get_by_text("is submitted for review")).to_be_visible()

    study = Estimate.objects.get(method="sampling")
    sign_in(page, qa_manager)
    page.goto(f"/estimates/{study.pk}/review/")
    expect(page.get_by_text("Look at target C.").first).to_be_visible()
    page.get_by_label("Reason to approve").fill("Bay C was sampled along its door, which SP-4 now forbids.")
    page.get_by_label("Your password").fill(PASSWORD)
    page.get_by_role("button", name="Approve", exact=True).click()
    expect(page.get_by_text("is approved and in force")).to_be_visible()

    pdf = downloaded(page, page.get_by_role("link", name="Download the PDF"))
    text = pdf_text(pdf)
    for printed in (
        "Manager One",
        "± 16.4 %",
        "SP-4, ten heads",
        "C 5708 5903 4061 3782",
        "Shares of the variance",
    ):
        assert printed in text
    assert attachment_of(pdf)["input"]["targets"] == TARGETS
    assert set(Estimate.objects.filter(status="approved")) == {analytical, study}
