import pytest
from django.urls import reverse

from tests.conftest import PASSWORD
from tests.estimating import draft
from tests.reviewing import WITH_WARNINGS, approve, approved, seen, submitted
from tests.support import example_names
from uncalc.models.fields import Analyte
from uncalc.models.records import Record
from uncalc.services.estimates import records
from uncalc.services.review import workflow
from uncalc.services.standalone.verify import verify

WHY = "<b>Spikes</b> explain it."
SHOWN = "&lt;b&gt;Spikes&lt;/b&gt; explain it."


def post_approval(client, estimate, **changes):
    data = {"seen": seen(estimate), "comment": WHY, "password": PASSWORD, **changes}
    return client.post(reverse("estimate-approve", args=[estimate.pk]), data, follow=True).text


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"password": "wrong"}, "not your password"),
        ({"password": ""}, "Enter your password"),
        ({"seen": "stale"}, "Look at it again"),
    ],
)
def test_a_refused_approval_keeps_the_justification(changes, words, client, analyst, qa_manager):
    client.force_login(qa_manager)
    page = post_approval(client, submitted(analyst, name=WITH_WARNINGS), **changes)
    assert words in page
    assert SHOWN in page
    assert PASSWORD not in page
    assert not Record.objects.exists()


def test_a_comment_survives_the_loss_of_its_form(client, analyst, qa_manager):
    estimate = submitted(analyst)
    workflow.take_back(analyst, estimate.pk, 2)
    client.force_login(qa_manager)
    page = post_approval(client, estimate)
    assert "is a draft" in page
    assert f"not saved:</strong> {SHOWN}" in page


def test_wrong_passwords_lock_approval_too(client, analyst, qa_manager):
    estimate = submitted(analyst)
    client.force_login(qa_manager)
    for _ in range(5):
        post_approval(client, estimate, password="wrong")
    assert "is locked" in post_approval(client, estimate)
    assert not Record.objects.exists()


def test_each_person_is_offered_only_their_steps(client, analyst, qa_manager, assessor):
    record, waiting, own = approved(analyst, qa_manager), submitted(analyst), submitted(qa_manager)
    for user, estimate, steps in (
        (analyst, draft(analyst), {"submit", "withdraw"}),
        (analyst, waiting, {"take_back"}),
        (analyst, record, set()),
        (qa_manager, waiting, {"approve", "return"}),
        (qa_manager, own, {"return", "take_back"}),
        (qa_manager, record, {"withdraw"}),
        (assessor, record, set()),
    ):
        client.force_login(user)
        assert set(client.get(reverse("estimate-review", args=[estimate.pk])).context["forms"]) == steps


def test_an_assessor_sees_records_by_their_names_at_approval(client, analyst, qa_manager, assessor):
    superseded, withdrawn = approved(analyst, qa_manager), approved(analyst, qa_manager)
    workflow.withdraw(qa_manager, withdrawn.pk, 3, "Ended.")
    hidden = [withdrawn, draft(analyst), submitted(analyst)]
    Analyte.objects.update(name="Cu")
    client.force_login(assessor)
    page = client.get(reverse("estimate-review", args=[superseded.pk])).text
    assert "<h1>Copper in Wastewater by ICP</h1>" in page
    assert f"{withdrawn.number}, since withdrawn" in page
    assert "Submitted for review" in page
    for estimate in hidden:
        assert client.get(reverse("estimate-review", args=[estimate.pk])).status_code == 404


def test_a_sample_against_a_record_changes_nothing(client, analyst, qa_manager, assessor):
    estimate = approved(analyst, qa_manager)
    client.force_login(assessor)
    page = client.get(reverse("estimate-result", args=[estimate.pk]), {"result": "100", "units": "mg/L"}).text
    assert "77 to 123 mg/L" in page
    assert records.evaluation_of(Record.objects.get().estimate).input.result == 10


@pytest.mark.parametrize("name", [name for name in example_names() if not name.startswith("check")])
def test_every_method_goes_through_review(name, client, analyst, qa_manager):
    first, second = approved(analyst, qa_manager, name=name), submitted(analyst, name=name)
    client.force_login(qa_manager)
    address = reverse("estimate-review", args=[second.pk])
    assert f"identical to those of {first.number}" in client.get(address).text
    [verdict] = verify(records.pdf_of(approve(qa_manager, second)), "report.pdf")
    assert verdict.differences == []
    assert "Beside the estimate it superseded" in client.get(address).text
