import pytest
from scipy import stats

from tests.methods.budget.support import budget, evaluation, levels, source
from uncalc.errors import InputError
from uncalc.metrology.evaluation import apply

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
