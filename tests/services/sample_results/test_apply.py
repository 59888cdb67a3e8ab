import pytest

from tests.estimating import COPPER, draft
from tests.reviewing import approved
from tests.support import example
from uncalc.services.sample_results.apply import Sample, apply_all

EXPANDED = example("nested-copper")["expected"]["expanded"]


@pytest.fixture
def in_force(analyst, qa_manager):
    return approved(analyst, qa_manager)


def outcome(user, *names, **sample):
    [found] = apply_all(user, [Sample(*(names or COPPER), **sample)])
    return found


def test_a_result_gets_the_interval_and_number_of_the_estimate_in_force(assessor, in_force):
    found = outcome(assessor, " copper", "WASTE WATER", "icp", result=40, units="ug/L")
    assert (found.status, found.estimate.number, found.confidence) == ("applied", in_force.number, 95)
    assert found.applied.result.expanded == pytest.approx(0.4 * EXPANDED)
    assert found.result.text.endswith("µg/L")


def test_a_result_with_no_units_is_given_none(assessor, in_force):
    assert outcome(assessor, result=10).applied.result.text == "10.0 ± 2.3"


@pytest.mark.parametrize(
    ("sample", "status"),
    [
        ({"non_detect": True, "result": 0.5}, "non_detect"),
        ({"result": 0.4, "quantitation_limit": 0.5}, "below_quantitation_limit"),
        ({}, "not_applied"),
        ({"result": 0}, "not_applied"),
        ({"result": 1e300}, "not_applied"),
        ({"result": 5, "lower": 9, "upper": 2}, "not_applied"),
    ],
)
def test_some_results_are_marked_and_given_no_figure(assessor, in_force, sample, status):
    found = outcome(assessor, **sample)
    assert (found.status, found.applied) == (status, None)


def test_a_draft_is_not_in_force(analyst):
    draft(analyst)
    assert outcome(analyst, result=10).status == "no_estimate"


def test_the_technology_may_be_left_out_only_while_one_fits(analyst, qa_manager, in_force):
    assert outcome(analyst, "Copper", "Wastewater", result=10).estimate == in_force
    approved(analyst, qa_manager, names=("Copper", "Wastewater", "AAS"))
    assert outcome(analyst, "Copper", "Wastewater", result=10).status == "no_estimate"
    assert outcome(analyst, "Copper", "", "ICP", result=10).status == "no_estimate"


@pytest.mark.parametrize(
    ("rule", "decided"), [("simple", "pass"), ("guard_band", "fail"), ("four_way", "conditional_pass")]
)
def test_a_limit_inside_the_interval_is_judged_by_its_rule(assessor, in_force, rule, decided):
    assert outcome(assessor, result=10, upper=11, rule=rule).applied.decision.outcome == decided
