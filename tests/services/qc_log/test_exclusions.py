import statistics

import pytest
from scipy.stats import t

from tests.bench_support import found
from tests.estimating import pdf_text
from tests.qc_log_support import SPIKES, controls, field, imported, row, spikes
from uncalc.errors import InputError
from uncalc.models.estimates import Estimate
from uncalc.models.history import HistoryEntry
from uncalc.models.log import QCResult
from uncalc.services.drafts_from_log import drafting, report_choice
from uncalc.services.estimates.detail import entry_of, get_detail
from uncalc.services.qc_log import exclusions
from uncalc.services.review import workflow

WITHOUT = t.ppf(0.975, 8) * statistics.stdev(SPIKES)
WITH = t.ppf(0.975, 9) * statistics.stdev([*SPIKES, 160])


@pytest.fixture(autouse=True)
def sops_figure(analyst):
    report_choice.choose(analyst, "sop")


@pytest.fixture
def wild(analyst):
    imported(analyst, controls() + spikes([*SPIKES, 160]))
    return QCResult.objects.get(recovery__gt=150)


def test_the_page_flags_a_wild_result_and_shows_what_excluding_it_does(client, analyst, wild):
    client.force_login(analyst)
    chart = client.get(f"/log/fields/{field().pk}/?marked=1")
    assert [line.pk for line in chart.context["lines"]] == [wild.pk]
    limit = statistics.mean(SPIKES) + 3 * statistics.stdev(SPIKES)
    assert f"Above the provisional control limit of {limit:.1f} %." in chart.text
    page = client.get(f"/log/results/{wild.pk}/").text
    assert page.index(f"± {WITH:.1f} %") < page.index(f"± {WITHOUT:.1f} %")


def test_an_exclusion_reaches_drafts_and_their_reports(client, analyst, wild):
    pk = drafting.draft_field(analyst, field()).estimate
    exclusions.exclude(analyst, wild.pk, "Spiked twice")
    assert Estimate.objects.get().expanded == pytest.approx(WITHOUT)
    assert drafting.draft_field(analyst, field()).state == "unchanged"
    assert HistoryEntry.objects.get(action="Excluded a QC result").reason == "Spiked twice"
    client.force_login(analyst)
    assert "Spiked twice" in pdf_text(client.get(f"/estimates/{pk}/report.pdf").getvalue())
    exclusions.restore(analyst, wild.pk, "It was not")
    assert Estimate.objects.get().expanded == pytest.approx(WITH)


def test_a_submitted_estimate_does_not_change(analyst, wild):
    estimate = workflow.submit(analyst, drafting.draft_field(analyst, field()).estimate, 1)
    before = entry_of(estimate)
    assert exclusions.exclude(analyst, wild.pk, "Spiked twice") == []
    assert entry_of(estimate) == before


def test_a_swamped_spike_can_be_put_back_and_one_without_figures_cannot(analyst):
    imported(analyst, [*spikes(), row("MS", 20, 11.6, 1, 10), row("MS", 21, "", 1, 1)])
    swamped, bare = QCResult.objects.exclude(left_out="").order_by("row")
    exclusions.restore(analyst, swamped.pk, "The spike was large enough for this method")
    drafting.draft_field(analyst, field())
    assert Estimate.objects.get().expanded == pytest.approx(WITH)
    with pytest.raises(InputError, match="lacks the figures"):
        exclusions.restore(analyst, bare.pk, "Why not")


def test_a_reason_is_needed_and_a_second_judgement_is_refused(analyst, wild):
    with pytest.raises(InputError, match="Give the reason"):
        exclusions.exclude(analyst, wild.pk, "  ")
    exclusions.exclude(analyst, wild.pk, "Spiked twice")
    with pytest.raises(InputError, match="already"):
        exclusions.exclude(analyst, wild.pk, "Another reason")


def test_an_assessor_finds_no_result_that_only_a_draft_holds(client, analyst, assessor, wild):
    drafting.draft_field(analyst, field())
    client.force_login(assessor)
    assert client.get(f"/log/results/{wild.pk}/").status_code == 404


def test_excluding_an_undetected_spike_lifts_its_alarm_and_the_drafts_warning(analyst):
    def warned():
        output = get_detail(analyst, pk).evaluation.output
        return "non_detects" in [notice.code for notice in output.notices], len(found())

    imported(analyst, [*spikes(), row("MS", 20, "ND", 1, "ND")])
    pk = drafting.draft_field(analyst, field()).estimate
    assert warned() == (True, 1)
    exclusions.exclude(analyst, found()[0].pk, "It was never spiked")
    assert warned() == (False, 0)
    exclusions.restore(analyst, QCResult.objects.get(non_detect=True).pk, "It was")
    assert warned() == (True, 1)
