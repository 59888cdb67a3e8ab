"""From a file to the verdict on each of its results."""

import datetime as dt

import pytest
from django.core.exceptions import PermissionDenied

from tests.bench_support import STEADY, found, icp, imported, material, said, series
from tests.qc_log_support import controls, field, row, spikes
from uncalc.errors import InputError
from uncalc.models.control import ControlLimits
from uncalc.models.history import HistoryEntry
from uncalc.services.control import alarms, limits, summaries
from uncalc.services.control.limits import Baseline, Scope
from uncalc.services.imports import undo
from uncalc.services.qc_log import exclusions


def day(number):
    return dt.date(2025, 1, 1) + dt.timedelta(number)


def test_a_slip_is_out_of_control_and_leaves_the_limits_as_they_were(analyst):
    imported(analyst, controls([*STEADY, 996]))
    assert said() == [
        "Recovery 996.0 %. Above the provisional control limit of 106.0 %. "
        "A recovery so far out is likely a slip."
    ]


def test_a_slip_and_an_undetected_spike_need_no_limits(analyst):
    imported(analyst, [*controls([99, 9]), row("MS", 2, "<0.1", 1, "ND")])
    assert said() == [
        "Recovery 9.0 %. A recovery so far out is likely a slip.",
        "No result. It was not detected.",
    ]


def test_an_import_an_exclusion_and_an_undo_each_change_the_alarms(analyst):
    imported(analyst, controls(STEADY))
    assert said() == []
    later = imported(analyst, controls([130, 70], first_day=7), "later.csv")
    high, low = found()
    assert (high.provisional, high.day, low.figure) == (True, day(7), "Recovery 70.0 %")
    exclusions.exclude(analyst, high.pk, "Spiked twice")
    assert found() == [low]
    undo.undo(analyst, later.pk, "The wrong file")
    assert found() == []


def test_limits_from_a_baseline_stay_put_while_the_results_drift(analyst, qa_manager):
    imported(analyst, controls([*STEADY, 107, 108, 107, 108, 107, 108]))
    assert said() == []
    limits.set_from_baseline(qa_manager, series(), Baseline(end=day(6)), Scope(), "Validation")
    assert said() == [f"Recovery {r}.0 %. Above the control limit of 106.0 %." for r in [107, 108] * 3]
    assert HistoryEntry.objects.of(limits.LIMITS_SET).get().changes == [
        [
            "LCS at 2 mg/L in Reagent water: Recovery, %",
            "Provisional",
            "94.0 to 106.0, from the first result. A baseline of 7 results to 2025-01-07.",
        ]
    ]


def test_new_limits_leave_earlier_verdicts_alone_and_can_be_removed(analyst, qa_manager):
    imported(analyst, controls([108, 100, 108]))
    limits.set_typed(qa_manager, series()[0], 94, 106, Scope(), "From the method")
    limits.set_typed(qa_manager, series()[0], 90, 110, Scope(first_day=day(1)), "A new digestion")
    assert [alarm.day for alarm in found()] == [day(0)]
    limits.remove(qa_manager, ControlLimits.objects.latest("pk").pk, "Set in error")
    assert [alarm.day for alarm in found()] == [day(0), day(2)]


def test_an_instrument_may_have_limits_of_its_own(analyst, qa_manager):
    imported(analyst, controls([108], instrument="A") + controls([108], first_day=1, instrument="B"))
    limits.set_typed(qa_manager, series()[0], 100, 112, Scope(instrument="b"), "It reads high")
    limits.set_typed(qa_manager, series()[0], 94, 106, Scope(), "From the method")
    assert [alarm.day for alarm in found()] == [day(0)]


def test_a_typed_limit_for_duplicates_is_their_upper_control_limit(analyst, qa_manager):
    imported(analyst, [row("DUP", 0, 11, "", 9), row("DUP", 1, 11.1, "", 8.9)])
    limits.set_typed(qa_manager, series("lab_duplicate")[0], None, 20, Scope(), "From the method")
    assert said() == ["RPD 22.0 %. Above the control limit of 20.0 %."]


def test_only_a_qa_manager_sets_limits_and_gives_a_reason(analyst, qa_manager):
    imported(analyst, controls(STEADY))
    with pytest.raises(PermissionDenied):
        limits.set_typed(analyst, series()[0], 94, 106, Scope(), "Mine")
    for lower, upper, reason in ((94, 106, " "), (106, 94, "Swapped"), (None, 106, "Half")):
        with pytest.raises(InputError):
            limits.set_typed(qa_manager, series()[0], lower, upper, Scope(), reason)
    with pytest.raises(InputError, match="needs 7 results"):
        limits.set_from_baseline(qa_manager, series(), Baseline(end=day(5)), Scope(), "Too short")
    assert not ControlLimits.objects.exists()


def test_the_exports_acceptance_limits_come_before_the_materials(analyst):
    material(analyst, "LCS", ("Copper", "2000", "µg/L", "", "", "1800", "2200"))
    own = controls([112, 116], first_day=3, recovery_low=85, recovery_high=115)
    imported(analyst, controls([110, 112, 89]) + own)
    assert said() == [
        "Recovery 112.0 %. Above the acceptance limit of 110 %.",
        "Recovery 89.0 %. Below the acceptance limit of 90 %.",
        "Recovery 116.0 %. Above the acceptance limit of 115 %.",
    ]


def test_levels_more_than_ten_times_apart_have_their_own_charts_and_limits(analyst, qa_manager):
    low = [row("LCS", n, result, 100, units="µg/L") for n, result in enumerate([80, 120])]
    imported(analyst, [*controls([98, 102, 108], first_day=2), row("LCS", 9, 19.6, 20), *low])
    assert [(each.key.label, len(each.at)) for each in series()] == [
        ("LCS at 0.1 mg/L", 2),
        ("LCS at 2 to 20 mg/L", 4),
    ]
    limits.set_typed(qa_manager, series()[1], 94, 106, Scope(), "From the method")
    assert [alarm.figure for alarm in found()] == ["Recovery 108.0 %"]


def test_an_in_house_control_is_charted_by_its_results_lot_by_lot(analyst):
    material(analyst, "Oat", lot="1", last_day=day(7))
    material(analyst, "Oat", lot="2", first_day=day(8))
    readings = [r / 10 for r in [*STEADY, 130]] + [r / 5 for r in STEADY]
    imported(analyst, [row("LCS", n, result, material="Oat") for n, result in enumerate(readings)])
    assert [(each.key.label, *each.provisional[:2]) for each in series()] == [
        ("Oat, lot 1", pytest.approx(10), pytest.approx(0.2)),
        ("Oat, lot 2", pytest.approx(20), pytest.approx(0.4)),
    ]
    assert said() == ["Result 13 mg/L. Above the provisional control limit of 10.60 mg/L."]


def test_a_pattern_is_never_out_of_control_and_can_be_switched_off(analyst, qa_manager):
    imported(analyst, controls([104, 96, 97, 98, 99, 100, 101]))
    assert (said(), summaries.series_of(icp().pk)[0].state) == ([], "pattern")
    limits.choose_patterns(qa_manager, ["run"])
    assert summaries.series_of(icp().pk)[0].state == "in"


def test_a_field_has_the_alarms_that_serve_it_until_someone_says_what_was_done(analyst):
    imported(analyst, controls([*STEADY, 130]) + spikes(STEADY) + spikes([*STEADY, 50], 20, matrix="Sludge"))
    water, sludge = field(), field(("Copper", "Sludge", "ICP"))
    control, spike = found()
    assert alarms.unexplained([water, sludge]) == {water.pk: [control], sludge.pk: [spike, control]}
    assert alarms.unexplained([water, sludge], start=day(8)) == {sludge.pk: [spike]}
    assert alarms.unexplained([water, sludge], end=day(6)) == {}
    alarms.record_action(analyst, [control.pk], "The batch was digested again")
    assert alarms.unexplained([water, sludge]) == {sludge.pk: [spike]}
    assert HistoryEntry.objects.of(alarms.ACTION_RECORDED).get().reason == "The batch was digested again"
    assert series()[0].used.all()


def test_the_latest_weeks_are_counted_back_from_today(analyst):
    yesterday = (dt.date.today() - day(1)).days
    imported(analyst, controls([996]) + controls([997], first_day=yesterday))
    assert [alarm.figure for alarm in alarms.recent_by_test_method()[icp().pk]] == ["Recovery 997.0 %"]


def test_a_date_in_the_future_is_not_the_latest_result(analyst):
    imported(analyst, controls([99]) + controls([101], first_day=20_000))
    assert summaries.series_of(icp().pk)[0].value == "99.0"
