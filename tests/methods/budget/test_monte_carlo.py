import math
import tracemalloc

import numpy as np
import pytest
from scipy import stats

from tests.methods.budget.support import budget, correlated, levels, refusal, source
from uncalc.methods.budget.calculation import monte_carlo

PLAN = {"trials": 200_000, "seed": 7}
READINGS = {"readings": [9, 10, 11, 12, 8, 10]}
SHAPES = {
    "normal": stats.norm(10, 2 / 3),
    "rectangular": stats.uniform(8, 4),
    "triangular": stats.triang(0.5, 8, 4),
    "u-shaped": stats.arcsine(8, 4),
}
MARGINALS = [
    *(({"value": 10, "half_width": 2, "distribution": name}, shape) for name, shape in SHAPES.items()),
    (READINGS, stats.t(5, 10, math.sqrt(2 / 6))),
    ({"counts": 400, "time": 40}, stats.norm(10, 0.5)),
]


@pytest.mark.parametrize(("stated", "shape"), MARGINALS)
@pytest.mark.parametrize("r", [0, 0.7])
def test_each_source_keeps_its_distribution(stated, shape, r):
    sources = {"name": "x", **stated}, source("y", 1, 1)
    found = budget(
        "x + 0 * y", *sources, monte_carlo=PLAN, correlations=correlated(("x", "y", r))
    ).monte_carlo
    assert (found.value, found.standard) == pytest.approx((shape.mean(), shape.std()), abs=0.01)
    assert (found.low, found.high) == pytest.approx(shape.interval(0.95), abs=0.02)
    bars = found.histogram
    edges = np.linspace(bars.low, bars.high, len(bars.counts) + 1)
    assert np.cumsum([bars.below, *bars.counts]) / found.trials == pytest.approx(shape.cdf(edges), abs=0.005)
    assert bars.below + sum(bars.counts) + bars.above == found.trials


def test_every_function_is_the_same_over_trials_as_in_the_budget():
    model = "sqrt(x) + exp(x) - ln(x) * log10(x) / sin(x) + cos(x)^3 + tan(x) + abs(-x)"
    output = budget(model, source("x", 0.7, 1e-5), monte_carlo=PLAN)
    assert output.monte_carlo.value == pytest.approx(output.result.value, rel=1e-6)
    assert output.monte_carlo.standard == pytest.approx(output.standard, rel=0.01)
    assert levels(output) == {}


def test_a_product():
    sources = source("a", 2, 0.006, sensitivity=-1), source("b", -5, 0.01, sensitivity=2)
    found = budget(None, *sources, source("c", 0, 9, sensitivity=0), result=-40, monte_carlo=PLAN).monte_carlo
    assert (found.value, found.standard) == pytest.approx((-40, 0.2), abs=0.002)


@pytest.mark.parametrize("r", [-1, -0.6, 0.5, 1])
def test_correlated_normal_sources(r):
    sources = source("a", 1, 0.3), source("b", 1, 0.4)
    output = budget("a + b", *sources, correlations=correlated(("a", "b", r)), monte_carlo=PLAN)
    assert output.monte_carlo.standard == pytest.approx(math.sqrt(0.25 + 0.24 * r), rel=0.01)
    assert levels(output) == {}


def test_correlated_readings_are_multivariate_t():
    sources = {"name": "a", **READINGS}, {"name": "b", **READINGS}
    found = budget("a - b", *sources, correlations=correlated(("a", "b", 0.5)), monte_carlo=PLAN).monte_carlo
    assert (found.low, found.high) == pytest.approx(stats.t(5, 0, math.sqrt(2 / 6)).interval(0.95), abs=0.02)


def test_correlated_tolerances_say_that_they_are_approximate():
    sources = [{"name": name, "value": 0, "half_width": 1, "distribution": "rectangular"} for name in "ab"]
    output = budget("a + b", *sources, correlations=correlated(("a", "b", 0.6)), monte_carlo=PLAN)
    achieved = 6 / math.pi * math.asin(0.6 / 2)
    assert output.monte_carlo.standard == pytest.approx(math.sqrt((2 + 2 * achieved) / 3), rel=0.005)
    assert levels(output)["correlation_approximate"] == "note"


def test_a_square_at_zero_has_no_first_order_uncertainty():
    output = budget("x^2", source("x", 0, 1), monte_carlo=PLAN)
    assert output.monte_carlo.high == pytest.approx(stats.chi2(1).ppf(0.975), rel=0.02)
    assert {"nonlinear", "no_scatter"} <= set(levels(output))


def test_constants_have_no_histogram():
    found = budget("x / 3", source("x", 1, 0), monte_carlo=PLAN).monte_carlo
    assert (found.standard, found.histogram, found.agrees) == (0, None, True)


def test_undefined_trials_are_counted_or_refused():
    output = budget("sqrt(x)", source("x", 3, 1), monte_carlo=PLAN)
    assert output.monte_carlo.undefined == pytest.approx(200_000 * stats.norm.cdf(-3), rel=0.2)
    assert levels(output)["undefined_trials"] == "warning"
    assert "monte_carlo: The result is undefined" in refusal("ln(x)", source("x", 1, 1), monte_carlo=PLAN)


def test_trials_are_limited():
    x = source("x", 1, 1)
    assert "the limit is 10,000,000" in refusal("x", x, monte_carlo={"trials": 10_000_001})
    assert "must be at least 100" in refusal("x", x, monte_carlo={"trials": 0})
    assert levels(budget("x", x, monte_carlo={"trials": 100}, confidence=99.99))["few_trials"] == "warning"


def test_three_readings_have_heavy_tails():
    output = budget("x", {"name": "x", "readings": [1, 2, 4]}, coverage_factor="student", monte_carlo=PLAN)
    assert levels(output) == {"heavy_tails": "note"}


def test_memory_does_not_grow_with_sources_times_trials():
    sources = [
        {"name": f"x{n}", "value": 1, "half_width": 0.1, "distribution": "rectangular"} for n in range(40)
    ]
    tracemalloc.start()
    budget(None, *sources, result=1, monte_carlo={"trials": 400_000})
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 40 * 400_000 * 8 / 5


def mixed(seed):
    sources = [{"name": name, **stated} for name, (stated, _) in zip("abcdef", MARGINALS, strict=True)]
    sources += [{**each, "name": each["name"].upper()} for each in sources]
    pairs = correlated(("A", "B", 0.5), ("B", "C", -0.3), ("C", "D", 0.2), ("D", "E", 0.4))
    return budget(
        None, *sources, result=1, correlations=pairs, monte_carlo={"trials": 40_000, "seed": seed}
    ).monte_carlo


def test_the_seed_alone_fixes_the_trials(monkeypatch):
    first = mixed(1)
    assert mixed(2).low != first.low
    monkeypatch.setattr(monte_carlo, "BATCH", 999)
    again = mixed(1)
    assert (again.value, again.low, again.high) == pytest.approx(
        (first.value, first.low, first.high), rel=1e-13
    )
    assert again.histogram.counts == first.histogram.counts


def test_draws_are_those_of_numpys_frozen_generator():
    trials = np.sort(np.random.RandomState(np.random.PCG64([0, 0, 5])).standard_normal(1000))
    found = budget("x", source("x", 0, 1), monte_carlo={"trials": 1000, "seed": 5}).monte_carlo
    assert (found.low, found.high) == (trials[24], trials[974])  # JCGM 101, 7.7.2: r = 25, q = 950


def test_earlier_reports_still_verify():
    """Figures as first released. If this fails, stored reports no longer verify: do not update them."""
    released = 1.0057887693940257, 0.3556900153379058, 0.4751603356024792, 1.837598516811228
    found = mixed(1)
    assert (found.value, found.standard, found.low, found.high) == pytest.approx(released, rel=1e-10)


def test_a_narrower_interval_that_ignores_stated_degrees_of_freedom_is_not_advised():
    output = budget("x", source("x", 1, 1, degrees_of_freedom=3), coverage_factor="student", monte_carlo=PLAN)
    (notice,) = output.notices
    assert notice.code == "nonlinear"
    assert "may be too narrow" in notice.message
    assert "Prefer" not in notice.message


@pytest.mark.parametrize("stated", [{"standard": 2}, {"expanded": 4, "coverage_factor": 2}])
def test_a_lognormal_source_keeps_its_mean_and_uncertainty_and_has_a_shorter_interval(stated):
    x = {"name": "x", "value": 5, "distribution": "lognormal", **stated}
    true = stats.lognorm(math.log(1.16) ** 0.5, scale=5 / 1.16**0.5)
    assert (true.mean(), true.std()) == pytest.approx((5, 2))
    found = budget("x", x, monte_carlo={}).monte_carlo
    assert (found.value, found.standard, found.low, found.high) == pytest.approx(
        (5, 2, *true.interval(0.95)), rel=0.005
    )
    tail = min((p / 10_000 for p in range(1, 250)), key=lambda p: true.ppf(p + 0.95) - true.ppf(p))
    assert (found.shortest_low, found.shortest_high) == pytest.approx(true.ppf([tail, tail + 0.95]), abs=0.05)
    assert levels(budget("x", x)) == {"skewed_source": "warning"}


def test_the_shortest_interval_of_a_square_starts_at_zero():
    found = budget("x^2", source("x", 0, 1), monte_carlo={}).monte_carlo
    assert (found.shortest_low, found.shortest_high) == pytest.approx((0, stats.chi2.ppf(0.95, 1)), abs=0.02)


def test_a_lognormal_source_needs_a_positive_value_and_no_limits():
    assert "must be more than 0" in refusal("x", source("x", 0, 1, distribution="lognormal"))
    assert "no limits" in refusal(
        "x", {"name": "x", "value": 1, "half_width": 1, "distribution": "lognormal"}
    )
