import numpy as np
import pytest
from GTC import type_a
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from tests.methods.budget.support import budget, levels, refusal
from tests.support import example

LEAD = example("budget-lead-from-raw-data")["input"]["sources"][0]["calibration"]


def calibrated(x, y, readings):
    curve = {"x": [float(v) for v in x], "y": [float(v) for v in y], "readings": readings}
    return budget("x", {"name": "x", "calibration": curve}, coverage_factor="student")


@given(st.integers(0, 10**6), st.integers(3, 20), st.sampled_from([-3e4, -1, 0.016, 7e5]), st.integers(1, 4))
def test_line_and_read_back_agree_with_gtc(seed, n, slope, replicates):
    random = np.random.default_rng(seed)
    x = random.uniform(0, 50, n)
    y = slope * (x + 3 + random.normal(0, 0.4, n))
    readings = (slope * random.uniform(5, 40, replicates)).tolist()
    fit = type_a.line_fit(x.tolist(), y.tolist())
    expected = fit.x_from_y(readings)
    (found,) = calibrated(x, y, readings).sources
    line = found.calibration
    assert (found.value, found.standard) == pytest.approx((expected.x, expected.u), rel=1e-9)
    assert found.degrees_of_freedom == n - 2
    assert (line.slope, line.slope_standard) == pytest.approx((fit.slope.x, fit.slope.u))
    assert (line.intercept, line.intercept_standard) == pytest.approx((fit.intercept.x, fit.intercept.u))
    assert line.residuals == pytest.approx(y - fit.intercept.x - fit.slope.x * x, abs=1e-9 * abs(slope))
    assert line.r_squared == pytest.approx(np.corrcoef(x, y)[0, 1] ** 2)


def test_the_papers_lead_standards_are_curved_and_scatter_more_at_the_top():
    output = calibrated(**LEAD)
    line = output.sources[0].calibration
    assert line.residual_sd == pytest.approx(0.006573, abs=1e-6)  # Table 7
    assert line.read_back == pytest.approx([8.26, 8.81, 8.41], abs=0.005)  # Table 5
    straight, curved = (np.polyfit(LEAD["x"], LEAD["y"], degree, full=True)[1][0] for degree in (1, 2))
    assert line.curvature_p == pytest.approx(stats.f.sf((straight - curved) / (curved / 12), 1, 12))
    variances = np.reshape(LEAD["y"], (3, 5)).var(axis=0, ddof=1)
    assert line.scatter_p == pytest.approx(stats.f.sf(variances[3:].sum() / variances[:2].sum(), 4, 4))
    assert levels(output) == {"curvature": "warning", "growing_scatter": "warning"}


@pytest.mark.parametrize(
    ("readings", "level"), [([25], None), ([60], "warning"), ([2], "warning"), ([47, 51], "note")]
)
@pytest.mark.parametrize("sign", [1, -1])
def test_readings_outside_the_range(readings, level, sign):
    y = np.array([10.1, 19.8, 30.2, 39.8, 50.1])
    output = calibrated([1, 2, 3, 4, 5], sign * y, [sign * reading for reading in readings])
    assert levels(output) == ({"outside_calibration": level} if level else {})


def share_with(code, x, sd, bend=0):
    random = np.random.default_rng(1)
    curves = (x - bend * x**2 + random.normal(0, sd, len(x)) for _ in range(300))
    return np.mean([code in levels(calibrated(x, y, [5])) for y in curves])


@pytest.mark.parametrize("x", [np.repeat([1.0, 2, 5, 10, 20], 3), np.arange(1.0, 21)])
def test_checks_are_quiet_on_good_lines_and_find_bad_ones(x):
    assert share_with("curvature", x, 0.1) < 0.03
    assert share_with("growing_scatter", x, 0.1) < 0.09
    assert share_with("curvature", x, 0.1, bend=0.005) > 0.9
    assert share_with("growing_scatter", x, 0.02 * x) > 0.7
    assert share_with("growing_scatter", x, 0.02 * x[::-1]) < 0.02


def test_exact_data():
    x = np.arange(6) / 10
    straight = calibrated(x, 0.3 * x + 0.7, [0.8])
    assert (straight.standard, set(levels(straight))) == (0, {"source_without_scatter", "no_scatter"})
    assert levels(calibrated(x, x - 0.2 * x**2, [0.2])) == {"curvature": "warning"}


def test_a_slope_lost_in_the_scatter():
    assert "weak_calibration" in levels(calibrated([1, 2, 3, 4, 5], [2, 1, 4, 2, 4], [2.5]))


@pytest.mark.parametrize(
    ("x", "y", "said"),
    [
        ([1, 2], [1, 2], "calibration.x: has 2 standards, and needs at least 3"),
        ([1, 2, 3, 4], [1, 2, 3], "calibration.y: has 3 responses for 4 standards"),
        ([2, 2, 2], [1, 2, 3], "calibration.x: needs standards at two or more levels"),
        ([1, 2, 3], [0.1, 0.1, 0.1], "the slope is zero"),
        ([1, 2, 3], [1, 2, 1], "the slope is zero"),
    ],
)
def test_refusals(x, y, said):
    assert said in refusal("x", {"name": "x", "calibration": {"x": x, "y": y, "readings": [1]}})
