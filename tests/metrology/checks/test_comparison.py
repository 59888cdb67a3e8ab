import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from uncalc.metrology.checks.comparison import SeriesStatistics, compare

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
