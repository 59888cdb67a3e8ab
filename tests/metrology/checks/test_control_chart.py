import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.false_alarms import rates
from uncalc.metrology.checks.control_chart import (
    calculated_limits,
    control_chart,
    normality,
    range_chart,
    signals,
)


def test_limits_are_two_and_three_standard_deviations_from_the_mean():
    chart = control_chart([98, 102, 98, 102, 98, 102, 100])
    names = ("lower_control", "lower_warning", "centre", "upper_warning", "upper_control")
    limits = tuple(getattr(chart.limits, name) for name in names)
    assert limits == pytest.approx((94, 96, 100, 104, 106))
    assert (chart.signals, chart.outliers) == ([], [])
    assert control_chart([98, 102, 98, 102, 98, 102]) is None


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ([], []),
        ([3, 0, -3, 0], []),
        ([0, 3.1, 0, -3.1], [("beyond_limits", [1]), ("beyond_limits", [3])]),
        ([2.1, 0, 2.1], [("two_of_three", [0, 2])]),
        ([2.1, 0, 0, 2.1, -2.1], []),
        ([-1] * 8, []),
        ([1] + [-1] * 9, [("run", list(range(1, 10)))]),
        ([1] * 5 + [0] + [1] * 5, []),
        ([-1, -0.5, 0, 0.5, 1], []),
        ([1, -1, -0.5, 0, 0.5, 1, 1.5], [("trend", [1, 2, 3, 4, 5, 6])]),
        ([1.5, 1, 0.5, 0.5, 0, -0.5, -1], []),
    ],
)
def test_rules(values, expected):
    for sign in (1, -1):
        found = signals([sign * value for value in values], centre=0, sd=1)
        assert [(signal.rule, signal.positions) for signal in found] == expected


def test_a_wild_result_is_beyond_the_limits_and_an_outlier():
    chart = control_chart([-1, 1] * 10 + [30])
    assert (chart.outliers, chart.rules_by_position()[20]) == ([20], ["beyond_limits"])


def test_equal_results_raise_nothing():
    chart = control_chart([0.1] * 30)
    assert (chart.signals, chart.normality) == ([], None)


def test_duplicates_have_the_range_charts_limits():
    chart = range_chart([5, -15, 10, 5, 15, 10, 10])
    assert (chart.limits.upper_warning, chart.limits.upper_control) == pytest.approx((25.11, 32.67), abs=0.01)
    assert chart.limits.lower_control is None


def test_only_a_large_departure_from_normality_is_marked():
    rng = np.random.default_rng(4)
    assert not normality(rng.normal(size=50).tolist()).marked
    assert normality(rng.lognormal(size=50).tolist()).marked
    slight = normality(rng.standard_t(8, size=20_000).tolist())
    assert slight.p_value < 0.01
    assert not slight.marked


STEADY = [98, 102, 98, 102, 98, 102, 100]  # Mean 100, standard deviation 2.


@given(st.lists(st.floats(125, 1e90) | st.floats(-1e90, 75), min_size=1, max_size=2))
def test_outliers_do_not_move_the_limits_however_wild_and_though_one_masks_another(wild):
    chart = control_chart(STEADY + wild)
    assert (chart.limits.lower_control, chart.limits.upper_control) == pytest.approx((94, 106))
    assert "beyond_limits" in chart.rules_by_position()[7]
    assert chart.limits.set_aside == len(wild)


def test_a_wild_pair_does_not_move_the_duplicates_limit():
    chart = range_chart([5, 15, 10, 5, 15, 10, 10, 164])
    assert chart.limits.upper_control == pytest.approx(32.67, abs=0.01)
    assert chart.rules_by_position() == {7: ["beyond_limits"]}


def test_the_last_digit_of_a_coarse_reading_is_not_out_of_control():
    assert control_chart([7.0] * 8 + [7.1], patterns=()).signals == []
    assert control_chart([7.0] * 8 + [7.4], patterns=()).rules_by_position() == {8: ["beyond_limits"]}


def test_duplicates_runs_are_counted_about_the_median_and_only_above_it():
    def rules(values):
        return [signal.rule for signal in signals(values, 10, 7.555, duplicates=True)]

    assert (rules([9] * 9), rules([8] * 9), rules([6, 5, 4, 3, 2, 1])) == (["run"], [], [])


def test_a_pattern_that_is_switched_off_is_not_looked_for():
    assert [each.rule for each in signals([1] * 9 + [4], 0, 1, patterns=["trend"])] == ["beyond_limits"]


@pytest.mark.parametrize("duplicates", [False, True])
def test_limits_foretell_the_verdict_on_one_more_result(duplicates):
    rng, agreed = np.random.default_rng(2), []
    for n in (7, 12, 40) * 100:
        earlier, new = np.abs(rng.normal(0 if duplicates else 100, size=n)), rng.uniform(0, 7)
        new += 0 if duplicates else 100
        foretold = calculated_limits(earlier, duplicates, 0).including(new)
        actual = calculated_limits([*earlier, new], duplicates, 0)
        agreed.append((new > foretold.upper_control) == (new > actual.upper_control))
    assert np.mean(agreed) > 0.97


def test_stable_series_seldom_raise_an_alarm():
    """Against the true limits, the normal distribution gives 0.27 % and 0.92 %."""
    recoveries, duplicates = (rates(600, 60, each, "provisional") for each in (False, True))
    assert recoveries["out"] < 0.35
    assert duplicates["out"] < 1.15
    assert duplicates["any"] < 15
