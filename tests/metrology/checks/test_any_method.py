"""Targets, applying a finished estimate and back-testing it, which no method does for itself."""

import math

import pytest
from scipy import stats

from tests.support import example
from uncalc.errors import InputError
from uncalc.metrology.checks.back_test import back_test
from uncalc.metrology.checks.reliability import expanded_range
from uncalc.metrology.evaluation import apply, evaluate, reopen

COPPER = example("nested-copper")["input"]
CCIL = {**example("ccil-trace-metal")["input"], "units": "µg/L"}
LOG10 = example("microbiology-log10")["input"]
MPN = example("mpn-five-tubes")["input"]
RANGES = {
    "method": "nordtest",
    "units": "mg/L",
    "ranges": [
        {"low": 0, "high": 10, "basis": "absolute", "control_sd": 0.5},
        {"low": 10, "high": 100, "basis": "relative", "control_sd": 4},
    ],
}


def verdict(document, **target):
    return evaluate({**document, "target": target}).output.target


@pytest.mark.parametrize(
    ("target", "met", "achieved"),
    [
        ({"expanded": 25}, True, 23.32604648),
        ({"expanded": 20}, False, 23.32604648),
        ({"expanded": 2, "basis": "absolute"}, False, 2.332604648),
        ({"expanded": 2, "basis": "absolute", "at": 5}, True, 1.166302324),
    ],
)
def test_a_target_on_either_basis(target, met, achieved):
    found = verdict(COPPER, **target)
    assert (found.met, found.achieved) == (met, pytest.approx(achieved))


def test_a_narrow_miss_is_shown_as_one():
    assert "23.33 %, does not meet the target of 23.3 %" in verdict(COPPER, expanded=23.3).statement


def test_a_target_at_a_level_uses_that_levels_range():
    assert verdict(RANGES, expanded=30, at=2).achieved == pytest.approx(50)
    assert verdict(RANGES, expanded=30, at=50).achieved == pytest.approx(8)
    assert verdict(RANGES, expanded=30, at=500).met is None


def test_a_target_that_cannot_be_compared_says_why():
    found = verdict({**COPPER, "result": None}, expanded=2, basis="absolute")
    assert (found.met, "at which result" in found.statement) == (None, True)
    assert verdict({"method": "nested", "series": {"MIS": {"sd": 0, "n": 9}}}, expanded=5).met is None


def test_log10_units_are_never_compared_with_the_results():
    result = evaluate(LOG10).output.result
    assert verdict(LOG10, expanded=1, basis="absolute").achieved == pytest.approx(result.high - result.value)


@pytest.mark.parametrize("document", [LOG10, MPN])
def test_a_limit_at_the_top_of_a_logarithmic_interval_leaves_one_tail(document):
    output = evaluate(document).output
    decision = evaluate({**document, "limit": {"upper": output.result.high}}).output.decision
    assert decision.probability_outside == pytest.approx(100 * stats.norm.sf(output.coverage_factor))


def test_a_frozen_estimate_judges_another_result_and_is_left_unchanged():
    first = evaluate({**COPPER, "result": 3})
    frozen = reopen(first.input_document(), first.output_document())
    applied = apply(frozen, 10, "µg/L", {"upper": 11, "rule": "four_way"})
    assert (applied.result.text, applied.decision.outcome) == ("10.0 ± 2.3 µg/L", "conditional_pass")
    assert applied.decision.probability_outside == pytest.approx(19.03966622)
    assert frozen.output == first.output


def test_other_units_of_the_same_kind_choose_their_range_once_converted():
    assert apply(evaluate(RANGES), 5000, "µg/L").result.text == "5000 ± 1000 µg/L"
    assert apply(evaluate(RANGES), 0.05, "g/L").result.text == "0.0500 ± 0.0040 g/L"


def test_another_spelling_is_the_same_unit_and_unknown_units_are_a_warning():
    assert apply(evaluate(CCIL), 20, "ug/l").result.expanded == apply(evaluate(CCIL), 20).result.expanded
    notices = apply(evaluate({**RANGES, "units": None}), 20, "mg/L").notices
    assert [notice.code for notice in notices] == ["units_unknown"]


@pytest.mark.parametrize(
    ("document", "arguments", "text"),
    [
        (MPN, (10,), "gives no interval for another result"),
        (COPPER, (math.nan,), "result: must be a finite number"),
        (COPPER, (10, None, {"uper": 1}), "limit.uper: is not a known key"),
    ],
)
def test_apply_refuses_clearly(document, arguments, text):
    with pytest.raises(InputError, match=text):
        apply(evaluate(document), *arguments)


def test_a_back_test_uses_each_results_range_and_skips_what_none_covers():
    test = back_test(evaluate(RANGES), [(5, 5.9), (5, 6.1), (500, 500), (50, 53.9), (50, 54.1)])
    assert (test.n, test.skipped, list(test.intervals)) == (4, [2], ["result"])
    assert test.intervals["result"].outcomes == [True, False, True, False]
    assert back_test(evaluate(RANGES), []).verdict == "too_few"


def test_ccils_confidence_range_is_that_of_its_result():
    output = evaluate(CCIL).output
    found = expanded_range(output)
    degrees = output.degrees_of_freedom
    assert found.units == "µg/L"
    assert found.high == pytest.approx(
        output.result.expanded * math.sqrt(degrees / stats.chi2.ppf(0.025, degrees))
    )


@pytest.mark.parametrize("bias", [-20, -52])
@pytest.mark.parametrize("units", [("mg/L", 1), ("µg/L", 1000)])
def test_decisions_and_targets_rest_on_the_bias_inclusive_figure(bias, units):
    """The chance that the true value is above L is F((C/L - R)/p), symmetric interval or not."""
    series = {"MIS": {"sd": 6, "bias": bias, "n": 20}}
    document = {"method": "nested", "report": "bias_inclusive", "units": "mg/L", "series": series}
    name, factor = units
    decision = apply(
        evaluate(document), 10 * factor, name, {"upper": 13 * factor, "rule": "guard_band"}
    ).decision
    chance = stats.t.cdf((10 / 13 - 1 - bias / 100) / (0.06 * math.sqrt(1 + 1 / 20)), 19)
    assert (decision.outcome, decision.probability_outside) == ("fail", pytest.approx(100 * chance))
    assert "k =" not in decision.statement
    assert verdict(document, expanded=20).met is False
    assert verdict({**document, "report": "sop"}, expanded=20).met is True
