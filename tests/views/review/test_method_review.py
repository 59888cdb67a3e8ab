"""The page on which a test method is reviewed, and its description."""

from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from tests.conftest import PASSWORD
from tests.estimating import draft
from tests.reviewing import SHORT, approved, copper_series, flags_of, seen, sign_all, submitted
from uncalc.models.estimates import Estimate
from uncalc.models.fields import Technology
from uncalc.models.history import HistoryEntry
from uncalc.models.records import Record
from uncalc.models.review import Answer, MethodDescription
from uncalc.services.review import workflow
from uncalc.services.review.rows import review_row

WHY, SHOWN = "<b>Spikes</b> explain it.", "&lt;b&gt;Spikes&lt;/b&gt; explain it."


def water(analyte):
    return (analyte, "Water", "ICP")


def address(route="test-method-review"):
    return reverse(route, args=[Technology.objects.get(name="ICP").pk])


def ticks(*estimates):
    return [f"{estimate.pk}:{seen(estimate)}" for estimate in estimates]


def test_those_that_need_thought_come_first_and_the_serious_are_not_selected(client, analyst, qa_manager):
    approved(analyst, qa_manager, names=water("In force"))
    draft(analyst, names=water("A draft"))
    submitted(analyst, names=water("Plain"))
    submitted(qa_manager, names=water("Own"))
    submitted(analyst, names=water("Short"), series=SHORT)
    submitted(analyst, names=water("Tight"), series=copper_series(ICS=0.3, ICV=0.3, LCS=0.3, MIS=0.3))
    submitted(analyst, names=water("Wide"), series=copper_series(MIS=2.5))
    submitted(analyst, names=("Elsewhere", "Water", "GC"))
    client.force_login(qa_manager)
    page = client.get(address())
    rows = [
        (e["line"].row.label, e["line"].odd, e["line"].signable and e["ticked"])
        for e in page.context["lines"]
    ]
    assert rows == [
        ("Wide in Water", True, False),
        ("Tight in Water", True, True),
        ("Short in Water", False, True),
        ("Own in Water", False, False),
        ("Plain in Water", False, True),
        ("A draft in Water", False, False),
    ]
    assert [line.standing.names[0] for line in page.context["review"].settled] == ["In force"]
    assert page.text.count('name="reason-serious-') == page.text.count('name="reason-warning-short') == 1


def test_a_refusal_keeps_all_that_was_typed_and_selected(client, analyst, qa_manager):
    wide = submitted(analyst, names=water("Wide"), series=copper_series(MIS=2.5))
    short = submitted(analyst, names=water("Short"), series=SHORT)
    submitted(analyst, names=water("Not selected"))
    client.force_login(qa_manager)
    posted = {
        "ticked": ticks(wide, short),
        f"reason-serious-{wide.pk}": WHY,
        "comment": "Seen at the meeting",
    }
    for password, words in (("wrong", "not your password"), (PASSWORD, "at least 3 words for “Few results”")):
        page = client.post(address(), {**posted, "reason-warning-short_series": ".", "password": password})
        assert words in page.text
        assert SHOWN in page.text
        assert "Seen at the meeting" in page.text
        assert PASSWORD not in page.text
        assert [each["ticked"] for each in page.context["lines"]] == [True, True, False]
    workflow.take_back(analyst, wide.pk, wide.version)
    assert f"not saved:</strong> {SHOWN}" in client.post(address(), {**posted, "password": PASSWORD}).text
    assert not Record.objects.exists()


def test_an_offered_reason_counts_only_once_it_is_confirmed(client, analyst, qa_manager):
    sign_all(
        qa_manager,
        [submitted(analyst, names=("A", "Water", "GC"), series=SHORT)],
        {"warning-short_series": WHY},
    )
    estimate = submitted(analyst, names=water("B"), series=SHORT)
    client.force_login(qa_manager)
    assert f'name="confirm-warning-short_series" value="{SHOWN}">' in client.get(address()).text
    posted = {"ticked": ticks(estimate), "reason-warning-short_series": "", "password": PASSWORD}
    assert "Nothing was approved" in client.post(address(), posted).text
    page = client.post(address(), {**posted, "confirm-warning-short_series": WHY}, follow=True).text
    assert "1 estimate is approved" in page
    assert "Issuing the reports: 0 of 1" in page
    assert Answer.objects.get(record=estimate.pk).reason == WHY


def test_an_estimates_own_tab_asks_the_same_questions(client, analyst, qa_manager):
    estimate = submitted(analyst, series=SHORT)
    client.force_login(qa_manager)
    assert "reason-warning-short_series" in client.get(reverse("estimate-review", args=[estimate.pk])).text
    posted = {"seen": seen(estimate), "password": PASSWORD, "comment": "This is only a comment."}
    approve = reverse("estimate-approve", args=[estimate.pk])
    assert "at least 3 words" in client.post(approve, {**posted, "reason-warning-short_series": ""}).text
    assert SHOWN in client.post(approve, {**posted, "reason-warning-short_series": WHY}, follow=True).text
    assert Record.objects.get().justification == "This is only a comment."


def test_with_no_pdf_library_the_page_opens_and_signing_says_what_to_install(
    client, analyst, qa_manager, monkeypatch
):
    estimate = submitted(analyst, names=water("Tin \U00011f04"))
    monkeypatch.setattr("uncalc.reports.engine.missing_libraries", lambda: "Install Pango.")
    client.force_login(qa_manager)
    page = client.post(address(), {"ticked": ticks(estimate), "password": PASSWORD})
    assert (page.status_code, "Install Pango." in page.text) == (200, True)


def test_an_analyst_submits_one_test_methods_drafts(client, analyst):
    ours, _ = draft(analyst), draft(analyst, names=("Copper", "Water", "AA"))
    client.force_login(analyst)
    posted = {"all_as_of": client.get(address()).context["now"]}
    page = client.post(f"/review/drafts/?technology={ours.field.technology_id}", posted, follow=True)
    assert "1 draft is submitted" in page.text
    assert 'name="password"' not in page.text
    assert Estimate.objects.get(status="submitted") == ours


def test_a_sole_qa_manager_is_told_before_submitting(client, analyst, qa_manager):
    draft(analyst)
    client.force_login(qa_manager)
    for page in (address(), reverse("review-drafts")):
        assert "you will not be able to approve" in client.get(page).text


def test_the_page_calculates_nothing_and_its_queries_do_not_grow(client, analyst, qa_manager, monkeypatch):
    def queries(analytes):
        for analyte in analytes:
            approved(analyst, qa_manager, names=water(analyte))
            submitted(analyst, names=water(analyte), series=SHORT)
        client.get(address())
        with monkeypatch.context() as patch, CaptureQueriesContext(connection) as captured:
            patch.delattr("uncalc.services.estimates.detail.assess")
            assert client.get(address()).status_code == 200
        return len(captured)

    client.force_login(qa_manager)
    assert queries("A") == queries("BCDE")


def description(version=0, sources=(), **more):
    posted = {"version": version, "source-TOTAL_FORMS": len(sources), "source-INITIAL_FORMS": 0, **more}
    for at, (name, how) in enumerate(sources):
        posted |= {f"source-{at}-name": name, f"source-{at}-how": how}
    return posted


def test_a_description_starts_from_the_usual_sources_and_is_in_the_history(client, analyst):
    draft(analyst)
    client.force_login(analyst)
    assert 'value="Matrix effects"' in client.get(address("test-method-description")).text
    sources = [("Digestion", "covered:LCS"), ("", "covered:"), ("Balance", "negligible:")]
    client.post(address("test-method-description"), description(0, sources, title="Metals", revision="4"))
    assert [source["name"] for source in MethodDescription.objects.get().sources] == ["Digestion", "Balance"]
    assert [
        "Source: Digestion",
        "",
        "Covered by control samples (LCS)",
    ] in HistoryEntry.objects.first().changes
    for posted, words in (
        (description(0, title=WHY), "Someone else changed"),
        (description(1, [("Balance", "added:"), ("balance", "added:")], title=WHY), "listed twice"),
        (description(1, [("Balance", "ignored")], title=WHY), "Select a valid choice"),
    ):
        page = client.post(address("test-method-description"), posted).text
        assert words in page
        assert SHOWN in page
    assert MethodDescription.objects.get().title == "Metals"


def test_a_description_that_an_estimate_does_not_bear_out_is_flagged(client, analyst, qa_manager):
    lacking = submitted(analyst, series={name: copper_series()[name] for name in ("LCS", "MIS")})
    having = submitted(analyst, names=water("Zinc"), other=[{"name": "sub-sampling", "standard": 3}])
    before = ticks(having)
    client.force_login(qa_manager)
    sources = [("Sub-sampling", "added:"), ("Standards", "covered:ICV")]
    client.post(address("test-method-description"), description(0, sources))
    assert flags_of(lacking).items() >= {"term_missing": "warning", "source_not_covered": "note"}.items()
    assert not {"term_missing", "source_not_covered"} & flags_of(having).keys()
    assert "Look at it again" in client.post(address(), {"ticked": before, "password": PASSWORD}).text


def test_the_sources_that_a_report_lists_are_true_of_its_estimate(client, analyst, qa_manager):
    series = {"LCS": copper_series()["LCS"], "MIS": {"deviations": [8, -9, 10, -11]}}
    terms = [{"name": "sampling", "standard": 9}, {"name": "Drying", "standard": 2}]
    estimate = submitted(analyst, series=series, other=terms)
    client.force_login(qa_manager)
    sources = [("Sampling", "outside:"), ("Matrix", "covered:MIS"), ("Digestion", "covered:LCS")]
    client.post(address("test-method-description"), description(0, sources))
    assert {source.name: source.how for source in review_row(estimate).description.sources} == {
        "Matrix": "Meant to be covered by matrix spikes (MIS), which this estimate lacks",
        "Digestion": "Covered by control samples (LCS)",
        "sampling": "Added as a term",
        "Drying": "Added as a term",
    }
