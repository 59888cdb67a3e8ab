import statistics as reference

import pytest
from hypothesis import given
from hypothesis import strategies as st

from uncalc.metrology import statistics

CCIL_TABLE_1 = {
    7: (2.201, 2.139, 2.097, 1.938),
    8: (2.358, 2.274, 2.221, 2.032),
    9: (2.492, 2.387, 2.323, 2.110),
    10: (2.606, 2.482, 2.410, 2.176),
    15: (2.997, 2.806, 2.705, 2.409),
    20: (3.230, 3.001, 2.884, 2.557),
    25: (3.389, 3.135, 3.009, 2.663),
    50: (3.789, 3.483, 3.336, 2.956),
    100: (4.084, 3.754, 3.600, 3.207),
}


@pytest.mark.parametrize("n", CCIL_TABLE_1)
def test_ccil_table_1(n):
    computed = [statistics.grubbs_critical(n, risk) for risk in (0.1, 0.5, 1, 5)]
    assert computed == pytest.approx(CCIL_TABLE_1[n], abs=0.003)


def test_sop_table_a1():
    computed = [statistics.student_t(confidence, 19) for confidence in (80, 90, 95, 99)]
    assert computed == pytest.approx([1.328, 1.729, 2.093, 2.861], abs=0.0005)


@given(st.lists(st.integers(-1000, 1000), min_size=2, max_size=30), st.sampled_from([0, 1e9]))
def test_standard_deviation_survives_a_large_offset(values, offset):
    shifted = [value + offset for value in values]
    assert statistics.standard_deviation(shifted) == pytest.approx(reference.stdev(values), abs=1e-9)


def test_equal_values_have_no_scatter_and_no_outlier():
    values = [0.3] * 9 + [0.1 + 0.2]
    assert (statistics.standard_deviation(values), statistics.grubbs_outliers(values)) == (0, [])


def test_welch_satterthwaite():
    assert statistics.welch_satterthwaite([(3, 4), (4, None)]) == pytest.approx(625 / (81 / 4))
    assert statistics.welch_satterthwaite([(3, None)]) is None


def test_coverage_factor():
    assert statistics.coverage_factor(None, 95, 4) == 2
    assert statistics.coverage_factor(None, 99, 4) == pytest.approx(2.576, abs=0.0005)
    assert statistics.coverage_factor("student", 95, 4.9) == pytest.approx(2.776, abs=0.0005)
