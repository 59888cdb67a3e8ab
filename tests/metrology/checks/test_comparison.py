import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from uncalc.metrology.checks.comparison import SeriesStatistics, compare, pooled_kurtosis

SUMMARIES = st.builds(SeriesStatistics, st.integers(2, 200), st.floats(0.1, 30), st.floats(-30, 30))


@given(SUMMARIES, SUMMARIES)
def test_p_values_agree_with_scipy(old, new):
    found = compare(old, new)
    welch = stats.ttest_ind_from_stats(old.mean, old.sd, old.n, new.mean, new.sd, new.n, equal_var=False)
    below = stats.f.cdf((old.sd / new.sd) ** 2, old.n - 1, new.n - 1)
    assert found.bias.p_value == pytest.approx(welch.pvalue)
    assert found.precision.p_value == pytest.approx(2 * min(below, 1 - below))


def test_a_change_is_significant_beyond_the_tabled_f():
    """The two-sided 5 % point of F(19, 19) is 2.526, whose root is 1.589."""
    old = SeriesStatistics(20, 10, 0)
    wider = (compare(old, SeriesStatistics(20, sd, 0)).precision.p_value for sd in (15.8, 16))
    assert next(wider) > 0.05 > next(wider)


@pytest.mark.parametrize("new", [SeriesStatistics(1, 0, 3), SeriesStatistics(20, 0, 3)])
def test_what_cannot_be_tested_is_said(new):
    found = compare(SeriesStatistics(20, 0, 0), new)
    assert (found.precision.p_value, found.bias.p_value) == (None, None)


def test_heavy_tails_leave_fewer_degrees_of_freedom():
    """With an excess kurtosis of 3, 41 results count as 2 / (2/40 + 3/41) = 16.24 degrees of freedom."""
    found = compare(SeriesStatistics(41, 1, 0), SeriesStatistics(41, 2, 0), kurtosis=3)
    assert found.precision.p_value == pytest.approx(2 * stats.f.sf(4, 16.24, 16.24), rel=1e-3)
    values = [0, 1, -1, 0, 2, -1, 0, 9]
    assert pooled_kurtosis(values, [3 * x + 5 for x in values]) == pytest.approx(stats.kurtosis(values))
    assert pooled_kurtosis([1, 1, 1, 1], [], [1, 2, 3, 4]) == 0
