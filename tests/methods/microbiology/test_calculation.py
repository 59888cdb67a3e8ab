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
from uncalc.errors import InputError
from uncalc.metrology.evaluation import evaluate

GROUPS = [[8, 12], [19, 20], [45, 55], [0, 0], [140, 160]]


def document(groups=GROUPS, **keys):
    return {"method": "microbiology", "components": [{"name": "Duplicates", "groups": groups}], **keys}


def counts(groups=GROUPS, **keys):
    return run(**document(groups, **keys))


def test_groups_of_unequal_size_are_pooled_by_their_degrees_of_freedom():
    output = counts([[10, 14], [20, 23, 26, 31]], coverage_factor="student")
    sd = math.sqrt((8 + 66) / 4)
    assert (output.components[0].sd, output.standard) == approx((sd, 100 * sd / (124 / 6)))
    assert output.coverage_factor == approx(stats.t.ppf(0.975, 4))


def test_groups_are_sorted_into_calas_ranges_by_their_mean():
    output = counts(ranges="filters")
    assert [found.components[0].groups for found in output.ranges] == [[0], [1, 2], []]
    assert output.left_out == [[3, 4]]
    assert output.ranges[0].standard == approx(100 * math.sqrt(8) / 10)
    assert output.ranges[1].standard == approx(100 * math.sqrt(101 / 4) / 34.75)
    assert (output.range, output.ranges[2].expanded) == (0, None)
    assert message(output, "empty_range").startswith("Range 81 to 100:")
    assert [found.components[0].groups for found in counts(ranges="plates").ranges] == [[0, 1], [2], [4]]


def test_the_count_before_dilution_chooses_the_range():
    given = document(ranges=[{"low": 1, "high": 15}, {"low": 16}], dilution_factor=100)
    result = evaluate({**given, "result": 10}).output.result
    assert (result.value, result.expanded) == approx((1000, 200 * math.sqrt(8)))
    later = applied(given, 10).result
    assert (later.value, later.expanded) == approx((10, 2 * math.sqrt(8)))


@pytest.mark.parametrize("count", [90, 500, -1])
def test_a_count_with_no_estimate_gets_no_figure(count):
    with pytest.raises(InputError, match=r"^result"):
        applied(document(ranges="filters"), count)


def test_a_range_that_lacks_one_component_has_no_estimate():
    components = [{"name": "Filtering", "groups": GROUPS}, {"name": "Counting", "groups": [[50, 52]]}]
    output = run("microbiology", components=components, ranges="filters")
    assert [found.expanded is None for found in output.ranges] == [True, False, True]


def test_a_logarithmic_interval_is_written_with_its_two_ends():
    output = run(**example("microbiology-log10")["input"], units="CFU/g")
    assert (output.result.text, output.result.expanded) == ("4500 (3100 to 6400) CFU/g", None)
    assert counts([[1000, 1001]], scale="log10", result=1000).result.text == "1000.0 (998.6 to 1001.4)"


def test_an_outlying_pair_is_flagged_and_kept():
    output = counts([[49, 51]] * 10 + [[30, 70]])
    assert output.components[0].outliers == [10]
    assert output.components[0].sd == approx(math.sqrt((40 + 1600) / 22))
    assert "would be 5.7 %" in message(output, "outliers")


@pytest.mark.parametrize(
    ("groups", "level"),
    [
        ([[40, 50]] * 29, "warning"),
        ([[40, 50]] * 30, None),
        ([[40, 45, 50]] * 5, "note"),
        ([[40, 45, 50]] * 4, "warning"),
    ],
)
def test_how_many_samples_are_wanted(groups, level):
    assert levels(counts(groups)).get("short_series") == level


@pytest.mark.parametrize(
    ("keys", "code"),
    [
        ({}, "zero_pairs"),
        ({}, "wide_range"),
        ({"groups": [[5, 5]], "result": 5}, "no_scatter"),
        ({"groups": [[5, 5]], "result": 5, "scale": "log10"}, "no_scatter"),
        ({"result": 0, "ranges": "filters"}, "zero_result"),
        ({"groups": [[45, 55]], "result": 2}, "under_poisson"),
        ({"groups": [[45, 55]], "result": 500}, "outside_data"),
        ({"groups": [[1, 5]], "result": 3}, "reaches_zero"),
    ],
)
def test_notices(keys, code):
    assert code in levels(counts(**keys))


@pytest.mark.parametrize(
    ("keys", "place"),
    [
        ({"scale": "log10"}, "components.0.groups.3.0"),
        ({"groups": [[1, 2], [3]]}, "components.0.groups.1"),
        ({"groups": [[1, -2]]}, "components.0.groups.0.1"),
        ({"groups": [[0, 0]]}, "components.0.groups"),
        ({"groups": []}, "components.0.groups"),
        ({"ranges": [{"low": 500}]}, "ranges"),
        ({"ranges": [{"low": 1, "high": 30}, {"low": 20}]}, "ranges.1.low"),
        ({"ranges": "tubes"}, "ranges"),
    ],
)
def test_errors_name_their_place(keys, place):
    assert refused_at(**document(**keys)) == place


@given(st.lists(st.lists(st.integers(1, 10**6), min_size=3, max_size=3), min_size=1, max_size=8))
def test_the_log_scale_agrees_with_numpy(groups):
    expected = math.sqrt(np.log10(groups).var(axis=1, ddof=1).mean())
    assert counts(groups, scale="log10").standard == approx(expected, abs=1e-12)


@settings(max_examples=200)
@given(
    st.lists(st.lists(qc.counts, min_size=2, max_size=4), max_size=8),
    st.fixed_dictionaries(
        {},
        optional={**qc.common, "scale": st.just("log10"), "ranges": st.sampled_from(["filters", "plates"])},
    ),
)
def test_any_data_give_sound_figures_or_a_named_error(groups, keys):
    qc.assert_sound_or_refused(document(groups, **keys))
