import math
import re
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from tests.support import assert_expected, at_path, example, example_names
from uncalc.errors import InputError
from uncalc.metrology.checks.decision import decide, probability_text
from uncalc.metrology.documents import Interval, Limit, Output
from uncalc.metrology.evaluation import evaluate
from uncalc.metrology.intervals import absolute_interval, factor_interval

OUTPUT = Output(method="any", basis="absolute", standard=1, expanded=2, coverage_factor=2, confidence=95)
RULES = ("simple", "guard_band", "four_way")


def outcomes(result, **limits):
    return tuple(decide(Limit(rule=rule, **limits), result, OUTPUT)[0].outcome for rule in RULES)


@pytest.mark.parametrize("name", example_names("check-"))
def test_examples(name):
    case = example(name)
    output = evaluate(case["input"]).output_document()
    exact = {path: value for path, value in case["expected"].items() if isinstance(value, str | None)}
    assert {path: at_path(output, path) for path in exact} == exact
    assert_expected(output, {path: value for path, value in case["expected"].items() if path not in exact})


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        (7, ("pass", "pass", "pass")),
        (8, ("pass", "pass", "pass")),
        (9, ("pass", "fail", "conditional_pass")),
        (10, ("pass", "fail", "conditional_pass")),
        (11, ("fail", "fail", "conditional_fail")),
        (12, ("fail", "fail", "conditional_fail")),
        (13, ("fail", "fail", "fail")),
    ],
)
def test_the_three_rules_on_either_side(value, expected):
    assert outcomes(absolute_interval(value, 2, None), upper=10) == expected
    assert outcomes(absolute_interval(-value, 2, None), lower=-10, upper=50) == expected


def test_binary_residue_does_not_fail_a_result():
    assert outcomes(absolute_interval(0.1, 0.2, None), upper=0.3) == ("pass", "pass", "pass")


@given(st.floats(-20, 20), st.floats(0.1, 10), st.sampled_from([None, 4.7, 19]))
def test_probability_outside_two_limits(value, expanded, degrees):
    output = OUTPUT.model_copy(update={"distribution": "student", "degrees_of_freedom": degrees})
    decision, _ = decide(Limit(lower=-5, upper=8), absolute_interval(value, expanded, None), output)
    shape = stats.t(int(degrees), value, expanded / 2) if degrees else stats.norm(value, expanded / 2)
    assert decision.probability_outside == pytest.approx(100 * (shape.cdf(-5) + shape.sf(8)))


def test_an_asymmetric_interval_is_judged_on_logarithms():
    result = Interval(value=100, expanded=None, low=25, high=400, text="100 (25 to 400)")
    decision, _ = decide(Limit(lower=0, upper=200), result, OUTPUT)
    assert decision.probability_outside == pytest.approx(100 * stats.lognorm(math.log(2), scale=100).sf(200))


def test_a_greater_than_result_never_passes_an_upper_limit():
    result = Interval(value=700, expanded=None, low=700, high=None, text="700 or more")
    assert outcomes(result, upper=1000) == ("fail", "fail", "conditional_fail")
    assert outcomes(result, upper=500) == ("fail", "fail", "fail")
    assert outcomes(result, lower=500) == ("pass", "pass", "pass")
    assert decide(Limit(upper=1000), result, OUTPUT)[0].probability_outside is None


def test_no_uncertainty_gives_no_probability():
    decision, _ = decide(Limit(upper=1), absolute_interval(0, 0, None), OUTPUT)
    assert (decision.outcome, decision.probability_outside) == ("pass", None)
    assert "no stated uncertainty" in decision.statement


def test_the_statement_names_the_result_the_limit_the_risk_and_the_rule():
    statement = evaluate(
        {**example("check-action-level")["input"], "units": "mg/L"}
    ).output.decision.statement
    assert statement.startswith("Conditional pass.")
    for words in ("10.0 ± 2.3 mg/L (k = 2.09)", "upper limit of 11 mg/L", "19 %", "(ILAC G8): four outcomes"):
        assert words in statement


@pytest.mark.parametrize(("upper", "warned"), [(11, True), (13, False)])
def test_a_known_bias_that_would_change_the_outcome_is_a_warning(upper, warned):
    series = {"MIS": {"sd": 2, "bias": -20, "n": 20}}
    output = evaluate({"method": "nested", "series": series, "result": 10, "limit": {"upper": upper}}).output
    assert output.decision.outcome == "pass"
    assert ("bias_changes_decision" in [notice.code for notice in output.warnings]) is warned


@pytest.mark.parametrize(
    ("change", "text"),
    [
        ({"limit": {}}, "limit: needs an upper limit"),
        ({"limit": {"lower": 3, "upper": 2}}, "limit.lower: is 3, which is above"),
        ({"result": None}, "limit: has no result"),
    ],
)
def test_errors(change, text):
    with pytest.raises(InputError, match=text):
        evaluate({**example("check-action-level")["input"], **change})


def test_a_probability_never_reads_as_certain():
    texts = [probability_text(p) for p in (0, 2.54, 19.04, 99.6, 100)]
    assert texts == ["under 0.1 %", "2.5 %", "19 %", "99.6 %", "over 99.9 %"]


@pytest.mark.parametrize("side", ["lower", "upper"])
def test_a_figure_on_an_exclusive_limit_fails(side):
    on_it = absolute_interval(10, 2, None)
    assert outcomes(on_it, **{side: 10}) == ("pass", "fail", "conditional_pass")
    assert outcomes(on_it, **{side: 10}, exclusive=True) == ("fail", "fail", "conditional_fail")
    end = 8 if side == "lower" else 12
    assert outcomes(on_it, **{side: end}, exclusive=True) == ("pass", "fail", "conditional_pass")


@pytest.mark.parametrize(("value", "outcome", "shown"), [(8.354, "pass", "5.0 %"), (8.356, "fail", "5.01 %")])
def test_a_guard_band_for_a_risk_lies_at_that_quantile(value, outcome, shown):
    """At a risk of 5 % it is 1.645 standard uncertainties wide."""
    decision, _ = decide(
        Limit(upper=10, rule="guard_band", risk=5), absolute_interval(value, 2, None), OUTPUT
    )
    assert decision.outcome == outcome
    assert f"does not conform is {shown}" in decision.statement


def test_a_risk_needs_a_guard_band():
    with pytest.raises(InputError, match=r"limit\.risk"):
        decide(Limit(upper=10, risk=5), absolute_interval(1, 2, None), OUTPUT)


@given(st.integers(9000, 11000), st.integers(1, 1500), st.booleans(), st.booleans())
def test_the_figures_in_a_statement_give_its_outcome(value, expanded, exclusive, lopsided):
    value, expanded = value / 1000, expanded / 1000 + 0.0004
    result = (
        factor_interval(value, 1 + expanded / 10, None)
        if lopsided
        else absolute_interval(value, expanded, None)
    )
    limit = Limit(upper=10.05, rule="four_way", exclusive=exclusive)
    decision, _ = decide(limit, result, OUTPUT)
    printed = re.search(r"The result, (.*) \(k", decision.statement)[1]
    shown, *rest = map(Decimal, re.findall(r"[\d.]+", printed))
    low, high = rest if lopsided else (shown - rest[0], shown + rest[0])
    over = [
        figure >= Decimal("10.05") if exclusive else figure > Decimal("10.05")
        for figure in (low, shown, high)
    ]
    assert decision.outcome == ["pass", "conditional_pass", "conditional_fail", "fail"][sum(over)]
