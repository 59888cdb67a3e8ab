import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

from tests.methods.qc_methods import levels, message, refused_at, run

COMPLETE = {
    "sources": [{"name": "Incubation", "control": "Logged twice a day"}],
    "performance": "Every proficiency sample of the year was right.",
    "false_positive": {"errors": 2, "n": 100},
    "false_negative": {"rate": 0.5, "source": "the manufacturer"},
}


def test_a_complete_statement_has_rates_and_no_uncertainty():
    output = run("statement", **COMPLETE)
    assert (output.standard, output.expanded, output.notices) == (None, None, [])
    assert output.false_positive.text == "2.0 % (2 of 100; 95 % confidence limits 0.24 to 7.0 %)"
    assert output.false_negative.text == "0.5 % (stated by the manufacturer)"


@given(st.integers(1, 500), st.floats(0, 1), st.sampled_from([90, 95, 99]))
def test_limits_are_the_exact_binomial_ones(n, share, confidence):
    errors = round(n * share)
    rate = run("statement", false_negative={"errors": errors, "n": n}, confidence=confidence).false_negative
    exact = stats.binomtest(errors, n).proportion_ci(confidence / 100, "exact")
    assert (rate.low, rate.high) == approx((100 * exact.low, 100 * exact.high), abs=1e-7)


@pytest.mark.parametrize(
    ("specification", "expected"),
    [(1.9, {"rate_over_specification": "warning"}), (2, {"rate_not_shown": "note"}), (8, {})],
)
def test_a_rate_is_judged_against_its_specification(specification, expected):
    rate = {"errors": 2, "n": 100, "specification": specification}
    assert levels(run("statement", **COMPLETE | {"false_positive": rate})) == expected


def test_an_empty_statement_says_what_it_lacks():
    assert set(levels(run("statement"))) == {"no_sources", "no_performance", "no_rate"}


def test_a_reference_method_must_specify_three_things():
    output = run(
        "statement", kind="reference_method", reference_method="NIOSH 7400", reporting="Fibres per mL"
    )
    assert "NIOSH 7400" in output.statement
    assert "acceptance limits" in message(output, "conditions_not_shown")
    assert "reported" not in message(output, "conditions_not_shown")


@pytest.mark.parametrize(
    ("keys", "place"),
    [
        ({"result": 1}, "result"),
        ({"kind": "reference_method"}, "reference_method"),
        ({"false_positive": {"errors": 3, "n": 2}}, "false_positive.errors"),
        ({"false_positive": {"errors": 0, "n": 0}}, "false_positive.n"),
        ({"false_positive": {"errors": 3}}, "false_positive.n"),
        ({"false_negative": {"rate": 3}}, "false_negative.source"),
        ({"false_negative": {"rate": 3, "n": 9}}, "false_negative.rate"),
    ],
)
def test_errors_name_their_place(keys, place):
    assert refused_at("statement", **keys) == place
