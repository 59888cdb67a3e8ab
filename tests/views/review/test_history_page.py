from datetime import UTC, datetime

from django.urls import reverse

from tests.estimating import COPPER, draft, entry_of_document
from tests.reviewing import approved, copper_series, signed, submitted
from tests.support import example
from uncalc.models.history import Action
from uncalc.models.laboratory import Laboratory
from uncalc.services import history
from uncalc.services.accounts import passwords
from uncalc.services.estimates import drafts
from uncalc.services.review import workflow


def found(client, **query):
    return [entry.action for entry in client.get(reverse("history"), query).context["page"]]


def test_search_by_words_and_by_the_laboratorys_dates(client, analyst, qa_manager):
    Laboratory.objects.create(pk=1, time_zone="America/Toronto")
    estimate = submitted(analyst, at=datetime(2025, 3, 1, 2, tzinfo=UTC))
    workflow.return_to_analyst(qa_manager, estimate.pk, 2, "Recalibrate first.")
    client.force_login(analyst)
    for words in ("recalibrate", "manager-one COPPER", f"{estimate.number} returned"):
        assert found(client, q=words) == ["Returned to the analyst"]
    assert found(client, q="nested") == ["Created the draft"]
    assert found(client, since="2025-02-28", until="2025-02-28") == [workflow.SUBMITTED.text]
    assert found(client, q="%") == found(client, q="\0") == found(client, since="yesterday") == []


def test_each_role_reads_its_share(client, analyst, qa_manager, assessor):
    approved(analyst, qa_manager)
    hidden = draft(analyst).history.get()
    passwords.change(analyst, "another long password", signature=signed(analyst))
    client.force_login(assessor)
    assert found(client) == ["Approved", workflow.SUBMITTED.text, "Created the draft"]
    assert client.get(reverse("history-entry", args=[hidden.pk])).status_code == 404
    for user, count in ((analyst, 0), (qa_manager, 1)):
        client.force_login(user)
        assert len(found(client, q="password")) == count


def test_a_long_change_is_shown_in_full_on_its_own_page(client, analyst):
    estimate = draft(analyst)
    entry = entry_of_document({**example("nested-copper")["input"], "series": copper_series(MIS=2)})
    drafts.save_draft(analyst, estimate.pk, 1, COPPER, entry)
    client.force_login(analyst)
    assert "All 20 changes" in client.get(reverse("estimate-review", args=[estimate.pk])).text
    page = client.get(reverse("history-entry", args=[estimate.history.first().pk])).text
    assert 'row 20</th><td class="text">-13</td><td class="text">-26</td>' in page


def test_search_knows_the_cases_of_every_alphabet(client, qa_manager):
    history.record("uncalc", Action("test.one", "In the reason"), "", reason="Zoë's lot (a.b)")
    history.record("uncalc", Action("test.two", "In a change"), "", [("Name", "", "Zoe\u0308")])
    history.record("uncalc", Action("test.three", "Neither"), "", reason="Zoe")
    client.force_login(qa_manager)
    assert found(client, q="ZOË") == ["In a change", "In the reason"]
    assert found(client, q="ZO.Ë(") == []
