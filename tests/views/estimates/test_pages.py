"""The second and third pages, and what the first one posts."""

import re

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils.html import strip_tags

from tests.estimating import COPPER, draft
from tests.qc_log_support import LCS, controls, imported, spikes
from tests.reviewing import approved
from tests.support import EXAMPLES
from uncalc.models.estimates import Estimate
from uncalc.models.fields import FieldOfTesting
from uncalc.services.drafts_from_log import drafting
from uncalc.services.estimates.detail import entry_of


def words(response):
    return re.sub(r"\s+", " ", strip_tags(response.text))


@pytest.fixture
def copper(client, analyst):
    client.force_login(analyst)
    return draft(analyst)


@pytest.mark.parametrize(
    ("posted", "t"),
    [({"level": "80"}, "1.328"), ({"level": "90"}, "1.729"), ({"level": "other", "other": "99,9"}, "3.883")],
)
def test_confidence_gives_the_t_of_the_tables(client, copper, posted, t):
    assert f"Student's t {t}" in words(
        client.post(f"/estimates/{copper.pk}/", {"version": 1, **posted}, follow=True)
    )


@pytest.mark.parametrize("typed", ["100", "0.95", "high", ""])
def test_an_impossible_confidence_is_shown_back_and_not_stored(client, copper, typed):
    response = client.post(f"/estimates/{copper.pk}/", {"version": 1, "level": "other", "other": typed})
    assert "other" in response.context["form"].errors
    assert response.context["form"]["other"].value() == typed
    assert Estimate.objects.get().version == 1


def test_a_stale_page_changes_nothing(client, copper):
    client.post(f"/estimates/{copper.pk}/", {"version": 1, "level": "99"})
    response = client.post(f"/estimates/{copper.pk}/result/", {"version": 1, "result": "55"})
    assert "nothing was saved" in words(response)
    assert Estimate.objects.get().settings["result"] == "10"


@pytest.mark.parametrize(
    ("result", "shown"),
    [
        ("693,1", "530 to 850 mg/L"),
        ("-10", "-12.3 to -7.7 mg/L"),
        ("0", "says nothing about a result of zero"),
        ("<0.5", "is a non-detect"),
        ("1,234", "could be 1.234 or 1234"),
    ],
)
def test_results(client, copper, result, shown):
    posted = {"version": 1, "result": result, "units": "mg/L"}
    page = words(client.post(f"/estimates/{copper.pk}/result/", posted, follow=True))
    assert shown in page
    assert "± 0 " not in page


def test_a_decision_is_stated_and_drawn(client, copper):
    posted = {"version": 1, "result": "10", "units": "mg/L", "upper": "11", "rule": "four_way"}
    page = words(client.post(f"/estimates/{copper.pk}/result/", posted, follow=True))
    assert "Conditional pass" in page
    assert "19" in page.partition("Conditional pass")[2]
    assert b"Upper limit 11" in client.get(f"/page/estimates/{copper.pk}/charts/intervals.svg").content


def test_anyone_signed_in_applies_the_record_without_changing_it(client, analyst, qa_manager, assessor):
    estimate = approved(analyst, qa_manager, units=None)
    client.force_login(assessor)
    response = client.get(f"/estimates/{estimate.pk}/result/", {"result": "100", "units": "<b>$x$</b>"})
    assert "77 to 123 &lt;b&gt;$x$&lt;/b&gt;" in response.text
    address = re.search(r'src="([^"]*intervals.svg[^"]*)"', response.text)[1].replace("&amp;", "&")
    assert b">123<" in client.get(address).content
    assert b"&lt;b&gt;$x$&lt;/b&gt;" in client.get(address).content
    assert (Estimate.objects.get().version, entry_of(estimate).settings["result"]) == (estimate.version, "10")


def test_names_match_regardless_of_case_and_spacing(analyst):
    draft(analyst)
    draft(analyst, names=(" COPPER", "waste water", "icp"))
    assert FieldOfTesting.objects.get().names == COPPER


def test_saving_what_is_stored_makes_no_new_version(client, copper):
    names = dict(zip(("analyte", "matrix", "technology"), COPPER, strict=True))
    body = {"entry": entry_of(copper).model_dump(), "names": names, "version": 1}
    answer = client.post(f"/page/estimates/{copper.pk}/save/", body, content_type="application/json")
    assert (answer.json()["version"], copper.history.count()) == (1, 1)


@pytest.mark.parametrize(
    "body", ["", "[]", '{"entry": {"series": {"ICS": {"points": [{"cells": ["\\u0000"]}]}}}}']
)
def test_a_body_that_cannot_be_stored_is_refused(client, copper, body):
    response = client.post("/page/entry/nested/create/", body, content_type="application/json")
    assert (response.status_code, Estimate.objects.count()) == (400, 1)


def test_the_sheet_in_another_dress_gives_the_same_estimate(client, copper):
    text = (EXAMPLES / "copper.csv").read_text().replace(",", ";").replace(".", ",")
    dressed = f"Copper in Wastewater by ICP\n\n{text}".encode("utf-16")
    placed = client.post("/page/entry/nested/upload/", {"file": SimpleUploadedFile("qc.txt", dressed)}).json()
    answer = client.post(
        "/page/entry/nested/feedback/", {"entry": {"series": placed["series"]}}, "application/json"
    )
    assert (answer.json()["headline"], tuple(placed["names"].values())) == ("± 23.3 % at 95 %", COPPER)


def test_a_column_headed_as_recoveries_is_placed_as_recoveries(client, copper):
    body = {"entry": {}, "text": "LCS recovery %\tMIS\n41\t1\n43\t2\n"}
    placed = client.post("/page/entry/nested/paste/", body, "application/json").json()["series"]
    assert (placed["LCS"]["form"], placed["MIS"]["form"]) == ("recoveries", "deviations")


def test_search_by_name_or_report_number(client, copper, analyst):
    lead = draft(analyst, names=("Lead", "Soil", "ICP"))
    for search, found in {
        "soil icp": [lead],
        copper.number: [copper],
        "icp": [lead, copper],
        "zinc": [],
    }.items():
        assert list(client.get("/", {"q": search}).context["page"]) == found


@pytest.mark.parametrize("page", ["data/", "", "result/"])
def test_queries_do_not_grow_with_the_data(client, analyst, page):
    client.force_login(analyst)

    def queries(recoveries, analyte):
        imported(analyst, controls(recoveries, analyte=analyte) + spikes(recoveries, analyte=analyte))
        pk = drafting.draft_everything(analyst)[0].estimate
        with CaptureQueriesContext(connection) as made:
            assert client.get(f"/estimates/{pk}/{page}").status_code == 200
        return len(made)

    few = queries(LCS, "Zinc")
    for number in range(10):
        imported(analyst, controls(analyte=f"Metal {number}"))
    assert queries(LCS * 20, "Copper") == few
