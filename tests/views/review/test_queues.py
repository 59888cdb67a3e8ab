import pytest
from django.urls import reverse

from tests.estimating import draft
from tests.reviewing import approved, submitted
from uncalc.models.estimates import Estimate
from uncalc.services.estimates import drafts
from uncalc.services.review import workflow
from uncalc.worksheets.entry import Entry


@pytest.fixture(autouse=True)
def in_one_step(monkeypatch):
    monkeypatch.setattr("uncalc.services.review.batches.SECONDS_AT_A_TIME", 600)


def water(analyte):
    return (analyte, "Water", "ICP")


def with_status(status):
    return set(Estimate.objects.filter(status=status))


def test_the_queue_lists_test_methods_longest_waiting_first(client, analyst, qa_manager):
    approved(analyst, qa_manager, names=("Done", "Water", "AA"))
    draft(analyst, names=("Drafted", "Water", "GC"))
    submitted(analyst, names=("First", "Water", "XRF"))
    for analyte in "AB":
        submitted(analyst, names=water(analyte))
    client.force_login(qa_manager)
    waiting = client.get(reverse("review-queue")).context["waiting"]
    assert [(each.technology.name, each.submitted, each.drafts, each.due) for each in waiting] == [
        ("XRF", 1, 0, 1),
        ("ICP", 2, 0, 2),
        ("GC", 0, 1, 1),
    ]


def test_a_long_batch_goes_in_steps_that_only_its_sign_in_can_take(client, analyst, monkeypatch):
    monkeypatch.setattr("uncalc.services.review.batches.SECONDS_AT_A_TIME", 0)
    estimates = [draft(analyst, names=water(analyte)) for analyte in "ABC"]
    client.force_login(analyst)
    state = client.post(reverse("review-drafts"), {"ticked": [f"{e.pk}:1" for e in estimates]}).context[
        "state"
    ]
    assert with_status("submitted") == set(estimates[:1])
    state = client.post(reverse("review-batch"), {"batch": state}).context["state"]
    assert with_status("submitted") == set(estimates[:2])
    client.logout()
    client.force_login(analyst)
    assert "was interrupted" in client.post(reverse("review-batch"), {"batch": state}, follow=True).text
    assert with_status("draft") == {estimates[2]}


def test_submitting_all_takes_only_ready_drafts_as_they_were_listed(client, analyst, qa_manager, monkeypatch):
    monkeypatch.setattr("uncalc.views.review.queues.PAGE_LENGTH", 1)
    ready = {draft(analyst, names=water(analyte)) for analyte in "AB"}
    edited = draft(analyst, names=water("Edited"))
    draft(analyst, names=("Not searched for", "Soil", "ICP"))
    drafts.create_draft(analyst, water("Empty"), "nested", Entry())
    workflow.return_to_analyst(qa_manager, submitted(analyst, names=water("Returned")).pk, 2, "More results.")
    client.force_login(analyst)
    address = reverse("review-drafts") + "?q=water+icp"
    listed = client.get(address).context
    assert listed["ready"] == 3
    drafts.change_settings(analyst, edited.pk, 1, {"confidence": "99"})
    client.post(address, {"all_as_of": listed["now"]})
    assert with_status("submitted") == ready


def test_submitting_those_ticked(client, analyst):
    one, stale, _ = (draft(analyst) for _ in range(3))
    client.force_login(analyst)
    assert "Select at least one" in client.post(reverse("review-drafts"), {"ticked": ["junk"]}).text
    page = client.post(reverse("review-drafts"), {"ticked": [f"{one.pk}:1", f"{stale.pk}:7", "99999:1"]}).text
    assert "1 of 3 submitted" in page
    assert with_status("submitted") == {one}
