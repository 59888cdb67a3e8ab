"""The duplicate method against a calculation by matrices, and the properties that it must have."""

import math
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

from tests.methods.qc_methods import (
    assert_sound_or_refused,
    common,
    figures,
    levels,
    message,
    refused_at,
    run,
)
from tests.support import example
from uncalc.methods.sampling.calculation.robust import huber

LETTUCE = example("sampling-lettuce-classical")["input"]["targets"]
LEAD = example("sampling-lead-factor")["input"]["targets"]
SIMPLIFIED = example("sampling-simplified")["input"]["targets"]
SHAPES = {"balanced": (2, 2), "three": (3, 3, 3), "unbalanced": (2, 1), "simplified": (1, 1)}


def study(rng, shapes):
    def sample(level, n):
        return (level + rng.normal(0, 6) + rng.normal(0, 3, n)).tolist()

    levels = rng.normal(100, 15, len(shapes))
    return [[sample(level, n) for n in shape] for level, shape in zip(levels, shapes, strict=True)]


def by_matrices(targets):
    """Henderson's method 1: each quadratic form is set equal to its expectation, a sum of traces."""
    cells = [(i, (i, j), x) for i, t in enumerate(targets) for j, sample in enumerate(t) for x in sample]
    y = np.array([cell[2] for cell in cells])
    same = [np.array([[a[level] == b[level] for b in cells] for a in cells], float) for level in (0, 1)]
    same.append(np.eye(len(y)))
    means = [m / m.sum(axis=1, keepdims=True) for m in (np.ones_like(same[0]), *same)]
    forms = [fine - coarse for coarse, fine in pairwise(means)]
    expectations = np.array([[np.trace(form @ m) for m in same] for form in forms])
    sums = np.array([y @ form @ y for form in forms])
    inverse = np.linalg.inv(expectations)
    parts = (inverse[1] + inverse[2]) * sums
    degrees = parts.sum() ** 2 / sum(p**2 / np.trace(form) for p, form in zip(parts, forms, strict=True))
    variances = inverse @ sums
    return variances, degrees if variances[1] > 0 else np.trace(forms[2])


@pytest.mark.parametrize("seed", range(30))
def test_any_design_agrees_with_hendersons_method(seed):
    rng = np.random.default_rng(seed)
    shapes = [(2, 2), *(rng.integers(1, 4, rng.integers(1, 4)) for _ in range(rng.integers(1, 10)))]
    targets = study(rng, shapes)
    output = run("sampling", targets=targets)
    logarithms = [[np.log(sample) for sample in target] for target in targets]
    for table, data in ((output.classical, targets), (output.log, logarithms)):
        variances, degrees = by_matrices(data)
        parts = (table.between_target, table.sampling, table.analysis)
        assert [part.sd**2 for part in parts] == pytest.approx(np.maximum(variances, 0), rel=1e-6)
        assert [part.clamped for part in parts] == list(variances < 0)
        assert table.degrees_of_freedom == pytest.approx(degrees)


@pytest.mark.parametrize("seed", range(10))
def test_hubers_iteration_solves_his_equations(seed):
    groups = np.random.default_rng(seed).standard_t(2, (12, 4))

    def residuals(row, reach):
        centre = optimize.brentq(lambda c: np.clip(row - c, -reach, reach).sum(), row.min(), row.max())
        return np.clip(row - centre, -reach, reach)

    def excess(sd):
        return sum((residuals(row, 1.5 * 0.75**0.5 * sd) ** 2).sum() for row in groups) - 0.7785 * 36 * sd**2

    assert huber(groups).variance == pytest.approx(optimize.brentq(excess, 0.1, 50) ** 2)


@pytest.mark.parametrize("shape", SHAPES.values(), ids=SHAPES)
def test_the_robust_analysis_finds_the_true_scatter_of_normal_data(shape):
    output = run("sampling", targets=study(np.random.default_rng(1), [shape] * 3000), anova="robust")
    runs_low = "robust_runs_low" in levels(output)
    assert runs_low == (shape == SHAPES["three"])
    assert output.robust.measurement.sd / math.hypot(6, 3) == pytest.approx(0.92 if runs_low else 1, abs=0.03)
    assert output.robust.between_target.sd == pytest.approx(15, rel=0.05)


@pytest.mark.parametrize("anova", ["classical", "robust", "log"])
@pytest.mark.parametrize("shape", SHAPES.values(), ids=SHAPES)
def test_neither_units_nor_order_change_the_figure(shape, anova):
    targets = study(np.random.default_rng(2), [shape] * 9)
    turned = [[[x * 1e-7 for x in sample[::-1]] for sample in target[::-1]] for target in targets[::-1]]
    first, second = (
        run("sampling", targets=t, anova=anova, coverage_factor="student") for t in (targets, turned)
    )
    assert (second.design, second.expanded) == (first.design, pytest.approx(first.expanded))


def test_a_large_offset_leaves_the_absolute_figures():
    moved = [[[x + 1e9 for x in sample] for sample in target] for target in LETTUCE]
    assert run("sampling", targets=moved, basis="absolute", anova="robust").standard == pytest.approx(
        360.5505987
    )


@pytest.mark.parametrize(
    ("shapes", "design", "has_robust"),
    [
        ([(3, 3), (3, 3)], "balanced", True),
        ([(2, 1), (1, 2)], "unbalanced", True),
        ([(1, 1, 1), (1, 1, 1)], "simplified", True),
        ([(1, 1), (1, 1, 1)], "simplified", False),
        ([(3, 1), (3, 1)], "irregular", False),
        ([(2, 2), (2, 2, 2)], "irregular", False),
    ],
)
def test_the_design_is_found_from_the_data(shapes, design, has_robust):
    output = run("sampling", targets=study(np.random.default_rng(3), shapes))
    assert (output.design, output.robust is not None) == (design, has_robust)


def test_other_sources_join_in_the_unit_of_the_basis():
    other = [{"name": "Bias", "standard": 5}]
    relative = run("sampling", targets=LETTUCE, other=other, coverage_factor="student")
    combined = math.hypot(12.40190313, 5)
    assert relative.degrees_of_freedom == pytest.approx(8.63423178 * (combined / 12.40190313) ** 4)
    assert relative.expanded == pytest.approx(stats.t.ppf(0.975, 11) * combined)
    assert "no_bias" not in levels(relative)
    absolute = run("sampling", targets=LETTUCE, other=other, basis="absolute", result=100)
    assert absolute.result.expanded == pytest.approx(2 * math.hypot(538.9324517, 5))
    log = run("sampling", targets=LEAD, other=other, anova="log", result=300)
    assert log.factor == pytest.approx(math.exp(2 * math.hypot(0.4817189059, 0.05)))
    assert (log.scale, log.result.high) == ("log10", pytest.approx(300 * log.factor))


def test_a_simplified_design_is_split_only_by_a_known_analytical_uncertainty():
    unsplit = run("sampling", targets=SIMPLIFIED)
    assert (unsplit.classical.sampling, unsplit.classical.analysis, unsplit.analysis_share) == (
        None,
        None,
        None,
    )
    assert unsplit.standard == pytest.approx(11.12792175)
    larger = run("sampling", targets=SIMPLIFIED, analysis_standard=15)
    assert (larger.standard, larger.classical.sampling.clamped) == (pytest.approx(15), True)


def test_outlying_duplicates_are_named_and_are_a_warning_only_when_they_are_discounted():
    assert levels(run("sampling", targets=LETTUCE))["outliers"] == "note"
    robust = run("sampling", targets=LETTUCE, anova="robust", target_names=list("ABCDEFGH"))
    assert levels(robust)["outliers"] == "warning"
    assert "target C." in message(robust, "outliers")


def test_wide_scatter_asks_for_the_factor_until_it_is_chosen():
    assert levels(run("sampling", targets=LEAD))["use_factor"] == "warning"
    assert run("sampling", targets=LEAD, anova="log").warnings == []


@pytest.mark.parametrize("scale", [{"units": "°C"}, {"analyte": "pH"}])
def test_a_scale_with_no_true_zero_gets_only_an_amount(scale):
    for keys in ({}, {"anova": "log"}):
        assert levels(run("sampling", targets=LEAD, **scale, **keys))["not_a_ratio_scale"] == "warning"
    assert run("sampling", targets=LEAD, basis="absolute", **scale).warnings == []


def test_a_factor_is_judged_against_a_limit_on_logarithms():
    output = run("sampling", targets=LEAD, anova="log", result=300, limit={"upper": 450, "rule": "four_way"})
    assert output.decision.outcome == "conditional_pass"
    assert output.decision.probability_outside == pytest.approx(
        100 * stats.norm.sf(math.log(1.5) / 0.4817189059)
    )


@pytest.mark.parametrize(
    ("keys", "place"),
    [
        ({"targets": LETTUCE[:1]}, "targets"),
        ({"targets": [[[1, 2]], [[3, 4]]]}, "targets"),
        ({"targets": [[[1], []], [[3], [4]]]}, "targets.0.1"),
        ({"analysis_standard": 3}, "analysis_standard"),
        ({"target_names": ["A"]}, "target_names"),
        ({"targets": [*LETTUCE, [[1]]], "anova": "robust"}, "anova"),
        ({"targets": [[[1], [2]], [[3], [0]]], "anova": "log"}, "targets.1.1.0"),
        ({"anova": "log", "result": -1}, "result"),
        ({"targets": [[[1], [2]], [[-3], [0]]]}, "basis"),
    ],
)
def test_errors_name_their_place(keys, place):
    assert refused_at("sampling", **{"targets": LETTUCE, **keys}) == place


_SAMPLES = st.lists(st.lists(figures, min_size=1, max_size=2), min_size=1, max_size=2)
_PAIR = st.lists(figures, min_size=2, max_size=2)


@given(
    st.fixed_dictionaries(
        {"targets": st.lists(_SAMPLES, max_size=4) | st.lists(st.tuples(_PAIR, _PAIR).map(list), max_size=4)},
        optional={
            **common,
            "anova": st.sampled_from(["robust", "log"]),
            "basis": st.just("absolute"),
            "analysis_standard": st.sampled_from([0, 5, 1e100]),
        },
    )
)
def test_any_input_is_sound_or_refused(keys):
    assert_sound_or_refused({"method": "sampling", **keys})
