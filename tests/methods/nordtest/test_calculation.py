import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

from tests.methods import qc_methods as qc
from tests.methods.qc_methods import applied, levels, message, refused_at, run
from uncalc.errors import InputError
from uncalc.metrology.evaluation import apply, evaluate

# A mean of 50 and a standard deviation of exactly 2.
CONTROL = [48] * 4 + [50] + [52] * 4
MATERIAL = {"certified": 40, "certified_standard": 1, "mean": 50, "sd": 2, "n": 9}
COMPARISONS = [
    {"result": 13, "reference": 10, "reference_standard": 1},
    {"result": 16, "reference": 20, "reference_standard": 3},
]
RANGES = [
    {"low": 0, "high": 30, "basis": "absolute", "control_sd": 1},
    {"low": 30, "high": 1000, "control_sd": 3},
    {"low": 2000, "published": {"standard": 2, "source": "A collaborative study"}},
]


def nordtest(**keys):
    return run("nordtest", **keys)


@pytest.mark.parametrize(
    ("basis", "within", "bias"),
    [("relative", 4, math.sqrt(25**2 + 16 / 9 + 2.5**2)), ("absolute", 2, math.sqrt(100 + 4 / 9 + 1))],
)
def test_one_material_from_results_or_their_summary(basis, within, bias):
    for material in (MATERIAL, {"certified": 40, "certified_standard": 1, "results": CONTROL}):
        output = nordtest(basis=basis, control=CONTROL, reference_material=material)
        assert (output.within_lab, output.bias_standard) == approx((within, bias))
        assert levels(output) == {"large_bias": "note"}


@pytest.mark.parametrize(("basis", "variance"), [("relative", 650 + 12.5**2), ("absolute", 12.5 + 4)])
def test_comparisons_take_the_mean_of_the_references_uncertainties(basis, variance):
    output = nordtest(
        basis=basis, control_sd=1, comparisons=COMPARISONS, other=[{"name": "x", "standard": 2}]
    )
    assert output.standard == approx(math.sqrt(1 + variance + 4))
    assert "short_series" in levels(output)


@pytest.mark.parametrize(
    ("basis", "variance"), [("relative", (400 + 100) / 4), ("absolute", (4 + 4 + 0) / 6)]
)
def test_duplicates_with_a_pair_of_zeros(basis, variance):
    output = nordtest(basis=basis, duplicates=[[9, 11], [0, 0], [21, 19]], between_batch_sd=3)
    assert output.within_lab == approx(math.sqrt(variance + 9))
    assert "zero_pairs" in levels(output)


def test_students_t_at_the_effective_degrees_of_freedom():
    output = nordtest(basis="absolute", control=CONTROL, comparisons=COMPARISONS, coverage_factor="student")
    degrees = (4 + 12.5 + 4) ** 2 / (16 / 8 + 12.5**2 / 2)
    assert output.degrees_of_freedom == approx(degrees)
    assert output.coverage_factor == approx(stats.t.ppf(0.975, int(degrees)))


@pytest.mark.parametrize(("value", "expanded"), [(0, 2), (29.9, 2), (30, 1.8), (1000, 60), (1e4, 400)])
def test_a_result_takes_its_own_range(value, expanded):
    assert nordtest(ranges=RANGES, result=value).result.expanded == approx(expanded)
    assert applied({"method": "nordtest", "ranges": RANGES}, value).result.expanded == approx(expanded)


@pytest.mark.parametrize("value", [-1, 1500])
def test_a_result_outside_every_range_gets_no_figure(value):
    with pytest.raises(InputError, match="0 to 30; 30 to 1000; 2000 and above"):
        applied({"method": "nordtest", "ranges": RANGES}, value)


def test_a_limit_is_judged_with_the_figures_of_the_results_own_range():
    ranges = [{"high": 60, "basis": "absolute", "control": CONTROL}, {"low": 60, "control_sd": 3}]
    made = evaluate({"method": "nordtest", "ranges": ranges, "coverage_factor": "student"})
    decision = apply(made, 50, limit={"upper": 53}).decision
    assert decision.probability_outside == approx(100 * stats.t.sf(1.5, 8))


def test_the_headline_is_the_results_range_or_the_largest_percentage():
    assert (nordtest(ranges=RANGES).range, nordtest(ranges=RANGES).expanded) == (1, 6)
    assert nordtest(ranges=RANGES, result=5).basis == "absolute"
    assert nordtest(ranges=RANGES, result=3000).likely_overestimate


def test_a_range_takes_the_documents_basis_unless_it_names_one():
    assert [r.basis for r in nordtest(basis="absolute", ranges=RANGES).ranges] == ["absolute"] * 3


@pytest.mark.parametrize(("usual", "outliers"), [(5, []), (6, [6])])
def test_pairs_are_tested_for_outliers_from_seven(usual, outliers):
    output = nordtest(duplicates=[[99, 101]] * usual + [[80, 120]])
    assert output.ranges[0].duplicates.outliers == outliers


def test_the_outlier_notice_gives_the_figure_without_it():
    assert "would be 8.0 %" in message(nordtest(control=[*CONTROL, 90]), "outliers")


@pytest.mark.parametrize(("n", "short"), [(20, True), (21, False)])
def test_more_than_twenty_pairs_are_wanted(n, short):
    assert ("short_series" in levels(nordtest(duplicates=[[9, 11]] * n))) == short


@pytest.mark.parametrize(
    ("keys", "code"),
    [
        ({"control": CONTROL}, "no_bias"),
        ({"control": CONTROL[:7]}, "short_series"),
        ({"control": [3, 3], "reference_material": MATERIAL}, "no_scatter"),
        ({"control": CONTROL, "duplicates": [[1, 2]]}, "double_counting"),
        ({"duplicates": [[1, 2]]}, "no_between_batch"),
        ({"between_batch_sd": 1}, "no_repeatability"),
        ({"control_sd": 1, "result": 0}, "zero_result"),
        ({"control_sd": 1, "coverage_factor": "student"}, "unknown_degrees"),
        ({"published": {"standard": 9, "source": "A study"}}, "published_reproducibility"),
        ({"ranges": [{"high": 10, "control": CONTROL}]}, "data_outside_range"),
    ],
)
def test_notices(keys, code):
    assert code in levels(nordtest(**keys))


@pytest.mark.parametrize(
    ("keys", "place"),
    [
        ({}, "control"),
        ({"control": [1]}, "control"),
        ({"control": CONTROL, "control_sd": 1}, "control_sd"),
        ({"control_sd": 1, "between_batch_sd": 1}, "between_batch_sd"),
        ({"control_sd": 1, "reference_material": MATERIAL, "comparisons": COMPARISONS}, "comparisons"),
        ({"control_sd": 1, "published": {"standard": 9, "source": "A study"}}, "published"),
        (
            {"control_sd": 1, "reference_material": MATERIAL | {"certified": 0}},
            "reference_material.certified",
        ),
        ({"control_sd": 1, "reference_material": MATERIAL | {"sd": None}}, "reference_material.sd"),
        ({"control_sd": 1, "reference_material": MATERIAL | {"results": [1, 2]}}, "reference_material.mean"),
        ({"control_sd": 1, "comparisons": [COMPARISONS[0] | {"reference": 0}]}, "comparisons.0.reference"),
        ({"duplicates": [[0, 0]]}, "duplicates"),
        ({"duplicates": [[1, 2], [-1, 1]]}, "duplicates.1"),
        ({"ranges": RANGES, "control_sd": 1}, "control_sd"),
        ({"ranges": RANGES[::-1]}, "ranges.1.low"),
        ({"ranges": [{"low": 2, "high": 2, "control_sd": 1}]}, "ranges.0.high"),
        ({"ranges": [RANGES[0], {"low": 30}]}, "ranges.1.control"),
        ({"ranges": RANGES, "result": 1500}, "result"),
    ],
)
def test_errors_name_their_place(keys, place):
    assert refused_at("nordtest", **keys) == place


_material = st.fixed_dictionaries(
    {"certified": qc.figures, "certified_standard": qc.counts, "results": qc.series}
)
_comparison = st.fixed_dictionaries(
    {"result": qc.figures, "reference": qc.figures, "reference_standard": qc.counts}
)


@settings(max_examples=200)
@given(
    st.fixed_dictionaries(
        {"method": st.just("nordtest"), "basis": st.sampled_from(["relative", "absolute"])},
        optional={
            **qc.common,
            "control": qc.series,
            "duplicates": qc.pairs,
            "reference_material": _material,
            "comparisons": st.lists(_comparison, max_size=3),
        },
    )
)
def test_any_data_give_sound_figures_or_a_named_error(document):
    qc.assert_sound_or_refused(document)


@pytest.mark.parametrize("standard", [0, 0.1])
def test_reference_values_with_no_uncertainty_are_remarked_on(standard):
    comparison = {"result": 9.8, "reference": 10, "reference_standard": standard}
    output = evaluate({"method": "nordtest", "control_sd": 2, "comparisons": [comparison]}).output
    assert ("exact_reference" in [notice.code for notice in output.notices]) == (standard == 0)


@pytest.mark.parametrize(
    ("printed", "standard"),
    [
        ({"reproducibility_sd": 8}, 2),
        ({"reproducibility_rsd": 16}, 2),
        ({"reproducibility_sd": 8, "robust": True}, 2.5),
    ],
)
def test_a_proficiency_round_is_taken_as_printed(printed, standard):
    comparisons = [{"result": 50, "reference": 50, "participants": 16, **printed}]
    assert nordtest(basis="absolute", control_sd=1, comparisons=comparisons).bias_standard == approx(standard)


@pytest.mark.parametrize(
    ("keys", "place"),
    [
        ({}, "reference_standard"),
        ({"reproducibility_sd": 1}, "participants"),
        ({"reference_standard": 1, "reproducibility_sd": 1, "participants": 9}, "reference_standard"),
        ({"reference_standard": 1, "participants": 9}, "reference_standard"),
    ],
)
def test_a_references_uncertainty_is_given_in_one_way(keys, place):
    comparisons = [{"result": 50, "reference": 50, **keys}]
    assert refused_at("nordtest", control_sd=1, comparisons=comparisons) == f"comparisons.0.{place}"


@pytest.mark.parametrize("sd", [3, 5, 6, 20])
def test_control_samples_are_pooled_and_tested_for_equal_scatter(sd):
    other = [100 - sd] * 8 + [100] + [100 + sd] * 8
    output = nordtest(
        basis="absolute", controls=[{"name": "A", "results": CONTROL}, {"name": "B", "results": other}]
    )
    assert output.within_lab == approx(math.sqrt((8 * 4 + 16 * sd**2) / 24))
    assert output.degrees_of_freedom == approx(24)
    assert ("controls_differ" in levels(output)) == (
        stats.bartlett([*map(float, CONTROL)], [*map(float, other)]).pvalue < 0.01
    )


@pytest.mark.parametrize(
    ("own", "codes"),
    [
        ({}, {"published_unchecked"}),
        ({"own_sd": 3, "own_n": 9}, {"published_unchecked"}),
        # The limits are 3 √(15.507/8) = 4.18, and 2 √(25 - 9 + 1) = 8.25 for an own sd of 3.
        ({"own_sd": 4.1, "own_n": 9, "own_bias": 0}, set()),
        ({"own_sd": 4.2, "own_n": 9, "own_bias": 0}, {"published_not_met"}),
        ({"own_sd": 3, "own_n": 9, "own_bias": -8.2}, set()),
        ({"own_sd": 3, "own_n": 9, "own_bias": -8.3}, {"published_not_met"}),
    ],
)
def test_the_laboratory_is_checked_against_a_published_figure(own, codes):
    output = nordtest(published={"standard": 5, "repeatability": 3, "source": "A study", **own})
    assert (output.standard, {notice.code for notice in output.warnings}) == (5, codes)


def test_an_absolute_figure_applies_up_to_three_times_its_data():
    output = nordtest(basis="absolute", control=CONTROL, reference_material=MATERIAL, result=151)
    assert (output.levels.low, output.levels.high, output.applies_to.high) == (40, 50, 150)
    assert levels(output)["outside_range"] == "warning"
    assert nordtest(basis="absolute", control_sd=1).applies_to is None
    assert nordtest(control=CONTROL, quantitation_limit=2).applies_to.low == 2


def test_a_diluted_result_takes_the_range_in_which_it_was_measured():
    output = nordtest(ranges=RANGES, result=500, dilution=50)
    assert output.result.expanded == output.reported.result.expanded == approx(2 * 1 * 50)
