"""What the log says against an estimate reaches its reviewer, whatever the draft's period."""

from datetime import UTC, date, datetime

import pytest
from django.urls import reverse

from tests.qc_log_support import controls, field, imported, row, spikes
from tests.reviewing import approve, approved, clock_at, copper_series, flags_of, seen, signed, submitted
from uncalc.models.estimates import Estimate
from uncalc.models.log import QCResult
from uncalc.models.materials import AssignedValueChange, Material
from uncalc.services.conflicts import ConflictError
from uncalc.services.control import alarms
from uncalc.services.drafts_from_log import drafting
from uncalc.services.imports import hand_entry
from uncalc.services.qc_log import exclusions
from uncalc.services.qc_results.result_set import Period
from uncalc.services.review import workflow
from uncalc.services.review.rows import review_row
from uncalc.services.scope import field_settings

SCATTER = [(7 * n) % 11 - 5 for n in range(30)]
JANUARY = Period(date(2025, 1, 1), date(2025, 1, 31))


def month(first_day=0, recovery=98):
    return controls([100 + x / 2 for x in SCATTER], first_day) + spikes(
        [recovery + x for x in SCATTER], first_day
    )


def from_log(analyst, period=JANUARY):
    draft = Estimate.objects.get(pk=drafting.draft_field(analyst, field(), period).estimate)
    return workflow.submit(analyst, draft.pk, draft.version)


def message(estimate, code):
    flags = review_row(Estimate.objects.get(pk=estimate.pk)).flags
    return " ".join(flag.message for flag in flags if flag.code == code)


def a_spike():
    return QCResult.objects.filter(kind="MIS").order_by("analysed").first()


@pytest.mark.django_db(transaction=True)
def test_a_mark_on_the_estimate_in_force_cannot_be_drafted_away(analyst, qa_manager):
    imported(analyst, month())
    in_force = approve(qa_manager, from_log(analyst))
    imported(analyst, month(60, recovery=75), "march.csv")
    old_data = from_log(analyst, Period(date(2025, 1, 5), date(2025, 1, 31)))
    typed = submitted(analyst)
    for estimate in (typed, old_data):
        assert (
            flags_of(estimate).items() >= {"watch_mark": "serious", "earlier_undercovers": "serious"}.items()
        )
    assert in_force.number in message(typed, "watch_mark")


def test_an_undetected_spike_outside_the_period_is_serious_until_it_is_excluded(analyst):
    imported(analyst, [*month(), row("MS", 45, "<0.01", 1, 0.001, sample_id="S-45")])
    estimate = from_log(analyst)
    assert flags_of(estimate)["non_detects"] == "serious"
    assert "S-45 of 2025-02-15" in message(estimate, "non_detects")
    exclusions.exclude(analyst, QCResult.objects.get(sample_id="S-45").pk, "The spike was never added")
    assert "non_detects" not in flags_of(estimate)


def test_an_undetected_spike_of_years_before_is_no_flag(analyst):
    imported(analyst, [*month(), row("MS", -400, "<0.01", 1, 0.001)])
    assert "non_detects" not in flags_of(from_log(analyst))


@pytest.mark.parametrize("change", ["corrected", "excluded"])
def test_a_change_to_its_data_after_submission_is_serious_and_after_approval_is_on_its_tab(
    change, client, analyst, qa_manager
):
    def alter(result):
        if change == "corrected":
            hand_entry.correct_result(analyst, result.pk, {"result": "1.499"}, "Read from the wrong line")
        else:
            exclusions.exclude(analyst, result.pk, "Read from the wrong line")

    imported(analyst, month())
    estimate = from_log(analyst)
    shown = seen(estimate)
    alter(a_spike())
    assert flags_of(estimate)["data_outdated"] == "serious"
    assert "Read from the wrong line" in message(estimate, "data_outdated")
    with pytest.raises(ConflictError):
        workflow.approve(
            qa_manager, estimate.pk, shown, "It makes no difference.", signature=signed(qa_manager)
        )

    approve(qa_manager, estimate)
    alter(QCResult.objects.filter(kind="LCS").first())
    client.force_login(qa_manager)
    page = client.get(reverse("estimate-review", args=[estimate.pk]))
    assert len(page.context["review_context"].changed_data) == 2
    assert "Its data have been corrected or excluded" in page.text


def test_a_result_out_of_control_is_serious_until_someone_says_what_was_done(analyst):
    imported(analyst, [*month(), *controls([160], first_day=45, sample_id="LCS-45")])
    estimate = from_log(analyst)
    assert flags_of(estimate)["out_of_control"] == "serious"
    assert "sample LCS-45 on 2025-02-15: Recovery 160" in message(estimate, "out_of_control")
    alarms.record_action(analyst, [QCResult.objects.get(recovery__gt=150).pk], "The batch was run again")
    assert "out_of_control" not in flags_of(estimate)


def test_a_changed_assigned_value_is_serious_only_if_the_draft_is_older(analyst):
    def revalue():
        material = Material.objects.get_or_create(name="Control", kind="LCS")[0]
        AssignedValueChange.objects.create(
            material=material, before="2 mg/L", after="2.1 mg/L", reason="New certificate", changed_by=analyst
        )

    imported(analyst, month())
    revalue()
    estimate = from_log(analyst)
    assert "2 mg/L became 2.1 mg/L" in message(estimate, "assigned_value_changed")
    assert "data_outdated" not in flags_of(estimate)
    revalue()
    assert flags_of(estimate)["data_outdated"] == "serious"


def test_a_correction_made_before_drafting_is_shown(analyst):
    imported(analyst, month())
    hand_entry.correct_result(analyst, a_spike().pk, {"result": "1.499"}, "Read from the wrong line")
    estimate = from_log(analyst)
    assert flags_of(estimate)["results_corrected"] == "note"
    assert "1.43 mg/L → 1.499 mg/L" in message(estimate, "results_corrected")
    assert "data_outdated" not in flags_of(estimate)


@pytest.mark.parametrize(
    ("today", "words"), [((2027, 1, 1), None), ((2027, 1, 2), "Some of its"), ((2027, 1, 31), "All of its")]
)
def test_data_more_than_two_years_old(today, words, analyst):
    imported(analyst, month())
    estimate = from_log(analyst)
    with clock_at(datetime(*today, 12, tzinfo=UTC)):
        assert flags_of(estimate).get("old_data") == (words and "warning")
        assert (words or "") in message(estimate, "old_data")


def test_data_from_before_a_major_change_do_not_clear_it_silently(analyst, qa_manager):
    imported(analyst, month())
    approved(analyst, qa_manager)
    estimate = from_log(analyst)
    assert "before_major_change" not in flags_of(estimate)
    field_settings.record_major_change(analyst, "instrument", "New torch", [field().pk])
    assert "New torch" in message(estimate, "before_major_change")


def test_what_the_reports_control_chart_shows_is_flagged(analyst):
    """It is serious where the result also moves the reported figure."""
    assert flags_of(submitted(analyst))["beyond_limits"] == "note"
    series = {"MIS": {"deviations": [*SCATTER, 40]}}
    assert flags_of(submitted(analyst, series=series))["beyond_limits"] == "serious"


def test_any_methods_very_wide_figure_is_serious(analyst):
    wide = submitted(analyst, name="nordtest-ammonium", other=[{"name": "Sub-sampling", "standard": 30}])
    assert flags_of(wide)["very_wide"] == "serious"


def test_what_differs_from_the_estimate_in_force(analyst, qa_manager):
    approved(analyst, qa_manager)
    assert flags_of(submitted(analyst))["same_data"] == "warning"
    assert flags_of(submitted(analyst, series=copper_series(MIS=3)))["precision_changed"] == "warning"
    steady = submitted(analyst, series=copper_series(ICS=2, ICV=1.1, LCS=1.1, MIS=1.1))
    assert not {"same_data", "precision_changed", "bias_changed"} & flags_of(steady).keys()
