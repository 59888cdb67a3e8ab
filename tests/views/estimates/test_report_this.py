"""Which figure is reported, over what range, and what page 3 says of a result."""

import pytest

from tests.estimating import draft
from tests.qc_log_support import LCS, controls, imported, spikes
from tests.reviewing import approved
from tests.views.estimates.test_pages import words
from uncalc.models.estimates import Estimate
from uncalc.models.log import QCResult
from uncalc.services.drafts_from_log import drafting


@pytest.fixture(autouse=True)
def signed_in(client, analyst):
    client.force_login(analyst)


def post(client, estimate, page="", **posted):
    estimate.refresh_from_db()
    address = f"/estimates/{estimate.pk}/{page}"
    return words(client.post(address, {"version": estimate.version, **posted}, follow=True))


def ask(client, estimate, **query):
    return words(client.get(f"/estimates/{estimate.pk}/result/", query))


def test_the_choice_reaches_the_list_and_page_3_and_leaves_the_sops_intervals(client, analyst):
    estimate = draft(analyst, "reported-sop-undercovers")
    assert "it would hold about 45 % of the time" in post(client, estimate, level="95")
    post(client, estimate, level="95", report="bias_inclusive")
    post(client, estimate, level="95")
    estimate.refresh_from_db()
    assert (estimate.headline, estimate.expanded) == ("± 21.8 % at 95 %", pytest.approx(21.78953241))
    page = ask(client, estimate)
    order = [
        "Report this: 10.0 ± 2.2 mg/L",
        "includes bias",
        "9.01 to 10.99 mg/L",
        "10.0 to 12.1 mg/L",
        "Predicted",
    ]
    places = [page.index(text) for text in order]
    assert places == sorted(places)
    assert "(k =" not in page


def test_an_interval_that_is_not_symmetric_is_reported_as_a_range(client, analyst):
    estimate = draft(analyst, "reported-low-recovery")
    assert estimate.headline == "1.6 to 2.8 times the result at 95 %"
    assert "Report this: 10.0 (16.4 to 28.5) mg/L" in ask(client, estimate)


def test_a_negative_end_is_explained(client, analyst):
    page = ask(client, draft(analyst, "with-sampling-hot-spots", result=10))
    assert "it is 10 ± 14" in page
    assert "uncertainty factor describes such data better" in page
    assert page.count("A concentration cannot be negative") == 1
    assert "cannot be negative" not in ask(client, draft(analyst))


def test_a_range_keeps_its_meaning_in_other_units_and_bounds_what_is_reported(client, analyst):
    estimate = draft(analyst)
    assert "must be above the lower" in post(client, estimate, applies_low="5", applies_high="1")
    assert "applies to results from 0.5 to 20 mg/L" in post(
        client, estimate, applies_low="0,5", applies_high="20"
    )
    page = post(client, estimate, "result/", result="100", units="µg/L", upper="50", rule="simple")
    assert "results from 500 to 20000 µg/L" in page
    assert "No uncertainty can be reported for 100 µg/L" in page
    assert "does not meet the upper limit of 50 µg/L" in page
    assert "Report this" not in page
    assert "Give units that convert" in post(client, estimate, "result/", result="1", units="mg/kg")
    assert "Report this: 100 ± 23 mg/L" in post(
        client, estimate, "result/", result="100", units="mg/L", dilution="10"
    )
    assert "above the quantitation limit" in post(client, estimate, applies_low="", applies_high="")


def test_a_record_converts_a_result_and_keeps_its_range_in_its_own_units(client, analyst, qa_manager):
    record = approved(analyst, qa_manager, applies_to={"low": 0.5, "high": 20})
    page = ask(client, record, result="1000", units="µg/L")
    assert "Report this: 1000 ± 230 µg/L" in page
    assert "results from 0.5 to 20 mg/L" in page
    assert "holds only for results in mg/L" in ask(client, record, result="1", units="mg/kg")


@pytest.mark.parametrize(
    ("limit", "outcome"),
    [
        ({"upper": "10", "rule": "simple"}, "Pass"),
        ({"upper": "10", "rule": "simple", "exclusive": "yes"}, "Fail"),
        ({"upper": "12", "rule": "guard_band"}, "Fail"),
        # 12 is 1.79 standard uncertainties above 10, and t at 19 degrees of freedom leaves 4.4 % beyond that.
        ({"upper": "12", "rule": "guard_band", "risk": "5"}, "Pass"),
        ({"upper": "12", "rule": "guard_band", "risk": "4"}, "Fail"),
        ({"upper": "12", "rule": "simple", "risk": "nonsense"}, "Pass"),
    ],
)
def test_exclusive_limits_and_an_accepted_risk(client, analyst, limit, outcome):
    assert f"{outcome} The result" in post(
        client, draft(analyst), "result/", result="10", units="mg/L", **limit
    )


def test_ph_is_never_given_a_percentage(client, analyst):
    page = ask(client, draft(analyst, names=("pH", "Water", "Electrode"), units=None))
    assert "no true zero" in page
    assert "10.0 ± 2.3" not in page


def test_a_drafts_page_takes_another_pattern_of_tubes_and_stores_nothing(client, analyst):
    estimate = draft(analyst, "mpn-five-tubes")
    assert "Report this: 130 " in ask(client, estimate, result="5-4-0")
    assert Estimate.objects.get().version == estimate.version


def test_a_drafts_page_takes_a_new_count(client, analyst):
    estimate = draft(analyst, "microbiology-between-analysts")
    assert "Report this: 3000 ± 1000" in post(client, estimate, "result/", result="30", dilution_factor="100")


def test_a_warning_names_its_result_and_links_to_it(client, analyst):
    rows = controls(LCS * 2) + spikes([98, 101, 99, 103, 97, 100, 102, 96, 160], first_day=30)
    rows[-1]["sample_id"] = "<b>W-17</b>"
    imported(analyst, rows)
    drafting.draft_everything(analyst)
    response = client.get(f"/estimates/{Estimate.objects.get().pk}/")
    assert "the result 1.6 (&lt;b&gt;W-17&lt;/b&gt;, 2025-02-08)" in response.text
    link = response.text.partition("MIS row 9")[0].rpartition('href="')[2].partition('"')[0]
    assert str(QCResult.objects.get(result=2.1).pk) in link.split("/")
