"""Nothing typed is lost by an error, a reload, an expired sign-in or a colleague's save."""

import re

from django.contrib.sessions.models import Session
from playwright.sync_api import expect

from tests.browsing import sign_in
from tests.estimating import COPPER, cell, draft, name_the_field
from uncalc.models.estimates import Estimate
from uncalc.services.estimates import drafts
from uncalc.services.estimates.detail import entry_of


def test_an_error_a_reload_and_an_expired_sign_in(page, analyst):
    sign_in(page, analyst)
    page.goto("/estimates/new/nested/")
    cell(page, "LCS", 2).fill("oops")
    page.get_by_role("button", name="Save draft").click()
    expect(page.get_by_text("Choose the analyte")).to_be_visible()
    name_the_field(page)
    page.reload()
    expect(cell(page, "LCS", 2)).to_have_value("oops")
    expect(page.get_by_label("Matrix", exact=True)).to_have_value("Wastewater")

    Session.objects.all().delete()
    cell(page, "LCS", 3).fill("4.5")
    expect(page.get_by_text("Your sign-in has expired")).to_be_visible()
    other_tab = page.context.new_page()
    sign_in(other_tab, analyst)
    other_tab.close()
    page.get_by_role("button", name="Save and continue").click()

    page.wait_for_url(re.compile(r"/estimates/\d+/"))
    expect(page.get_by_text('LCS, row 2: "oops" is not a number')).to_be_visible()
    assert [point.cells for point in entry_of(Estimate.objects.get()).series["LCS"].points] == [
        [],
        ["oops"],
        ["4.5"],
    ]
    page.goto("/estimates/new/nested/")
    expect(cell(page, "LCS", 2)).to_have_value("")


def test_two_people_on_one_draft(page, analyst, qa_manager):
    estimate = draft(analyst)
    sign_in(page, analyst)
    page.goto(f"/estimates/{estimate.pk}/data/")
    cell(page, "ICS", 1).fill("1.15")
    theirs = entry_of(estimate)
    theirs.series["MIS"].points[0].cells = ["21"]
    drafts.save_draft(qa_manager, estimate.pk, estimate.version, COPPER, theirs)

    page.get_by_role("button", name="Save and continue").click()
    expect(page.locator("#told")).to_contain_text("was changed by Manager One")
    expect(page.locator("#told").get_by_role("row", name="MIS, row 1 21 12")).to_be_visible()
    assert entry_of(estimate).series["MIS"].points[0].cells == ["21"]

    page.get_by_role("button", name="Save mine over it").click()
    page.wait_for_url(f"**/estimates/{estimate.pk}/")
    assert estimate.history.first().changes == [["ICS, row 1", "1.1", "1.15"], ["MIS, row 1", "21", "12"]]
