"""Apply as a person uses it."""

from playwright.sync_api import expect

from tests.applying import applied_rows
from tests.browsing import assert_accessible, paste, sign_in
from tests.qc_log_support import folder
from tests.reviewing import approve
from tests.support import LAB_FILES, needs_lab_files
from uncalc.models.estimates import Estimate
from uncalc.services.drafts_from_log import drafting
from uncalc.services.imports import importing
from uncalc.services.review import workflow


def test_pasted_cells_get_their_figures_and_verdicts(page, analyst, laboratory):
    sign_in(page, analyst)
    page.goto("/apply/")
    cells = (
        "Sample\tCu (mg/L)\tPb (ug/L)\tZn (mg/L)\nMCL\t1.3\t15\t5\nWell 1\t2.5\t12\t1\nWell 2\t0.002\t<1\t1\n"
    )
    paste(page, page.get_by_label("Or paste cells"), cells)
    expect(page.get_by_text("Name the matrix.").first).to_be_visible()
    page.get_by_text("Names and units, for rows that give none").click()
    page.get_by_label("Matrix").fill("Water")
    page.keyboard.press("Tab")
    expect(page.get_by_role("cell", name="12.00 ± 0.90 µg/L")).to_be_visible()
    expect(page.get_by_text("Fail: 1")).to_be_visible()
    assert_accessible(page)


@needs_lab_files
def test_every_figure_from_a_real_estimate_that_failed_its_back_test_says_so(client, analyst, qa_manager):
    importing.import_files(analyst, folder("equis"))
    drafting.draft_everything(analyst, report="sop", whole_log=True)
    for estimate in Estimate.objects.filter(field__analyte__name__icontains="kjeldahl"):
        approve(qa_manager, workflow.submit(analyst, estimate.pk, estimate.version))
    client.force_login(analyst)
    rows = applied_rows(client, LAB_FILES / "equis" / "LCI.2018.data.csv")
    remarks = [row["Remarks"] for row in rows if row["Status"] == "Applied"]
    assert len(remarks) > 200
    assert all("failed its back-test" in remark for remark in remarks)
