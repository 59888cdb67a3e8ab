import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

from tests.methods import qc_methods as qc
from tests.methods.qc_methods import applied, levels, message, refused_at, run

# An RSD of exactly 30 %.
SERIES = [7, 7, 7, 10, 13, 13, 13]


def toxicity(**keys):
    return run("toxicity", **keys)


def test_tests_are_weighted_by_their_replicates():
    output = toxicity(tests=[SERIES, [0, 0, 0], [40]], coverage_factor="student")
    assert output.biological_response == approx(math.sqrt(6 * 900 / 8))
    assert output.coverage_factor == approx(stats.t.ppf(0.975, 8))
    assert "alone give 30.0 %" in message(output, "uniform_tests")
    assert "single_results" in levels(output)


@pytest.mark.parametrize(
    ("other", "included", "standard"),
    [(9.9, [True, False], 30), (10, [True, True], math.sqrt(1000)), (91, [False, True], 91)],
)
def test_the_one_third_rule(other, included, standard):
    output = toxicity(tests=[SERIES] * 2, other=[{"name": "Storage", "standard": other}])
    assert [term.included for term in output.terms] == included
    assert output.standard == approx(standard)


@pytest.mark.parametrize("keys", [{"reference_toxicant": SERIES}, {"tests": [SERIES]}])
def test_a_reference_toxicant_stands_as_one_group_with_a_caution(keys):
    assert levels(toxicity(**keys)) == {"reference_toxicant": "warning"}
    assert applied({"method": "toxicity", **keys}, 50).result.text == "50 ± 30"


def test_replicated_tests_come_before_the_toxicant():
    output = toxicity(tests=[[9, 10, 11]] * 3, reference_toxicant=SERIES)
    assert (output.standard, levels(output)) == (approx(10), {"toxicant_not_used": "note"})


def test_an_outlying_toxicant_result_is_flagged():
    assert "would be 60.0 %" in message(toxicity(reference_toxicant=[*SERIES, 90]), "outliers")


def test_no_scatter_and_no_effect_never_print_a_zero_uncertainty():
    output = toxicity(tests=[[0, 0], [100, 100]], result=0)
    assert output.result.text == "0"
    assert {"no_scatter", "zero_result", "short_series"} <= set(levels(output))


@pytest.mark.parametrize(
    ("keys", "place"),
    [
        ({}, "tests"),
        ({"tests": [[1], [2]]}, "tests"),
        ({"tests": [[1, 2], []]}, "tests.1"),
        ({"tests": [[1, -1]]}, "tests.0.1"),
        ({"reference_toxicant": [1]}, "reference_toxicant"),
    ],
)
def test_errors_name_their_place(keys, place):
    assert refused_at("toxicity", **keys) == place


@settings(max_examples=150)
@given(
    st.lists(st.lists(qc.counts, min_size=1, max_size=6), max_size=4),
    st.fixed_dictionaries({}, optional=qc.common),
)
def test_any_data_give_sound_figures_or_a_named_error(tests, keys):
    qc.assert_sound_or_refused({"method": "toxicity", "tests": tests, **keys})


def test_two_outliers_that_hide_each_other_are_found():
    series = [99, 100, 101, 100, 99.5, 100.5, 100, 101, 99, 100, 130, 130.5]
    output = toxicity(reference_toxicant=series)
    assert (output.outliers, output.masked_outliers) == ([], [10, 11])
    assert "outliers" in [notice.code for notice in output.warnings]
