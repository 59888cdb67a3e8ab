import os

import pytest
from playwright.sync_api import expect

from tests.browsing import assert_accessible, sign_in
from tests.estimating import downloaded
from tests.support import LAB_FILES, needs_lab_files
from tests.views.qc_log.test_in_browser import as_upload, press, upload
from uncalc.models.log import QCResult

UNKNOWN = (
    "Messreihe 7\n"
    "Lauf;Bezeichnung;Einwaage;Kupfer;Blei\n"
    + "".join(f"{n};Boden 5;0,5;{60 + n},5;{20 + n},1\n{n};P-{n};0,5;3,5;1,1\n" for n in range(1, 9))
).encode()


def shot(page, name):
    if folder := os.environ.get("UNCALC_SCREENSHOTS"):
        page.screenshot(path=f"{folder}/{name}.png", full_page=True, caret="initial")


def test_an_unknown_shape_is_pointed_at_once(page, analyst):
    sign_in(page, analyst)
    upload(page, as_upload(UNKNOWN))
    shot(page, "unknown")
    page.get_by_role("link", name="Show how it is laid out").click()
    expect(page.get_by_label("Row 2 holds headings")).to_be_checked()
    shot(page, "guide-before")
    page.get_by_label("A column for each analyte").check()
    expect(page.get_by_label("Column D")).to_have_value("result")
    expect(page.get_by_label("Column A")).to_have_value("")
    page.get_by_label("Column C").select_option("")
    expect(page.locator("#outcome")).to_contain_text("2 analytes run across columns D to E")
    expect(page.get_by_label("Column B")).to_have_value("sample_name")
    page.get_by_label("Matrix", exact=True).fill("Soil")
    page.keyboard.press("Enter")
    expect(page.locator("#outcome")).to_contain_text("Matrix, wherever the file gives none")
    assert_accessible(page)
    shot(page, "guide-after")
    press(page, "Use this layout")
    page.get_by_label("Boden 5").select_option("reference_material")
    press(page, "Update the preview")
    page.get_by_label("Which method or technology is this?").fill("XRF")
    assert_accessible(page)
    shot(page, "questions")
    press(page, "Update the preview")
    page.get_by_text("The layout as a file").click()
    assert b'"across": "analytes"' in downloaded(page, page.get_by_role("link", name="Download the layout"))
    press(page, "Import")
    expect(page.get_by_text("All of it is in the log")).to_be_visible()
    stored = QCResult.objects.filter(analyte__name="Kupfer", matrix__name="Soil", technology__name="XRF")
    assert sorted(stored.values_list("result", flat=True)) == [60.5 + n for n in range(1, 9)]


REAL_FILES = {
    "ion-chromatograph.txt": ({}, "Check Standard", 14),
    "discrete-analyser.csv": ({"last sample above it": "Yes"}, "CCV", 7),
    "carbon-analyser.txt": ({}, "Chk Std", 14),
    "esdat.*": ({}, "MS", None),
    "crosstab.csv": ({}, "LCS", None),
    "control-history.csv": ({}, "SRM", 918 + 2454),
    "geochemistry.xlsx": ({"Till-1": "Reference material"}, "Till-1", None),
    "icp-ms.xlsx": ({}, "CRM", None),
}


@needs_lab_files
@pytest.mark.parametrize("name", REAL_FILES)
def test_a_real_file_is_imported(page, analyst, name):
    answers, code, count = REAL_FILES[name]
    sign_in(page, analyst)
    upload(page, sorted((LAB_FILES / "other").glob(name)))
    for question, answer in answers.items():
        page.get_by_label(question).select_option(label=answer)
    press(page, "Update the preview")
    shot(page, f"preview-{name[:5]}")
    press(page, "Import")
    expect(page.get_by_text("All of it is in the log")).to_be_visible()
    stored = QCResult.objects.filter(code=code).count()
    assert stored == count if count else stored > 0
