import statistics as reference

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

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


def rosner(values, risk=5):
    """The generalised ESD test, step by step as the NIST handbook (1.3.5.17.3) gives it."""
    left, removed, found = dict(enumerate(values)), [], 0
    for step in range(1, len(values) // 5 + 1):
        x = np.array(list(left.values()))
        furthest = max(left, key=lambda at: abs(left[at] - x.mean()))
        n = len(x)
        t = stats.t.ppf(1 - risk / 100 / (2 * n), n - 2)
        if abs(left.pop(furthest) - x.mean()) / x.std(ddof=1) > (n - 1) * t / ((n - 2 + t * t) * n) ** 0.5:
            found = step
        removed.append(furthest)
    return set(removed[:found])


def test_two_outliers_that_hide_each_other_are_found():
    values = [99, 100, 101, 100, 99.5, 100.5, 100, 101, 99, 100, 130, 130.5]
    assert statistics.grubbs_outliers(values) == []
    assert statistics.masked_outliers(values) == [10, 11]
    assert statistics.masked_outliers(values[3:]) == statistics.masked_outliers([5.0] * 20) == []


def test_masked_outliers_are_rosners_less_grubbss():
    generator, any_found = np.random.default_rng(1), False
    for _ in range(60):
        values = generator.normal(100, 2, generator.integers(10, 50))
        values[: generator.integers(0, 5)] += generator.choice([-12, 9, 1e9])
        values = generator.permutation(values).tolist()
        expected = sorted(rosner(values) - set(statistics.grubbs_outliers(values)))
        assert statistics.masked_outliers(values) == expected
        any_found |= bool(expected)
    assert any_found
