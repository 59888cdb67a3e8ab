"""The grid behaves like a spreadsheet."""

import pytest
from playwright.sync_api import expect

from tests.browsing import assert_accessible, paste, sign_in
from tests.estimating import cell
from tests.support import EXAMPLES


@pytest.fixture
def grid(page, analyst):
    sign_in(page, analyst)
    page.goto("/estimates/new/nested/")
    return page


def summary(page, name):
    return page.locator(f'[data-summary="{name}"]')


def test_typing_moving_selecting_and_undoing(grid):
    cell(grid, "LCS", 1).click()
    grid.keyboard.type("2\n4\n9")
    expect(summary(grid, "LCS Std. dev., %")).to_have_text("3.6")  # √13
    expect(summary(grid, "LCS Recovery, %")).to_have_text("105.0")
    for key in ("ArrowRight", "ArrowUp", "7", "Tab", "8", "Escape"):
        grid.keyboard.press(key)
    expect(cell(grid, "MIS", 2)).to_have_value("7")
    expect(cell(grid, "FDS", 2)).to_have_value("")

    cell(grid, "LCS", 1).click()
    for key in ("Shift+ArrowDown", "Shift+ArrowRight", "Control+c", "Delete"):
        grid.keyboard.press(key)
    assert grid.evaluate("navigator.clipboard.readText()") == "2\t\n4\t7"
    expect(summary(grid, "LCS Bias, %")).to_have_text("9.0")
    grid.keyboard.press("Control+z")
    expect(summary(grid, "LCS Bias, %")).to_have_text("5.0")

    cell(grid, "ICS", 20).click()
    grid.keyboard.press("Enter")
    expect(cell(grid, "ICS", 21)).to_be_focused()
    grid.get_by_role("button", name="Add 10 rows").click()
    expect(cell(grid, "ICS", 31)).to_be_visible()


def test_a_block_lands_at_the_cell_and_a_bad_cell_is_marked_there(grid):
    paste(grid, cell(grid, "LCS", 19), "1,5\t2\r\n\t<0.5\r\n3,5\tl.2\r\n")
    expect(cell(grid, "LCS", 21)).to_have_value("3,5")
    expect(summary(grid, "LCS Bias, %")).to_have_text("2.5")
    for row in (20, 21):
        expect(cell(grid, "MIS", row)).to_have_attribute("aria-invalid", "true")
    grid.get_by_role("button", name="MIS, row 21").click()
    expect(cell(grid, "MIS", 21)).to_be_focused()
    expect(grid.locator(".cell-remark")).to_contain_text("is not a number")
    assert_accessible(grid)

    paste(grid, cell(grid, "CLS", 1), "1\t2\n3\t4")
    expect(grid.locator("#told")).to_contain_text("the block has 2 columns, and there is room for 1")
    expect(cell(grid, "CLS", 1)).to_have_value("")


def test_every_form_of_a_series(grid):
    paste(grid, cell(grid, "MIS", 1), "\n".join(["93", "102", "87", "74", "96", "103", "91"]))
    grid.get_by_role("button", name="Yes, recoveries").click()
    expect(summary(grid, "MIS Recovery, %")).to_have_text("92.3")

    grid.get_by_label("LCS is given as").select_option("Measured and true")
    paste(grid, cell(grid, "LCS", 1), "4.9\t5\n5.2\n5.2")
    expect(summary(grid, "LCS Bias, %")).to_have_text("2.0")

    grid.get_by_label("ICS is given as").select_option("Control limits")
    for label, text in (("Lower limit, %", "94"), ("Upper limit, %", "109"), ("Number of results", "30")):
        grid.get_by_label(label).fill(text)
    expect(summary(grid, "ICS Std. dev., %")).to_have_text("2.5")

    grid.get_by_label("FDS is given as").select_option("Duplicate pairs")
    paste(grid, cell(grid, "FDS", 1), "9\t11\n19\t21\n")
    expect(summary(grid, "FDS Std. dev., %")).to_have_text("7.1")  # of RPDs 20 and 10

    grid.get_by_role("button", name="Add site field samples").click()
    paste(grid, cell(grid, "SFS", 1), "8\n10\n12")
    expect(summary(grid, "SFS Std. dev., %")).to_have_text("20.0")
    assert_accessible(grid)


def test_uploading_and_excluding(grid):
    grid.locator("#upload").set_input_files(
        {"name": "a.csv", "mimeType": "text/csv", "buffer": b"%PDF-1.7\n\0"}
    )
    expect(grid.locator("#told")).to_contain_text("The file was not used")
    grid.locator("#upload").set_input_files(EXAMPLES / "copper.csv")
    expect(grid.locator("#live")).to_have_text("± 23.3 % at 95 %")

    cell(grid, "MIS", 19).click()
    grid.get_by_role("button", name="Exclude this result").click()
    grid.get_by_label("Reason").fill("Spiked from the wrong bottle")
    grid.keyboard.press("Enter")
    expect(summary(grid, "MIS Bias, %")).to_have_text("6.2")  # (94 + 24) / 19
    grid.get_by_role("button", name="Put this result back").click()
    expect(summary(grid, "MIS Bias, %")).to_have_text("4.7")


def test_a_long_series_is_shown_a_page_at_a_time(grid):
    paste(grid, cell(grid, "MIS", 1), "\n".join(["1", "3"] * 2500))
    expect(summary(grid, "MIS Results")).to_have_text("5000")
    grid.keyboard.press("Control+ArrowDown")
    expect(cell(grid, "MIS", 5000)).to_be_focused()
    expect(grid.get_by_text("Rows 4801 to 5000 of 5000")).to_be_visible()


@pytest.mark.parametrize("method", ["nested", "ccil", "nordtest"])
def test_ten_rows_show_on_a_small_laptop(grid, method):
    # What a browser's own bars leave of 1366 × 768.
    grid.set_viewport_size({"width": 1366, "height": 650})
    grid.goto(f"/estimates/new/{method}/")
    tenth = grid.locator(".sheet").first.locator("tbody tr").nth(9).bounding_box()
    assert tenth["y"] + tenth["height"] <= grid.locator(".save-bar").bounding_box()["y"]


def test_a_pasted_date_is_kept_and_can_be_corrected(grid):
    paste(grid, cell(grid, "LCS", 1), "2025-03-01\t5\n2025-03-14\t6\n")
    expect(cell(grid, "LCS", 2)).to_have_value("6")
    cell(grid, "LCS", 2).click()
    grid.keyboard.type("7")
    expect(grid.locator(".cell-remark").first).to_contain_text("2025-03-14")
    grid.get_by_role("textbox", name="Analysed", exact=True).fill("2025-03-15")
    expect(grid.locator(".cell-remark").first).to_contain_text("2025-03-15")
