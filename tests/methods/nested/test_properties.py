import json
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from uncalc.errors import InputError
from uncalc.methods.nested.calculation.arithmetic import steps
from uncalc.methods.nested.presentation import PRESENTATION
from uncalc.metrology.evaluation import evaluate


def deviations(fewest):
    return st.lists(st.integers(-600, 600).map(lambda tenths: tenths / 10), min_size=fewest, max_size=25)


@given(
    st.fixed_dictionaries(
        {"LCS": deviations(7)}, optional={name: deviations(0) for name in ("ICS", "ICV", "MIS")}
    ),
    st.floats(50, 99.99),
)
def test_the_back_out_agrees_with_its_closed_form(columns, confidence):
    """The components up to a series add up to the largest variance so far, and the recoveries telescope."""
    series = {name: {"deviations": values} for name, values in columns.items()}
    output = evaluate({"method": "nested", "series": series, "confidence": confidence, "result": 3}).output
    used = {name: np.array(values) for name, values in columns.items() if len(values) >= 7}
    variance = {name: values.var(ddof=1) for name, values in used.items()}
    top = used.get("MIS", used["LCS"])
    total, recovery = max(variance.values()), 100 + top.mean()
    tied = [name for name in used if variance[name] == pytest.approx(total, rel=1e-12, abs=1e-20)]
    k = stats.t.ppf(0.5 + confidence / 200, min(len(used[name]) for name in tied) - 1)
    if "ICS" in used and "ICV" in used:
        total -= max(0, variance["ICV"] - variance["ICS"])
        recovery *= (100 + used["ICS"].mean()) / (100 + used["ICV"].mean())
    h = stats.t.ppf(0.5 + confidence / 200, len(top) - 1) * top.std(ddof=1) / (100 + top.mean())
    h *= math.sqrt(1 + 1 / len(top))

    assert output.standard**2 == pytest.approx(total, abs=1e-8)
    assert output.coverage_factor == pytest.approx(k)
    assert output.bias == pytest.approx(recovery - 100, abs=1e-9)
    assert output.predicted.low == pytest.approx(300 / recovery / (1 + h))


NUMBER = st.one_of(st.integers(-3, 120), st.floats(-1e100, 1e100), st.sampled_from([5e-324, 1e-300, -100]))
NUMBERS = st.one_of(st.lists(NUMBER, max_size=9), st.lists(st.floats(1, 150), min_size=7, max_size=9))
SUMMARY = st.fixed_dictionaries({"sd": NUMBER.map(abs), "n": st.integers(0, 30)}, optional={"bias": NUMBER})
LABORATORY = st.one_of(
    SUMMARY,
    st.fixed_dictionaries({"deviations": NUMBERS}),
    st.fixed_dictionaries({"recoveries": NUMBERS}),
    st.fixed_dictionaries({"measured": NUMBERS, "reference": NUMBER.map(abs)}),
    st.fixed_dictionaries({"limits": st.tuples(NUMBER, NUMBER).map(sorted), "n": st.integers(0, 30)}),
)
PAIRS = st.fixed_dictionaries({"pairs": st.lists(st.tuples(NUMBER.map(abs), NUMBER.map(abs)), max_size=9)})
SERIES = st.fixed_dictionaries(
    {"MIS": LABORATORY},
    optional={
        **dict.fromkeys(("ICS", "ICV", "LCS"), LABORATORY),
        "FSR": PAIRS | SUMMARY,
        "SFS": st.fixed_dictionaries({"measured": NUMBERS}) | SUMMARY,
    },
)


@settings(max_examples=200)
@given(SERIES, NUMBER, st.sampled_from(["sop", "bias_inclusive"]), st.sampled_from([0, 3]))
def test_any_figures_give_a_finite_output_or_a_named_error(series, result, report, other):
    more = {"report": report, "other": [{"name": "Sieving", "standard": other}], "limit": {"upper": 50}}
    try:
        evaluation = evaluate({"method": "nested", "series": series, "result": result, **more})
    except InputError as error:
        assert error.problems
        return
    json.dumps(evaluation.output_document(), allow_nan=False)
    assert evaluation.output.result.low <= result <= evaluation.output.result.high
    assert not evaluation.output.result.text.endswith("± 0")
    assert 0 <= (evaluation.output.decision.probability_outside or 0) <= 100
    assert PRESENTATION.headline(evaluation)
    assert all(step.answer for step in steps(evaluation.input, evaluation.output))
