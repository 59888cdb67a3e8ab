import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

from tests.methods import qc_methods as qc
from tests.methods.qc_methods import applied, levels, message, refused_at, run
from tests.support import example

# Standard deviations of exactly 1 and 5, about means of 0 and 100.
UNIT = [-1, -1, -1, 0, 1, 1, 1]
BASE = {"low_spikes": [3 + x for x in UNIT], "long_term": [100 + 5 * x for x in UNIT]}


def ccil(**keys):
    return run("ccil", **BASE | keys)


def test_equation_2_adds_the_blank_unexpanded():
    output = ccil(blanks=[1 + 3 * x for x in UNIT], result=80)
    assert (output.s0, output.s0_from, output.blank, output.mdl) == (approx(3), "blanks", 1, approx(5.92))
    assert output.result.expanded == approx(2 * 5 + 1)


@pytest.mark.parametrize(("mean", "blank"), [(0.19, 0), (0.21, 0.21), (-3, 0)])
def test_the_blank_counts_from_a_fifth_of_s0(mean, blank):
    output = ccil(blanks=[mean + x / 2 for x in UNIT])
    assert output.blank == approx(blank)
    assert ("negative_blank" in levels(output)) == (mean < 0)


def test_non_detects_enter_no_figure_and_keep_their_positions():
    output = ccil(blanks=["ND", "<0.5", *[2 * x for x in UNIT], 50])
    assert output.s0 == approx(np.std([2 * x for x in UNIT] + [50], ddof=1))
    assert (output.blanks.non_detects, output.blanks.outliers) == ([0, 1], [9])
    assert levels(output)["non_detects"] == levels(output)["outliers"] == "warning"


def test_pairs_under_the_cutoff_are_left_out():
    pairs = [[0.68, 0.72], [0.6, 0.7], [0, 0], [9, 11]]
    output = ccil(duplicates=pairs, mdl=0.07)
    assert output.duplicates.left_out == [1, 2]
    assert output.duplicates.standard == approx(math.sqrt(((4 / 0.7) ** 2 + 20**2) / 4))
    assert ccil(duplicates=pairs, mdl=0.07, mdl_multiple=0).duplicates.left_out == [2]


def test_precision_is_compared_over_thirds_of_the_pairs():
    pairs = [[c * (1 - d), c * (1 + d)] for c, d in [(900, 0.01), (20, 0.1), (200, 0.02)] for _ in range(8)]
    output = ccil(duplicates=pairs)
    assert [level.standard for level in output.duplicates.levels] == approx(np.array([20, 4, 2]) / 2**0.5)
    assert "precision_varies" in levels(output)
    assert "precision_varies" not in levels(ccil(duplicates=[[c * 0.9, c * 1.1] for c in range(20, 50)]))


def test_single_batches_that_scatter_more_clamp_the_long_term_component():
    output = ccil(duplicates=[[90, 110]], single_batches=[[100 + 6 * x for x in UNIT]])
    assert output.long_term.standard == 0
    assert "clamped" in levels(output)


def test_bias_is_reported_apart():
    output = ccil(reference=125, reference_standard=1)
    assert output.bias == approx(-20)
    assert output.trueness.standard == approx(math.sqrt(25 / 7 + 1) / 1.25)
    assert output.standard == approx(5)
    assert "significant_bias" in levels(output)


def test_students_t_follows_the_concentration():
    document = {"method": "ccil", **BASE, "coverage_factor": "student"}
    output = ccil(coverage_factor="student", result=20)
    assert (output.degrees_of_freedom, output.distribution) == (approx(12), "student")
    assert output.result.expanded == approx(stats.t.ppf(0.975, 12) * math.sqrt(2))
    assert applied(document, 20).result == output.result
    assert applied(document, 0).result.expanded == approx(stats.t.ppf(0.975, 6))


def test_a_later_result_does_not_gain_from_another_samples_replicates():
    document = example("ccil-averaged-result")["input"]
    theta = math.hypot(8.826830622, 6.524476753, 1.2)
    assert applied(document, 2).result.expanded == approx(
        2 * math.hypot(0.0026367368, theta / 50) + 0.026 / 12
    )


def test_the_outlier_notice_gives_the_figure_without_it():
    values = [*BASE["long_term"], 200]
    assert "would be 10.0 %" in message(ccil(long_term=values), "outliers")


@pytest.mark.parametrize(
    ("keys", "code"),
    [
        ({"long_term": [5] * 7}, "no_scatter"),
        ({"low_spikes": [1, 2]}, "short_series"),
        ({"blanks": [1]}, "short_series"),
        ({"duplicates": [[0, 0]]}, "no_usable_duplicates"),
        ({"duplicates": []}, "no_duplicates"),
        ({"result": 1}, "reaches_zero"),
        ({"result": -1}, "below_mdl"),
        ({"replicates": [4, 4]}, "no_scatter"),
        ({"mdl": 20}, "low_long_term"),
    ],
)
def test_notices(keys, code):
    assert code in levels(ccil(**keys))


@pytest.mark.parametrize(
    ("keys", "place"),
    [
        ({"low_spikes": None}, "low_spikes"),
        ({"low_spikes": None, "blanks": ["ND", "ND", 1]}, "blanks"),
        ({"blanks": [1, "0,5"]}, "blanks.1"),
        ({"long_term": [1]}, "long_term"),
        ({"long_term": [0.1, 0.2, -0.3]}, "long_term"),
        ({"single_batches": [[1, 2]]}, "single_batches"),
        ({"single_batches": [[1, 2]], "duplicates": [[1, 2]]}, "single_batches"),
        ({"single_batches": [[1]], "duplicates": [[90, 99]]}, "single_batches.0"),
        ({"replicates": [1, 2], "result": 1}, "replicates"),
        ({"replicates": [1]}, "replicates"),
        ({"reference_standard": 1}, "reference"),
    ],
)
def test_errors_name_their_place(keys, place):
    assert refused_at("ccil", **BASE | keys) == place


@given(st.floats(1e-6, 1e6))
def test_a_change_of_units_scales_the_interval(scale):
    case = example("ccil-trace-metal")
    keys = ("result", "low_spikes", "blanks", "duplicates", "long_term")
    output = run("ccil", **{key: (np.array(case["input"][key]) * scale).tolist() for key in keys})
    assert output.result.expanded == approx(case["expected"]["result.expanded"] * scale)


@settings(max_examples=200)
@given(
    st.fixed_dictionaries(
        {"method": st.just("ccil"), "long_term": qc.series, "blanks": st.lists(qc.figures | st.just("ND"))},
        optional={
            **qc.common,
            "low_spikes": qc.series,
            "duplicates": qc.pairs,
            "single_batches": st.lists(qc.series, max_size=2),
            "replicates": qc.series,
            "reference": qc.counts,
        },
    )
)
def test_any_data_give_sound_figures_or_a_named_error(document):
    qc.assert_sound_or_refused(document)


@pytest.mark.parametrize(
    ("level", "keys", "expected"),
    [
        (3, {}, None),
        (16, {}, None),
        (770 * 1.64, {}, "warning"),
        (770, {"blanks": [2 * x for x in UNIT]}, "note"),
        (3, {"mdl": 10}, "warning"),
    ],
)
def test_low_spikes_far_from_the_mdl_are_remarked_on(level, keys, expected):
    assert levels(ccil(low_spikes=[level + x for x in UNIT], **keys)).get("spike_level") == expected


@pytest.mark.parametrize(("correction", "error"), [("long_term", 3 / 7**0.5), ("batch", 3)])
def test_corrected_results_take_the_corrections_error_and_no_blank(correction, error):
    output = ccil(blanks=[5 + 3 * x for x in UNIT], blank_correction=correction, result=0)
    assert (output.blank, output.result.expanded) == (0, approx(2 * math.hypot(3, error)))
    assert refused_at("ccil", **BASE, blank_correction=correction) == "blanks"


def test_spikes_made_from_the_calibration_standards_need_their_term():
    assert levels(ccil())["independence_unknown"] == "note"
    assert levels(ccil(independent=False))["not_independent"] == "warning"
    for answered in (ccil(independent=True), ccil(independent=False, calibration_rsd=12)):
        assert not {"independence_unknown", "not_independent"} & set(levels(answered))
    assert answered.standard == approx(13)
    assert refused_at("ccil", **BASE, independent=True, calibration_rsd=2) == "calibration_rsd"


def test_dilution_multiplies_the_constant_terms():
    output = ccil(blanks=[1 + x for x in UNIT], result=400, dilution=50, quantitation_limit=1000)
    assert output.reported.result.expanded == approx(2 * math.hypot(50 * 1, 0.05 * 400) + 50 * 1)
    assert "outside_range" not in levels(output)
    assert levels(ccil(result=50, dilution=50))["below_mdl"] == "warning"
