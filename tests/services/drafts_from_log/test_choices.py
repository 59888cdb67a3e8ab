"""The period, the figure to report, and what a draft carries and follows."""

import datetime as dt
import statistics

import pytest
from pytest import approx

from tests.estimating import pdf_text
from tests.qc_log_support import COPPER, LCS, SPIKES, as_csv, controls, field, imported, row, spikes
from tests.reviewing import approve
from uncalc.models.changes import Watch
from uncalc.models.estimates import Estimate, Status
from uncalc.models.log import QCResult
from uncalc.services.drafts_from_log import drafting, stored_series
from uncalc.services.estimates import drafts
from uncalc.services.estimates.data_entry import feedback
from uncalc.services.estimates.detail import entry_of, get_detail
from uncalc.services.imports import hand_entry
from uncalc.services.review import workflow
from uncalc.services.standalone.estimate import EstimateOptions, read_fields
from uncalc.worksheets.entry import Entry, series_of


def draft(user, **choices):
    outcomes = drafting.draft_everything(user, **choices)
    assert outcomes[0].estimate, outcomes[0].remark
    return get_detail(user, outcomes[0].estimate)


def said(opened, code):
    return " ".join(each.message for each in opened.evaluation.output.notices if each.code == code)


def approved(analyst, qa_manager, opened, entry=None):
    estimate = opened.estimate
    if entry:
        estimate = drafts.save_draft(analyst, estimate.pk, estimate.version, COPPER, entry)
    approve(qa_manager, workflow.submit(analyst, estimate.pk, estimate.version))
    return estimate


def every(days, first, count):
    return [row("MS", first + n * days, 1.4 + n % 5 / 20, 1, 0.5) for n in range(count)]


@pytest.mark.parametrize(
    ("rows", "count", "words"),
    [
        (every(10, -600, 61), 37, "the twelve months to 2025-01-01. Left out: 24 earlier results"),
        (every(30, -900, 31), 20, "It reaches back"),
        (every(100, -2000, 21), 11, "It reaches back"),
        ([*every(10, -300, 31), row("MS", 14000, 1.5, 1, 0.5)], 31, "1 future-dated result"),
        ([*every(10, -300, 31), {**row("MS", 0, 1.51, 1, 0.5), "date": ""}], 32, "1 undated result"),
    ],
)
def test_the_usual_period(analyst, rows, count, words):
    imported(analyst, rows)
    opened = draft(analyst)
    assert opened.evaluation.output.series["MIS"].n == count
    assert words in said(opened, "period")
    assert draft(analyst, whole_log=True).evaluation.output.series["MIS"].n == len(rows)


def test_a_marked_estimates_data_are_not_used_again(analyst, qa_manager):
    imported(analyst, spikes(SPIKES * 3))
    estimate = approved(analyst, qa_manager, draft(analyst))
    imported(analyst, spikes([r - 40 for r in SPIKES * 2], 40), "later.csv")
    Watch.objects.update_or_create(
        estimate=estimate, defaults={"mark": "clear", "data_end": dt.date(2025, 1, 27)}
    )
    opened = draft(analyst)
    assert opened.evaluation.output.series["MIS"].recovery == approx(statistics.mean(SPIKES) - 40)
    assert "from 2025-01-28" in said(opened, "period")


def test_the_figure_to_report_is_remembered_and_a_field_in_force_keeps_its_own(analyst, qa_manager):
    def figure(**choices):
        return draft(analyst, **choices).evaluation.output.reported.figure

    imported(analyst)
    assert [figure(), figure(report="sop"), figure()] == ["bias_inclusive", "sop", "sop"]
    approved(analyst, qa_manager, draft(analyst))
    imported(analyst, spikes([120], 40), "later.csv")
    assert figure(report="bias_inclusive") == "sop"
    assert [figure(change_report=True), figure()] == ["bias_inclusive"] * 2


def test_a_choice_made_in_a_draft_stays(analyst):
    imported(analyst)
    drafts.change_settings(analyst, draft(analyst).estimate.pk, 1, {"report": "sop"})
    imported(analyst, spikes([120], 40), "later.csv")
    assert draft(analyst).evaluation.output.reported.figure == "sop"


def test_one_test_method_at_a_time(analyst, client):
    imported(analyst, spikes() + spikes(technology="AAS"))
    client.force_login(analyst)
    page = client.post("/log/drafts/", {"technology": field().technology_id, "report": "sop"}, follow=True)
    assert "Review them" in page.text
    assert [(each.field, each.settings["report"]) for each in Estimate.objects.all()] == [(field(), "sop")]
    assert client.get("/log/drafts/").context["form"]["report"].value() == "sop"


def test_a_draft_carries_dates_samples_levels_and_units(analyst):
    named = [{**each, "sample_id": f"MS-{n}"} for n, each in enumerate(spikes())]
    imported(analyst, [*named, *(row("LCS", n, 20 * r, 2000, units="ug/L") for n, r in enumerate(LCS))])
    evaluation = draft(analyst).evaluation
    assert (str(evaluation.input.series["MIS"].dates[1]), evaluation.input.series["MIS"].samples[1]) == (
        "2025-01-02",
        "MS-1",
    )
    assert (evaluation.output.units, evaluation.output.levels.low, evaluation.output.levels.high) == (
        "mg/L",
        1,
        2,
    )


@pytest.mark.parametrize("method", ["nested", "nordtest"])
def test_levels_far_apart_are_named_with_their_scatter(analyst, method):
    imported(analyst, controls() + [row("LCS", 20 + n, r, 100) for n, r in enumerate(SPIKES)])
    words = said(draft(analyst, method=method), "levels_pooled")
    assert f"2 mg/L, {statistics.stdev(LCS):.1f} % from 8 results" in words
    assert f"100 mg/L, {statistics.stdev(SPIKES):.1f} % from 9 results" in words


def test_terms_and_exclusions_carry_over_even_to_another_method(analyst, qa_manager):
    imported(analyst)
    opened = draft(analyst, method="nordtest")
    entry = opened.entry.with_settings({"confidence": "99"})
    entry.series["other"] = series_of("other", [("Drying", 3)])
    entry.series["bias"].points[0].excluded = "The vial leaked"
    approved(analyst, qa_manager, opened, entry)
    given = draft(analyst, method="nested").evaluation.input
    assert (given.confidence, [(each.name, each.standard) for each in given.other]) == (99, [("Drying", 3)])
    assert [each.reason for each in given.exclusions] == ["The vial leaked"]


def test_what_cannot_carry_over_is_a_warning(analyst, qa_manager):
    typed = {"control": series_of("sd", sd=0.1), "other": series_of("other", [("Drying", 0.3)])}
    entry = Entry(settings={"basis": "absolute", "units": "mg/L"}, series=typed)
    estimate = drafts.create_draft(analyst, COPPER, "nordtest", entry)
    approved(analyst, qa_manager, get_detail(analyst, estimate.pk))
    imported(analyst)
    assert draft(analyst).evaluation.output.ranges[0].terms[-1].standard == 0.3
    opened = draft(analyst, method="nested")
    assert "Drying" in said(opened, "not_carried_over")
    assert not opened.evaluation.input.other


def test_a_term_added_to_a_draft_does_not_stop_it_following_the_log(analyst):
    imported(analyst)
    opened = draft(analyst, method="nordtest")
    opened.entry.series["other"] = series_of("other", [("Drying", 3)])
    drafts.save_draft(analyst, opened.estimate.pk, 1, COPPER, opened.entry)
    imported(analyst, spikes([120], 40), "later.csv")
    given = draft(analyst, method="nordtest").evaluation.input
    assert (len(given.comparisons), given.other[0].name) == (10, "Drying")


@pytest.mark.parametrize("by_hand", [False, True])
def test_a_draft_follows_a_correction(analyst, by_hand):
    imported(analyst, spikes([996, *SPIKES]))
    opened = draft(analyst)
    if by_hand:
        opened.entry.series["MIS"].points[1].excluded = "The vial leaked"
        drafts.save_draft(analyst, opened.estimate.pk, 1, COPPER, opened.entry)
    hand_entry.correct_result(
        analyst, QCResult.objects.get(recovery__gt=900).pk, {"result": "1.496"}, "A slip of the point"
    )
    output = get_detail(analyst, opened.estimate.pk).evaluation.output
    assert output.series["MIS"].sd == approx(statistics.stdev([99.6, *SPIKES[by_hand:]]))


def test_nobody_can_forge_or_drop_what_a_draft_left_out(analyst):
    imported(analyst)
    opened = draft(analyst)
    sent = opened.entry.with_settings({"from_log": "{}", "confidence": "99"})
    saved = drafts.save_draft(analyst, opened.estimate.pk, 1, COPPER, sent)
    assert entry_of(saved).selection == opened.entry.selection


def test_the_fingerprint_is_that_of_the_first_release(analyst):
    point = {"cells": ["1", "2"], "origin": {"result": 7, "place": "µ.csv, row 2", "date": "2025-01-01"}}
    entry = Entry(series={"LCS": {"form": "measured", "points": [point | {"sample": "A"}]}})
    assert (
        stored_series.fingerprint(entry) == "754dbef4c42f1acac4e9455108fbee02cfb87cd9b6ed5fd4ff51d56c1ac86584"
    )


def test_a_change_while_drafts_are_calculated_is_not_lost(analyst, monkeypatch):
    imported(analyst)
    estimate = draft(analyst).estimate
    imported(analyst, spikes([120], 40), "later.csv")
    calculate = drafting._Batch._calculate

    def interrupted(batch, *arguments):
        outcomes = calculate(batch, *arguments)
        if Estimate.objects.get().status == Status.DRAFT:
            workflow.submit(analyst, estimate.pk, estimate.version)
        return outcomes

    monkeypatch.setattr(drafting._Batch, "_calculate", interrupted)
    assert [each.state for each in drafting.draft_everything(analyst)] == ["kept"]
    assert len(entry_of(Estimate.objects.get()).series["MIS"].points) == len(SPIKES)


def test_choices_and_failed_spikes_reach_page_1_the_review_page_and_the_report(analyst, client):
    imported(analyst, [*controls(), *spikes(), row("MS", 3, "<0.1", 1, 0.5, sample_id="Lost-7")])
    opened = draft(analyst, method="nordtest")
    assert (
        "Not detected"
        in feedback("nested", draft(analyst, method="nested").entry)["summaries"]["MIS"]["flags"][4]
    )
    client.force_login(analyst)
    report = pdf_text(client.get(f"/estimates/{opened.estimate.pk}/report.pdf").getvalue())
    for text in (report, client.get(f"/estimates/{opened.estimate.pk}/review/").text):
        words = " ".join(text.split())
        assert "Lost-7 on 2025-01-04" in words
        assert "Matrix spike: taken for the bias" in words


def test_an_unsettled_conflict_warns(analyst):
    rows = [{**each, "sample_id": f"MS-{n}"} for n, each in enumerate(spikes())]
    imported(analyst, rows)
    pk = draft(analyst).estimate.pk
    imported(analyst, [{**rows[2], "result": 1.3}], "again.csv")
    assert "MS-2 on 2025-01-03" in said(get_detail(analyst, pk), "log_conflicts")


def test_a_control_with_no_assigned_value_gives_precision_and_no_bias():
    rows = [row("LCS", n, r, material="House blend") for n, r in enumerate(LCS)]
    files = [("log.csv", as_csv(rows, list(rows[0])))]
    [found] = read_fields(files, EstimateOptions(method="nordtest")).estimates({})
    output = found.evaluation.output
    assert output.standard == approx(100 * statistics.stdev(LCS) / statistics.mean(LCS))
    assert (output.bias, [each.code for each in output.warnings]) == (None, ["no_bias"])
