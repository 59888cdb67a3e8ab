"""Weighted, curved and shared calibrations, against the normal equations and GTC."""

import numpy as np
import pytest
from GTC import get_correlation, type_a
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

from tests.methods.budget.support import budget, correlated, levels, refusal
from tests.methods.qc_methods import assert_sound_or_refused, figures

POWERS = {"line": [0, 1], "through_zero": [1], "quadratic": [0, 1, 2]}
X = np.repeat([1.0, 2, 5, 10, 20, 50], 3)
LINE = {"x": [0, 2, 4, 6, 8, 10], "y": [0.004, 0.105, 0.196, 0.309, 0.398, 0.503]}


def curve(name, x, y, readings=None, **more):
    data = {"x": [float(v) for v in x], "y": [float(v) for v in y], **more}
    return {"name": name, "calibration": data | ({"readings": readings} if readings else {})}


def read(x, y, readings=None, **more):
    return budget("c", curve("c", x, y, readings, **more), coverage_factor="student")


@pytest.mark.parametrize("weights", ["none", "1/x", "1/x^2", "1/s^2", "given"])
@pytest.mark.parametrize("fit", POWERS)
@pytest.mark.parametrize("seed", range(4))
def test_every_fit_agrees_with_the_normal_equations(seed, fit, weights):
    rng = np.random.default_rng(seed)
    sign, powers = (-1) ** seed, np.array(POWERS[fit])
    y = sign * (0.5 + 3 * X - 0.01 * X**2) * rng.normal(1, 0.02, len(X))
    samples = [(sign * rng.uniform(1, 110) * rng.normal(1, 0.01, m)).tolist() for m in (1, 3)]
    scatter = y.reshape(-1, 3).std(axis=1, ddof=1)
    weight_at = {
        "none": np.ones_like,
        "1/x": lambda x: 1 / np.maximum(x, 1),
        "1/x^2": lambda x: 1 / np.maximum(x, 1) ** 2,
        "1/s^2": lambda x: np.interp(x, X[::3], scatter) ** -2,
        "given": lambda x: np.full_like(x, 0.7),
    }[weights]
    w = rng.uniform(0.1, 9, len(X)) if weights == "given" else weight_at(X)
    keys = {"weights": w.tolist(), "reading_weight": 0.7} if weights == "given" else {"weights": weights}

    design = X[:, None] ** powers
    inverse = np.linalg.inv(design.T @ (w[:, None] * design))
    b = inverse @ design.T @ (w * y)
    variance = w @ (y - design @ b) ** 2 / (len(X) - len(b))
    x0 = np.array([optimize.brentq(lambda x, s=s: b @ x**powers - np.mean(s), -5, 60) for s in samples])
    slopes = (powers * x0[:, None] ** (powers - 1.0)) @ b
    g = x0[:, None] ** powers
    covariance = variance * (g @ inverse @ g.T + np.diag(1 / (np.array([1, 3]) * weight_at(x0))))
    covariance /= np.outer(slopes, slopes)

    sources = [curve(name, X, y, s, fit=fit, **keys) for name, s in zip("ab", samples, strict=True)]
    output = budget("a - 2 * b", *sources)
    assert [line.value for line in output.sources] == pytest.approx(x0)
    assert [line.standard**2 for line in output.sources] == pytest.approx(np.diag(covariance))
    assert output.standard**2 == pytest.approx(np.array([1, -2]) @ covariance @ [1, -2])
    assert output.degrees_of_freedom == pytest.approx(len(X) - len(b))
    line = output.sources[0].calibration
    names = [("intercept", "slope", "quadratic")[power] for power in powers]
    assert [getattr(line, name) for name in names] == pytest.approx(b)
    assert [getattr(line, f"{name}_standard") ** 2 for name in names] == pytest.approx(
        variance * np.diag(inverse)
    )
    assert line.local_slope == pytest.approx(slopes[0])


@pytest.mark.parametrize("seed", range(5))
def test_a_weighted_line_agrees_with_gtc(seed):
    y = (2 * X + 1) * np.random.default_rng(seed).normal(1, 0.05, len(X))
    fit = type_a.line_fit_rwls(X.tolist(), y.tolist(), X.tolist())
    found = read(X, y, [30, 31], weights="1/x^2").sources[0]
    expected = fit.x_from_y([30, 31], found.value)
    assert (found.value, found.standard, found.degrees_of_freedom) == pytest.approx(
        (expected.x, expected.u, expected.df)
    )


def test_a_blank_from_the_same_line_agrees_with_gtc_in_any_order_of_the_standards():
    fit = type_a.line_fit(LINE["x"], LINE["y"])
    sample, blank = fit.x_from_y([0.06, 0.062]), fit.x_from_y([0.011])
    sources = (
        curve("s", **LINE, readings=[0.06, 0.062]),
        curve("b", LINE["x"][::-1], LINE["y"][::-1], [0.011]),
    )
    output = budget("s - b", *sources, coverage_factor="student", monte_carlo={"trials": 200_000})
    assert output.shared_curves[0].r == pytest.approx(get_correlation(sample, blank))
    assert output.standard == pytest.approx((sample - blank).u)
    assert output.monte_carlo.high - output.result.value == pytest.approx(
        stats.t.ppf(0.975, 4) * output.standard, rel=0.02
    )
    assert levels(output) == {"shared_curve": "note"}


def test_readings_from_one_line_share_its_degrees_of_freedom_even_when_uncorrelated():
    line = {"x": [-1, -1, 1, 1], "y": [-1.25, -0.75, 0.75, 1.25]}
    output = budget("a + b", curve("a", **line, readings=[1]), curve("b", **line, readings=[-1]))
    assert (output.shared_curves[0].r, output.degrees_of_freedom) == pytest.approx((0, 2))


def test_another_fit_is_another_curve_and_a_stated_correlation_is_kept():
    first, second = curve("s", **LINE, readings=[0.3]), curve("b", **LINE, readings=[0.1])
    assert budget("s - b", first, curve("b", **LINE, readings=[0.1], fit="quadratic")).shared_curves == []
    output = budget("s - b", first, second, correlations=correlated(("b", "s", 1)))
    assert output.standard == pytest.approx(abs(output.sources[0].standard - output.sources[1].standard))
    assert levels(output)["correlation_overridden"] == "warning"


def test_standard_additions_agree_with_gtc():
    x, y = [0, 1, 2, 3, 4], [0.212, 0.309, 0.415, 0.508, 0.614]
    fit = type_a.line_fit(x, y)
    expected, output = fit.intercept / fit.slope, read(x, y, standard_additions=True)
    assert (output.result.value, output.standard, output.degrees_of_freedom) == pytest.approx(
        (expected.x, expected.u, 3)
    )
    assert levels(output) == {}


def test_one_level_through_zero_spans_from_zero():
    output = read([10, 10, 10], [99, 100, 101], [50], fit="through_zero")
    assert (output.result.value, output.standard) == pytest.approx((5, (1 + 25 / 300) ** 0.5 / 10))
    assert "outside_calibration" not in levels(output)


def test_a_quadratic_keeps_its_digits_far_from_zero():
    x = np.arange(8.0)
    y = 1 + x + 0.05 * x**2 + np.random.default_rng(1).normal(0, 0.01, 8)
    near, far = (read(x + shift, y, [5], fit="quadratic") for shift in (0, 1e7))
    assert (far.result.value - 1e7, far.standard) == pytest.approx((near.result.value, near.standard))


@pytest.mark.parametrize(
    ("power", "used", "wanted", "code", "least", "most"),
    [
        (0, "none", "1/x^2", "growing_scatter", 0, 0.1),
        (1, "none", "1/x^2", "growing_scatter", 0.8, 1),
        (1, "1/x^2", "none", "weights_too_steep", 0, 0.1),
        (0, "1/x^2", "none", "weights_too_steep", 0.8, 1),
    ],
)
def test_the_weighting_that_suits_is_suggested_from_seven_single_standards(
    power, used, wanted, code, least, most
):
    rng, x = np.random.default_rng(1), np.array([1, 2, 5, 10, 20, 50, 100])
    outputs = [read(x, x + rng.normal(0, 0.05 * x**power), [30], weights=used) for _ in range(150)]
    assert least <= np.mean([code in levels(output) for output in outputs]) <= most
    suggested = [output.sources[0].calibration.suggested_weights for output in outputs]
    assert 0.7 * least <= suggested.count(wanted) / 150 <= most


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"x": [1, 2, 3], "y": [1, 2, 4], "fit": "quadratic"}, "needs at least 4"),
        ({"x": [1, 1, 2, 2], "fit": "quadratic"}, "three or more levels"),
        ({"x": [0, 0, 0, 0], "fit": "through_zero"}, "other than zero"),
        ({"y": [1, 3, 3.5, 2], "fit": "quadratic"}, "turns at"),
        ({"y": [1, 1.9, 2.6, 3], "fit": "quadratic", "readings": [9]}, "never reaches"),
        ({"x": [0, 1, 2, 3], "weights": "1/x"}, "calibration.x.0: is 0"),
        ({"weights": "1/s^2"}, "has 1 response"),
        ({"x": [1, 1, 1, 2, 2, 2], "y": [1, 1, 1, 2, 2.1, 2], "weights": "1/s^2"}, "equal responses"),
        ({"weights": [1, 2], "reading_weight": 1}, "2 weights for 4"),
        ({"weights": [1, 2, 3, 4]}, "reading_weight: is missing"),
        ({"weights": [1, 2, 3, 0], "reading_weight": 1}, "weights.3: must be more than 0"),
        ({"reading_weight": 2}, "only with a list"),
        ({"readings": None}, "readings: is missing"),
        ({"standard_additions": True}, "readings: does not go with"),
        ({"standard_additions": True, "readings": None, "weights": "1/x"}, "unweighted line"),
    ],
)
def test_refusals(keys, said):
    assert said in refusal(
        "c", curve("c", **{"x": [1, 2, 3, 4], "y": [1, 2.1, 2.9, 4], "readings": [2], **keys})
    )


@given(
    st.lists(st.tuples(figures, figures), min_size=2, max_size=7),
    figures,
    st.sampled_from(list(POWERS)),
    st.sampled_from(["none", "none", "1/x", "1/x^2"]),
)
def test_any_curve_is_sound_or_refused(points, reading, fit, weights):
    source = curve("c", *zip(*points, strict=True), [reading], fit=fit, weights=weights)
    assert_sound_or_refused({"method": "budget", "model": "c", "sources": [source]})
