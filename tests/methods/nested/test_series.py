import math

import pytest

from uncalc.errors import InputError
from uncalc.methods.nested.calculation import TERMS, summarise
from uncalc.metrology.evaluation import evaluate

LCS = {"sd": 4, "n": 20}


@pytest.mark.parametrize(
    "series",
    [
        {"deviations": [-10, 0, 4]},
        {"recoveries": [90, 100, 104]},
        {"measured": [4.5, 5, 5.2], "reference": 5},
        {"measured": [9, 2, 52], "reference": [10, 2, 50]},
    ],
)
def test_the_forms_of_individual_results_agree(series):
    summary = summarise("MIS", series)
    assert summary.deviations == pytest.approx([-10, 0, 4])
    assert (summary.n, summary.bias, summary.recovery) == pytest.approx((3, -2, 98))
    assert summary.sd == pytest.approx(math.sqrt((64 + 4 + 36) / 2))
    assert (summary.in_use, summary.unused) == (False, "too_few")
    assert summary.reason == "It has 3 results, and needs at least 7."


@pytest.mark.parametrize("n", range(9))
def test_a_series_is_used_from_seven_results(n):
    summary = summarise("LCS", {"deviations": list(range(n))})
    assert (summary.in_use, summary.sd is None, summary.bias is None) == (n >= 7, n < 2, n < 1)


@pytest.mark.parametrize("series", [{"pairs": [[11, 9], [9.5, 10.5]]}, {"deviations": [20, -10]}])
def test_both_duplicate_statistics_are_given(series):
    summary = summarise("FSR", series, "pooled")
    assert summary.deviations == pytest.approx([20, 10])
    assert summary.spreadsheet_sd == pytest.approx(math.sqrt(50))
    assert summary.sd == summary.pooled_sd == pytest.approx(math.sqrt(500 / 4))
    assert (summary.statistic, summary.bias) == ("pooled", None)
    assert summarise("CLS", series).sd == summary.spreadsheet_sd


@pytest.mark.parametrize("statistic", ["spreadsheet", "pooled"])
@pytest.mark.parametrize(
    "series", [{"deviations": [0] * 8}, {"pairs": [[3, 3]] * 8}, {"pairs": [[0, 0]] * 8}, {"sd": 0, "n": 8}]
)
def test_all_zero_duplicates_are_not_measured(series, statistic):
    summary = summarise("FDS", series, statistic)
    assert (summary.in_use, summary.unused, summary.sd) == (False, "all_zero", None)


def test_site_samples_give_their_relative_standard_deviation():
    assert summarise("SFS", {"measured": [16, 20, 24]}).sd == pytest.approx(20)


def test_binary_residue_is_not_scatter():
    true = [0.1, 0.3, 0.7, 1.1, 2.3, 0.9, 0.6]
    summary = summarise("LCS", {"measured": [value * 3 / 3 for value in true], "reference": true})
    assert (summary.sd, summary.outliers) == (0, [])


def test_the_sources_other_spellings_are_accepted():
    series = {"LCS": LCS, "FSR": {"sd": 5, "n": 9}, "CLR": {"sd": 13, "n": 9}}
    components = evaluate({"method": "nested", "series": series}).output.components
    assert (components["SCE"].standard, components["SLE"].standard) == pytest.approx((3, 12))


@pytest.mark.parametrize(
    ("series", "place", "words"),
    [
        ({"MS": LCS}, "series.MS", "not a known series"),
        ({"FDS": LCS, "FSR": LCS}, "series.FSR", "another name for FDS"),
        ({"MIS": {}}, "series.MIS", "has no results"),
        ({"MIS": {"deviations": [1], "recoveries": [99]}}, "series.MIS", "mixes deviations and recoveries"),
        ({"MIS": {"pairs": [[1, 2]]}}, "series.MIS.pairs", "not a form of MIS"),
        ({"FDS": {"recoveries": [99]}}, "series.FDS.recoveries", "not a form of FDS"),
        ({"SFS": {"deviations": [1]}}, "series.SFS.deviations", "not a form of SFS"),
        ({"SFS": {"measured": [1], "reference": 1}}, "series.SFS.reference", "does not go with"),
        ({"SFS": {"measured": [1, -1]}}, "series.SFS.measured", "mean of zero"),
        ({"MIS": {"deviations": [1], "n": 1}}, "series.MIS.n", "does not go with"),
        ({"MIS": {"measured": [1]}}, "series.MIS.reference", "is missing"),
        ({"MIS": {"sd": 1}}, "series.MIS.n", "is missing"),
        ({"MIS": {"sd": -1, "n": 9}}, "series.MIS.sd", "at least 0"),
        ({"MIS": {"measured": [1], "reference": 0}}, "series.MIS.reference", "more than 0"),
        ({"MIS": {"measured": [1, 1], "reference": [1, 0]}}, "series.MIS.reference.1", "more than 0"),
        ({"MIS": {"measured": [1, 1], "reference": [1, "x"]}}, "series.MIS.reference.1", "a number"),
        ({"MIS": {"measured": [1, 1], "reference": [1]}}, "series.MIS.reference", "for 2 results"),
        ({"MIS": {"measured": [1e99], "reference": 1e-300}}, "series.MIS.measured.0", "too far"),
        ({"MIS": {"limits": [120, 80], "n": 20}}, "series.MIS.limits", "must come first"),
        ({"CLR": {"pairs": [[1, 2], [0, 0]]}}, "series.CLR.pairs.1", "mean of zero or less"),
        ({"CLS": {"pairs": [[1, -1]]}}, "series.CLS.pairs.0", "mean of zero or less"),
        ({"CLS": {"pairs": [[-1, -2]]}}, "series.CLS.pairs.0", "mean of zero or less"),
        ({"MIS": {"sd": 1, "n": 9, "bias": -100}}, "series.MIS", "must be above zero"),
        ({"LCS": {"sd": 1, "n": 6}, "ICS": LCS, "ICV": LCS}, "series", "LCS has 6 and MIS has 0"),
    ],
)
def test_an_error_names_its_path(series, place, words):
    with pytest.raises(InputError) as raised:
        evaluate({"method": "nested", "series": {"LCS": LCS, **series}})
    [problem] = raised.value.problems
    assert problem.place == place
    assert words in problem.message


def test_a_series_alone_names_the_same_path():
    with pytest.raises(InputError, match=r"series\.ICS\.deviations\.1: must be a number"):
        summarise("ICS", {"deviations": [1, "2"]})


def test_every_abbreviation_in_the_output_is_explained():
    output = evaluate({"method": "nested", "series": {"LCS": LCS}}).output
    assert set(TERMS) == {*output.series, *output.components}
