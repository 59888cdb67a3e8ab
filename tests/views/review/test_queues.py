import pytest
from django.urls import reverse

from tests.conftest import PASSWORD
from tests.estimating import draft
from tests.reviewing import WITH_WARNINGS, approved, copper_series, seen, submitted
from uncalc.models.estimates import Estimate
from uncalc.models.fields import FieldOfTesting
from uncalc.services.estimates import drafts
from uncalc.services.review import workflow
from uncalc.worksheets.entry import Entry


@pytest.fixture(autouse=True)
def in_one_step(quick_reports, monkeypatch):
    monkeypatch.setattr("uncalc.services.review.batches.SECONDS_AT_A_TIME", 600)


def water(analyte):
    return (analyte, "Water", "ICP")


def with_status(status):
    return set(Estimate.objects.filter(status=status))


def approve_ticked(client, estimates, password=PASSWORD):
    ticked = [f"{estimate.pk}:{seen(estimate)}" for estimate in estimates]
    return client.post(reverse("review-queue"), {"ticked": ticked, "password": password})


def test_the_queue_says_which_need_thought(client, analyst, qa_manager):
    for analyte in ("Same", "Wider", "Steady"):
        approved(analyst, qa_manager, names=water(analyte))
    submitted(analyst, names=water("Same"))
    submitted(analyst, names=water("Wider"), series=copper_series(MIS=2))
    submitted(analyst, names=water("Steady"), series=copper_series(ICS=1.1, ICV=1.1, LCS=1.1, MIS=1.1))
    submitted(analyst, names=water("Warned"), name=WITH_WARNINGS)
    submitted(qa_manager, names=water("Own"))
    submitted(analyst, names=water("Missed"))
    FieldOfTesting.objects.filter(analyte__name="Missed").update(target={"expanded": 10})
    client.force_login(qa_manager)
    rows = client.get(reverse("review-queue")).context["rows"]
    assert [
        (row["tickable"], row["review_context"].flags) for row in rows if not row["review_context"].warnings
    ] == [
        (True, ["Same data as in force"]),
        (True, ["Some data as in force", "Precision changed"]),
        (True, []),
        (False, []),
        (True, ["Target not met"]),
    ]
    [warned] = client.get(reverse("review-queue"), {"show": "warned"}).context["rows"]
    assert not warned["tickable"]


def test_approving_many_keeps_every_rule_of_approving_one(client, analyst, qa_manager):
    good = [submitted(analyst, names=water(analyte)) for analyte in "AB"]
    barred = [
        submitted(analyst, names=water("A")),
        submitted(analyst, names=water("Warned"), name=WITH_WARNINGS),
        submitted(qa_manager, names=water("Own")),
        draft(analyst),
    ]
    client.force_login(qa_manager)
    assert "not your password" in approve_ticked(client, good, "wrong").text
    assert with_status("approved") == set()
    page = approve_ticked(client, good + barred).text
    assert with_status("approved") == set(good)
    for words in ("2 of 6 approved", "Look at it again", "justification", "another QA manager", "is a draft"):
        assert words in page


def test_a_long_batch_goes_in_steps_that_only_its_sign_in_can_take(client, analyst, qa_manager, monkeypatch):
    monkeypatch.setattr("uncalc.services.review.batches.SECONDS_AT_A_TIME", 0)
    estimates = [submitted(analyst, names=water(analyte)) for analyte in "ABC"]
    client.force_login(qa_manager)
    state = approve_ticked(client, estimates).context["state"]
    assert with_status("approved") == set(estimates[:1])
    state = client.post(reverse("review-batch"), {"batch": state}).context["state"]
    assert with_status("approved") == set(estimates[:2])
    client.logout()
    client.force_login(qa_manager)
    assert "was interrupted" in client.post(reverse("review-batch"), {"batch": state}, follow=True).text
    assert with_status("submitted") == {estimates[2]}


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
