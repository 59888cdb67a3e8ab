import math

import pytest
from scipy import stats

from tests.methods.budget.support import budget, evaluation, levels, source
from uncalc.errors import InputError
from uncalc.metrology.evaluation import apply
from uncalc.reports.client_statement import client_statement

X = source("x", 10, 0.5, degrees_of_freedom=8)
FORMS = [("x", {}), (None, {"result": 10})]


@pytest.mark.parametrize(("model", "more"), FORMS)
@pytest.mark.parametrize(("factor", "shape"), [(None, stats.norm), ("student", stats.t(8))])
def test_a_decision_uses_the_coverage_factors_distribution(model, more, factor, shape):
    limit = {"upper": 10.6, "rule": "four_way"}
    decision = budget(model, X, limit=limit, coverage_factor=factor, **more).decision
    assert decision.outcome == "conditional_pass"
    assert decision.probability_outside == pytest.approx(100 * shape.sf(1.2))


@pytest.mark.parametrize(("model", "more"), FORMS)
@pytest.mark.parametrize(
    ("target", "met", "achieved"),
    [({"expanded": 12}, True, 10), ({"expanded": 0.8, "basis": "absolute"}, False, 1)],
)
def test_a_target_on_either_basis(model, more, target, met, achieved):
    verdict = budget(model, X, target=target, **more).target
    assert (verdict.met, verdict.achieved) == (met, pytest.approx(achieved))


def test_a_target_at_another_level_is_judged_for_a_product_only():
    target = {"expanded": 6, "basis": "absolute", "at": 50}
    assert budget(None, X, result=10, target=target).target.achieved == pytest.approx(5)
    assert budget("x", X, target=target).target.met is None


def test_a_product_applied_to_a_later_result_with_a_limit():
    applied = apply(evaluation(None, X, result=10, units="mg/L"), 100, "mg/L", {"upper": 105})
    assert applied.result.text == "100 ± 10 mg/L"
    assert applied.decision.probability_outside == pytest.approx(100 * stats.norm.sf(1))


def test_an_equation_is_not_applied_to_a_later_result():
    with pytest.raises(InputError, match="holds only for the result"):
        apply(evaluation("x", X), 100)


def test_a_decision_on_an_interval_that_monte_carlo_rejects_keeps_the_warning():
    output = budget("exp(x)", source("x", 0, 0.5), monte_carlo={"trials": 200_000}, limit={"upper": 2.2})
    assert levels(output)["nonlinear"] == "warning"


@pytest.mark.parametrize(("limit", "outcome"), [({"upper": 2.2}, "fail"), ({"lower": 0.3}, "pass")])
def test_a_skewed_result_is_judged_on_its_draws(limit, outcome):
    made = evaluation("exp(x)", source("x", 0, 0.5), monte_carlo={}, limit=limit | {"rule": "guard_band"})
    true = stats.lognorm(0.5)
    outside = true.sf(limit["upper"]) if "upper" in limit else true.cdf(limit["lower"])
    decision = made.output.decision
    assert (decision.outcome, decision.probability_outside) == (
        outcome,
        pytest.approx(100 * outside, rel=0.03),
    )
    assert "Monte Carlo" in decision.statement
    assert apply(made, 1, limit=made.input.limit).decision == decision
    assert "does not confirm" in client_statement(made).sentence


@pytest.mark.parametrize("model", ["f", None])
def test_a_verdict_on_the_draws_is_the_same_in_other_units(model):
    skewed = source("f", 10, 4, distribution="lognormal")
    made = evaluation(model, skewed, result=10, units="mg/L", monte_carlo={"trials": 200_000})
    own, other = (
        apply(made, 10 * size, units, {"upper": 19 * size, "rule": "guard_band"}).decision
        for units, size in (("mg/L", 1), ("µg/L", 1000))
    )
    assert (own.outcome, other.outcome) == ("fail", "fail")
    assert other.probability_outside == pytest.approx(own.probability_outside)


@pytest.mark.parametrize(("result", "limit"), [(50, {"upper": 80}), (-50, {"lower": -80})])
def test_a_products_draws_serve_for_another_result(result, limit):
    made = evaluation(None, source("f", 1, 0.4, distribution="lognormal"), result=10, monte_carlo={})
    sigma = math.log(1.16) ** 0.5
    expected = 100 * stats.norm.sf((math.log(1.6) + sigma**2 / 2) / sigma)
    assert apply(made, result, limit=limit).decision.probability_outside == pytest.approx(expected, abs=0.1)


@pytest.mark.parametrize(
    ("result", "outside"), [(1, True), (33, True), (34, False), (300, False), (301, True)]
)
def test_a_budget_with_counts_applies_within_a_factor_of_three(result, outside):
    made = evaluation(None, {"name": "n", "counts": 2500}, result=100, units="Bq/L")
    assert ("outside_range" in levels(apply(made, result))) == outside


@pytest.mark.parametrize("factor", [3, "student"])
@pytest.mark.parametrize(("model", "limit"), [("x", {"upper": 1.2}), ("exp(x)", {"lower": 0})])
def test_monte_carlo_never_narrows_an_interval_that_was_widened_on_purpose(model, limit, factor):
    x, limit = source("x", 0, 0.5, degrees_of_freedom=3), limit | {"rule": "guard_band"}
    output = budget(model, x, coverage_factor=factor, monte_carlo={"trials": 200_000}, limit=limit)
    assert (levels(output)["nonlinear"], output.decision.outcome) == ("warning", "fail")


def test_counts_that_are_only_listed_set_no_range():
    assert budget(None, X, {"name": "n", "counts": 25, "sensitivity": 0}, result=100).applies_to is None
