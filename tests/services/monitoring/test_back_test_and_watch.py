"""The log's later results against the estimate in force."""

import statistics

import pytest
from playwright.sync_api import expect
from scipy import stats

from tests.browsing import assert_accessible, sign_in
from tests.estimating import COPPER, draft, pdf_text
from tests.qc_log_support import LCS, controls, field, imported, row, spikes
from tests.reviewing import approve, approved
from uncalc.models.changes import Watch
from uncalc.models.log import QCResult
from uncalc.services.demo.clock import days_ago
from uncalc.services.drafts_from_log import drafting, report_choice
from uncalc.services.drafts_from_log.method_comparison import compare_methods
from uncalc.services.estimates.detail import get_detail
from uncalc.services.monitoring import watch
from uncalc.services.monitoring.back_tests import checks_for
from uncalc.services.qc_log import exclusions
from uncalc.services.qc_results.result_set import EVERYTHING
from uncalc.services.review import workflow
from uncalc.services.sample_results.apply import Sample, apply_all
from uncalc.services.scope import field_settings

RECOVERIES = [90, 104, 95, 110, 88, 101, 97, 106, 93, 99, 108, 92, 103, 96, 100, 105, 94, 98, 102, 107]
SHIFTED = [recovery - 25 for recovery in RECOVERIES]


def drafted(analyst, method="nested"):
    return get_detail(
        analyst, drafting.draft_field(analyst, field(), EVERYTHING, method, report="sop").estimate
    ).estimate


def in_force(analyst, qa_manager, method="nested"):
    imported(analyst, controls() + spikes(RECOVERIES))
    estimate = drafted(analyst, method)
    return approve(qa_manager, workflow.submit(analyst, estimate.pk, estimate.version))


def checks_of(user, estimate):
    return checks_for(get_detail(user, estimate.pk))


def held(recoveries, expanded_percent):
    return sum(abs(recovery - 100) <= recovery * expanded_percent / 100 for recovery in recoveries)


def test_only_spikes_analysed_after_the_estimates_data_are_counted(analyst, qa_manager):
    estimate = in_force(analyst, qa_manager)
    assert (
        "no results to test it on that were analysed after 2025-01-20"
        in checks_of(analyst, estimate).remarks[0]
    )
    later = [100, 85, 120, 89, 113]
    imported(analyst, spikes([50, 51], first_day=-30) + spikes(later, first_day=40), "later.csv")
    test = checks_of(analyst, estimate).trials["since"].test
    expanded = stats.t.ppf(0.975, 19) * statistics.stdev(RECOVERIES)
    assert (test.n, test.intervals["result"].held) == (5, held(later, expanded))
    assert test.verdict in ("too_few", "undercovers")


def test_spikes_that_may_be_the_typed_ones_do_not_count(analyst, qa_manager):
    estimate = approved(analyst, qa_manager)
    imported(analyst)
    assert "since" not in checks_of(analyst, estimate).trials


@pytest.mark.parametrize(
    ("method", "later", "said"),
    [
        ("nested", RECOVERIES, ""),
        ("nested", SHIFTED, "mean recovery is 74.4 %, against 99.4 %"),
        ("nordtest", RECOVERIES, ""),
        ("nordtest", SHIFTED, "It no longer holds"),
    ],
)
def test_an_import_marks_a_field_that_has_shifted(
    client, analyst, qa_manager, django_capture_on_commit_callbacks, method, later, said
):
    in_force(analyst, qa_manager, method)
    with django_capture_on_commit_callbacks(execute=True):
        imported(analyst, spikes(later, first_day=40), "later.csv")
    assert Watch.objects.get().mark == ("clear" if said else "")
    client.force_login(qa_manager)
    page = client.get("/review/annual/?show=marked")
    assert len(page.context["standings"]) == bool(said)
    assert said in page.text


def test_a_mark_follows_approvals_and_exclusions_and_outlasts_other_imports(
    analyst, qa_manager, django_capture_on_commit_callbacks
):
    def marks_after(work):
        with django_capture_on_commit_callbacks(execute=True):
            work()
        return list(Watch.objects.values_list("mark", flat=True))

    imported(analyst, controls() + spikes(RECOVERIES))
    estimate = drafted(analyst)
    imported(analyst, spikes([100, 20], first_day=40), "later.csv")
    failed = QCResult.objects.latest("pk")
    [mark] = marks_after(lambda: approve(qa_manager, workflow.submit(analyst, estimate.pk, estimate.version)))
    assert mark
    assert marks_after(lambda: imported(analyst, controls(analyte="Zinc"), "zinc.csv")) == [mark]
    assert marks_after(lambda: exclusions.exclude(analyst, failed.pk, "It was not spiked")) == [""]
    assert marks_after(lambda: exclusions.restore(analyst, failed.pk, "It was spiked")) == [mark]
    assert marks_after(lambda: approved(analyst, qa_manager)) == [""]


def test_whoever_uses_an_estimate_is_told_what_has_put_it_in_doubt(client, analyst, qa_manager):
    estimate = in_force(analyst, qa_manager)

    def told(words):
        [outcome] = apply_all(analyst, [Sample(*COPPER, result=10)])
        assert outcome.status == "applied"
        client.force_login(analyst)
        page = client.get(f"/estimates/{estimate.pk}/result/", {"result": 10}).text
        return words in outcome.remark, words in page

    assert told("contradict this") == told("due for") == told("was due") == (False, False)
    imported(analyst, spikes(SHIFTED, first_day=40), "later.csv")
    watch.refresh()
    assert told("Later QC results contradict this estimate") == (True, True)
    field_settings.record_major_change(analyst, "instrument", "A new torch", [estimate.field_id])
    assert told("Change of instrument: A new torch.") == (True, True)
    with days_ago(-400):
        assert told("review was due on") == (True, True)


def test_a_nordtest_draft_is_tested_without_each_spike_that_it_uses(analyst):
    recoveries = [100, 101, 99, 102, 98, 100, 101, 99, 91]
    imported(analyst, controls() + spikes(recoveries))
    opened = get_detail(analyst, drafted(analyst, "nordtest").pk)
    within_lab = 100 * statistics.stdev(LCS) / statistics.mean(LCS)

    def expanded(kept):
        return 2 * (within_lab**2 + statistics.fmean((recovery - 100) ** 2 for recovery in kept)) ** 0.5

    assert opened.evaluation.output.expanded == pytest.approx(expanded(recoveries))
    coverage = checks_for(opened).trials["left-out"].test.intervals["result"]
    assert coverage.highs[-1] == pytest.approx(0.91 * (1 + expanded(recoveries[:-1]) / 100))
    assert coverage.outcomes == [True] * 8 + [False]


def test_the_report_prints_the_back_test_and_says_when_there_is_none(client, analyst):
    client.force_login(analyst)
    biased = draft(analyst, series={"MIS": {"recoveries": SHIFTED}})
    text = pdf_text(client.get(f"/estimates/{biased.pk}/report.pdf").content)
    assert "held the true value for 0 of 20" in text
    assert "Holds too seldom" in text
    summary = draft(analyst, "nested-control-limits")
    assert "too few individual results" in client.get(f"/estimates/{summary.pk}/checks/").text


def test_methods_side_by_side(analyst):
    blanks = [row("MB", day, value) for day, value in enumerate([0.01, -0.02, 0.02, 0, -0.01, 0.03, -0.03])]
    imported(analyst, controls() + spikes(RECOVERIES) + blanks)
    report_choice.choose(analyst, "sop")
    curves = {curve.method: curve for curve in compare_methods(analyst, field(), EVERYTHING).curves}
    assert curves["nested"].ends == pytest.approx([stats.t.ppf(0.975, 19) * statistics.stdev(RECOVERIES)] * 2)
    s0, theta = (
        statistics.stdev(each["result"] for each in blanks),
        statistics.stdev(LCS) / statistics.mean(LCS),
    )
    ends = [curves["ccil"].concentrations[at] for at in (0, -1)]
    assert curves["ccil"].ends == pytest.approx([200 * (s0**2 + (theta * c) ** 2) ** 0.5 / c for c in ends])


def test_from_a_mark_to_its_evidence(page, analyst, qa_manager):
    in_force(analyst, qa_manager)
    imported(analyst, spikes(SHIFTED, first_day=40), "later.csv")
    watch.refresh()
    sign_in(page, qa_manager)
    page.get_by_role("link", name="Annual review").click()
    page.get_by_role("link", name="Copper", exact=True).click()
    page.get_by_role("link", name="See the later results").click()
    expect(page.get_by_text("The matrix spikes analysed after 2025-01-20")).to_be_visible()
    assert_accessible(page)
    page.go_back()
    page.get_by_role("link", name="Methods side by side").click()
    expect(page.get_by_role("img", name="Expanded uncertainty against concentration")).to_be_visible()
    assert_accessible(page)
