import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from tests.support import example
from uncalc.methods.nested.calculation.back_test import later_spikes, leave_one_out
from uncalc.metrology.checks.back_test import back_test
from uncalc.metrology.checks.coverage import binomial_band, count_coverage
from uncalc.metrology.evaluation import evaluate

STEADY = evaluate({"method": "nested", "series": {"MIS": {"sd": 5, "n": 20}}})
TENTHS = st.integers(-900, 900).map(lambda tenths: tenths / 10)


@pytest.mark.parametrize(("held", "n"), [(0, 5), (6, 16), (19, 20), (20, 20), (1900, 2000)])
def test_the_band_is_clopper_pearson(held, n):
    exact = stats.binomtest(held, n).proportion_ci(0.98)
    assert binomial_band(held, n) == pytest.approx((100 * exact.low, 100 * exact.high))


@pytest.mark.parametrize(
    ("held", "missed", "verdict"),
    [
        (0, 0, "too_few"),
        (19, 0, "too_few"),
        (17, 3, "holds"),
        (16, 4, "holds"),
        (15, 5, "undercovers"),
        (0, 2, "undercovers"),
    ],
)
def test_verdicts(held, missed, verdict):
    """At 95 %, 4 or more misses in 20 have a chance of 1.6 %, and 5 or more of 0.26 %."""
    test = later_spikes(STEADY.output, [0] * held + [-40] * missed)
    assert (test.verdict, test.intervals["result"].outcomes) == (verdict, [True] * held + [False] * missed)


def test_an_empty_check_has_no_percentages():
    output = evaluate({**STEADY.input_document(), "check": {"deviations": []}}).output
    assert (output.check.n, output.check.result) == (0, None)


@pytest.mark.parametrize(("with_ics", "true"), [(True, 90), (False, 100)])
def test_the_spikes_own_bias_moves_the_true_value(with_ics, true):
    series = {"ICV": {"sd": 1, "bias": -10, "n": 20}, "MIS": {"sd": 2, "bias": -10, "n": 20}}
    series |= {"ICS": {"sd": 1, "n": 20}} if with_ics else {}
    test = later_spikes(evaluate({"method": "nested", "series": series}).output, [-10])
    assert test.true == pytest.approx([true])
    assert [one.held for one in test.intervals.values()] == [with_ics, 1, 1, 1]


@given(st.lists(st.integers(-150, 150), min_size=1), st.sampled_from([5, 60]))
def test_spikes_are_judged_on_the_intervals_that_a_result_is_given(deviations, sd):
    evaluation = evaluate({"method": "nested", "series": {"MIS": {"sd": sd, "bias": -9, "n": 20}}})
    at_once = later_spikes(evaluation.output, deviations)
    for name, coverage in back_test(evaluation, [(100 + one, 100) for one in deviations]).intervals.items():
        assert coverage.outcomes == at_once.intervals[name].outcomes
        assert coverage.lows == pytest.approx(at_once.intervals[name].lows)
        assert coverage.highs == pytest.approx(at_once.intervals[name].highs)


LOWER = st.fixed_dictionaries({"sd": st.integers(0, 60), "bias": st.integers(-9, 9), "n": st.integers(5, 30)})


@given(
    st.lists(TENTHS, min_size=8, max_size=14),
    st.fixed_dictionaries({}, optional=dict.fromkeys(("ICS", "ICV", "LCS"), LOWER)),
)
def test_leave_one_out_is_the_estimate_made_again_without_each_spike(spikes, lower):
    def estimate(deviations):
        return evaluate({"method": "nested", "series": {**lower, "MIS": {"deviations": deviations}}})

    whole = estimate(spikes)
    test = leave_one_out(whole.input, whole.output)
    for row, spike in enumerate(spikes):
        alone = later_spikes(estimate(spikes[:row] + spikes[row + 1 :]).output, [spike])
        for name, coverage in alone.intervals.items():
            assert test.intervals[name].lows[row] == pytest.approx(coverage.lows[0], abs=1e-5)
            assert test.intervals[name].outcomes[row] == coverage.outcomes[0]


def test_leave_one_out_beside_a_wild_result():
    spikes = [-1, 1, -1, 1, -1, 1, 0, 1e12]
    whole = evaluate({"method": "nested", "series": {"MIS": {"deviations": spikes}}})
    low = leave_one_out(whole.input, whole.output).intervals["result"].lows[-1]
    assert low == pytest.approx((1e12 + 100) * (1 - 2.446912 / 100))


@pytest.mark.parametrize("series", [{"sd": 5, "n": 20}, {"deviations": list(range(7))}])
def test_leave_one_out_needs_eight_individual_results(series):
    whole = evaluate({"method": "nested", "series": {"MIS": series}})
    assert leave_one_out(whole.input, whole.output) is None


def test_the_predicted_interval_holds_at_half_recovery_where_the_sops_do_not():
    spikes = np.random.default_rng(1).normal(-50, 4, 4000).tolist()
    whole = evaluate({"method": "nested", "series": {"MIS": {"deviations": spikes}}})
    shares = [one.percent for one in leave_one_out(whole.input, whole.output).intervals.values()]
    assert shares == pytest.approx([0, 100 * (2 * stats.norm.cdf(1.96 / 2) - 1), 95, 95], abs=2)


def test_the_notice_says_when_bias_is_the_cause():
    warnings = evaluate(example("check-back-test")["input"]).output.warnings
    [notice] = [each for each in warnings if each.code == "undercovers"]
    assert "only 6 of the 16" in notice.message
    assert "known bias of -9.0 %" in notice.message


@given(st.integers(20, 400), st.integers(0, 40), st.sampled_from([90, 95, 99]))
def test_the_sentence_agrees_with_the_band_that_it_prints(n, missed, confidence):
    true = np.full(n, 1.0)
    low = np.where(np.arange(n) < missed, 2.0, 0.0)
    statement = count_coverage(true, true, {"result": (low, low + 1.5)}, confidence).statement
    top = float(re.search(r"to ([\d.]+) %\.", statement)[1])
    assert ("does not contradict" in statement) == (top >= confidence)
