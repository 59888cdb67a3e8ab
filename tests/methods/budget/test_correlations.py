import pytest

from tests.methods.budget.support import budget, correlated, levels, refusal, source

A, B, C = source("a", 10, 0.3), source("b", 5, 0.4), source("c", 1, 0.1)


@pytest.mark.parametrize(("r", "standard"), [(0, 0.5), (1, 0.7), (-1, 0.1), (0.5, 0.37**0.5)])
def test_a_sum(r, standard):
    output = budget("a + b", A, B, correlations=correlated(("a", "b", r)))
    assert output.standard == pytest.approx(standard)
    assert (output.correlation_share or 0) == pytest.approx(100 * 2 * r * 0.3 * 0.4 / standard**2)


def test_factors_keep_their_signs():
    below = {**B, "sensitivity": -1}
    output = budget(None, A, below, result=2, correlations=correlated(("a", "b", 1)))
    assert output.standard == pytest.approx(2 * (0.08 - 0.03))


def test_errors_that_cancel_leave_nothing():
    output = budget("a - 3 * c", A, C, correlations=correlated(("a", "c", 1)))
    assert (output.standard, levels(output)) == (0, {"no_scatter": "warning"})


def test_a_small_correlated_source_is_not_negligible():
    assert budget("b + c", B, C).sources[1].negligible
    assert not budget("b + c", B, C, correlations=correlated(("b", "c", 0.9))).sources[1].negligible


def test_a_group_takes_its_fewest_degrees_of_freedom():
    sources = {**A, "degrees_of_freedom": 4}, {**B, "degrees_of_freedom": 20}
    output = budget("a + b", *sources, correlations=correlated(("a", "b", 0.5)), coverage_factor="student")
    assert output.degrees_of_freedom == pytest.approx(4)
    assert levels(output) == {"correlated_degrees_of_freedom": "warning"}


def test_full_correlation_of_three_is_possible():
    pairs = correlated(("a", "b", 1), ("b", "c", 1), ("a", "c", 1))
    assert budget("a + b + c", A, B, C, correlations=pairs).standard == pytest.approx(0.8)


@pytest.mark.parametrize(
    ("pairs", "said"),
    [
        ([("a", "b", 0.9), ("b", "c", 0.9), ("a", "c", -0.9)], "correlations: are impossible together"),
        ([("a", "b", 0.9), ("b", "c", 0.9)], "counts as r = 0"),
        ([("a", "b", 1.01)], "correlations.0.r: must be at most 1"),
        ([("a", "z", 0.5)], "correlations.0.between: “z” is an unknown name"),
        ([("a", "a", 0.5)], "names “a” twice"),
        ([("a", "b", 0.5), ("b", "a", 0.5)], "correlations.1.between: “b” and “a” already have"),
    ],
)
def test_refusals(pairs, said):
    assert said in refusal("a + b + c", A, B, C, correlations=correlated(*pairs))
