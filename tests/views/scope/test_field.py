import json

import pytest
from playwright.sync_api import expect

from tests.browsing import assert_accessible, sign_in
from tests.estimating import COPPER, draft
from tests.reviewing import approved
from uncalc.models.fields import FieldOfTesting
from uncalc.models.history import HistoryEntry
from uncalc.services.estimates.detail import get_detail


@pytest.fixture
def record(client, analyst, qa_manager):
    client.force_login(qa_manager)
    return approved(analyst, qa_manager)


def rename(client, estimate, analyte, seen=COPPER):
    names = {"analyte": analyte, "matrix": "Wastewater", "technology": "ICP"}
    return client.post(
        f"/fields/{estimate.field_id}/settings/", {"form": "names", "seen": json.dumps(seen), **names}
    )


@pytest.mark.parametrize(("target", "shown"), [("25", "Target met"), ("23,3", "Target not met")])
def test_a_draft_is_judged_against_the_target_and_a_record_is_left_alone(
    client, record, analyst, target, shown
):
    pending = draft(analyst)
    client.post(
        f"/fields/{record.field_id}/settings/", {"form": "target", "expanded": target, "basis": "relative"}
    )
    assert shown in client.get(f"/estimates/{pending.pk}/").text
    assert get_detail(analyst, record.pk).evaluation.output.target is None


def test_renaming_is_on_record_and_alters_no_record(client, record, analyst):
    rename(client, record, "Copper, total")
    assert FieldOfTesting.objects.get().analyte.name == "Copper, total"
    assert HistoryEntry.objects.first().changes == [["Name", "Copper", "Copper, total"]]
    assert get_detail(analyst, record.pk).names == COPPER


def test_a_name_in_use_or_a_stale_page_is_refused(client, record, analyst):
    draft(analyst, names=("Lead", "Soil", "ICP"))
    assert "Another analyte is called LEAD already" in rename(client, record, "LEAD").text
    assert "after you opened it" in rename(client, record, "Cu", seen=["Old", "Wastewater", "ICP"]).text
    assert FieldOfTesting.objects.get(pk=record.field_id).names == COPPER


def test_from_the_annual_review_to_a_major_change(page, analyst, qa_manager):
    approved(analyst, qa_manager)
    sign_in(page, qa_manager)
    for link in (
        "Annual review",
        "Copper",
        "Target and settings",
        "Back to the field",
        "Record a major change",
    ):
        page.get_by_role("link", name=link, exact=True).click()
        page.wait_for_load_state()
        assert_accessible(page)
    page.get_by_label("Personnel").check()
    page.get_by_label("Description").fill("A new analyst")
    page.get_by_role("button", name="Record the change").click()
    expect(page.get_by_role("row", name="Copper")).to_contain_text("Due after a change")
