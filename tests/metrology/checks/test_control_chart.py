import numpy as np
import pytest

from uncalc.metrology.checks.control_chart import control_chart, normality, range_chart


def test_limits_are_two_and_three_standard_deviations_from_the_mean():
    chart = control_chart([98, 102, 98, 102, 98, 102, 100])
    limits = (
        chart.lower_control,
        chart.lower_warning,
        chart.centre,
        chart.upper_warning,
        chart.upper_control,
    )
    assert limits == pytest.approx((94, 96, 100, 104, 106))
    assert (chart.signals, chart.outliers) == ([], [])
    assert control_chart([98, 102, 98, 102, 98, 102]) is None


@pytest.mark.parametrize(
    ("values", "signals"),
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
def test_rules(values, signals):
    for sign in (1, -1):
        chart = control_chart([sign * value for value in values], centre=0, sd=1)
        assert [(signal.rule, signal.positions) for signal in chart.signals] == signals


def test_a_wild_result_is_beyond_the_limits_and_an_outlier():
    chart = control_chart([-1, 1] * 10 + [30])
    assert (chart.outliers, chart.rules_by_position()[20]) == ([20], ["beyond_limits"])


def test_equal_results_raise_nothing():
    chart = control_chart([0.1] * 30)
    assert (chart.sd, chart.signals, chart.normality) == (0, [], None)


def test_duplicates_have_the_range_charts_limits():
    chart = range_chart([5, -15, 10, 5, 15, 10, 10])
    assert (chart.upper_warning, chart.upper_control) == pytest.approx((25.11, 32.67), abs=0.01)
    assert chart.lower_control is None


def test_only_a_large_departure_from_normality_is_marked():
    rng = np.random.default_rng(4)
    assert not normality(rng.normal(size=50).tolist()).marked
    assert normality(rng.lognormal(size=50).tolist()).marked
    slight = normality(rng.standard_t(8, size=20_000).tolist())
    assert slight.p_value < 0.01
    assert not slight.marked
