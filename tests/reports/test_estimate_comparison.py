from dataclasses import replace

import pytest
from scipy import stats

from benchmarks.changes import Laboratory, share_flagged
from tests.estimating import entry_of_document
from tests.reviewing import copper_series
from tests.support import example, example_names
from uncalc.metrology.evaluation import evaluate
from uncalc.reports.estimate_comparison import compare_estimates
from uncalc.reports.presentation import Figure, Scatter, get_presentation
from uncalc.worksheets.entry import Entry, Origin

COPPER = example("nested-copper")["input"]


def beside(before, after, entries=None):
    return compare_estimates(evaluate(before), evaluate(after), entries or (Entry(), Entry()))


def presented(monkeypatch, **parts):
    presentation = replace(get_presentation("nested"), **parts)
    monkeypatch.setattr("uncalc.reports.estimate_comparison.get_presentation", lambda name: presentation)


def test_a_tripled_scatter_is_found_in_its_series_alone():
    series = copper_series(MIS=3)
    found = beside(COPPER, {**COPPER, "series": series})
    *others, spikes = found.series
    assert all(one.unchanged for one in others)
    degrees = 2 / (2 / 19 + stats.kurtosis(series["MIS"]["deviations"]) / 20)
    assert spikes.precision.p_value == pytest.approx(2 * stats.f.sf(9, degrees, degrees))
    welch = stats.ttest_ind(*(s["MIS"]["deviations"] for s in (COPPER["series"], series)), equal_var=False)
    assert spikes.bias.p_value == pytest.approx(welch.pvalue)
    assert (found.precision_changed, found.bias_changed, found.same_data) == (True, False, False)
    # The SOP's 11.14 % for the spikes, tripled.
    [combined] = [one for one in found.figures if one.label == "Combined standard uncertainty"]
    assert (combined.before, combined.after, combined.change) == ("11.1 %", "33.4 %", "+22.3 points")


def test_the_same_data_are_noticed_whatever_the_confidence_or_sample():
    found = beside(COPPER, {**COPPER, "confidence": 99, "result": 3})
    assert found.same_data
    assert "at 95 % and this one at 99 %" in found.cautions[0]


def test_different_methods_are_not_compared():
    found = beside(COPPER, example("nordtest-ammonium")["input"])
    assert (found.comparable, found.figures, found.series) == (False, [], [])


def test_different_units_are_shown_but_not_subtracted_or_tested(monkeypatch):
    presented(monkeypatch, figures=lambda e: [Figure("s", 2.0, e.output.units)])
    found = beside(COPPER, {**COPPER, "units": "µg/L"})
    assert [(one.before, one.after, one.change) for one in found.figures] == [("2.00 mg/L", "2.00 µg/L", "")]
    assert (found.comparable, found.series) == (False, [])


def test_duplicates_are_tested_on_their_own_degrees_of_freedom(monkeypatch):
    presented(monkeypatch, scatters=lambda e: [Scatter("Pairs", 20, e.input.result, degrees_of_freedom=10)])
    [pairs] = beside(COPPER, {**COPPER, "result": 20}).series
    assert pairs.precision.p_value == pytest.approx(2 * stats.f.sf(4, 10, 10))
    assert pairs.bias is None


def test_results_in_both_estimates_are_counted():
    entries = entry_of_document(COPPER), entry_of_document(COPPER)
    for entry, first in zip(entries, (0, 15), strict=True):
        for row, point in enumerate(entry.series["MIS"].points):
            point.origin = Origin(result=first + row, place="log.csv")
    assert (
        "use 5 of the same" in beside(COPPER, {**COPPER, "series": copper_series(MIS=2)}, entries).cautions[0]
    )


@pytest.mark.parametrize("name", [name for name in example_names() if not name.startswith("check")])
def test_no_estimate_differs_from_itself(name):
    found = beside(*[example(name)["input"]] * 2)
    assert found.same_data
    assert {figure.change for figure in found.figures} <= {"None", ""}
    assert not (found.precision_changed or found.bias_changed or found.cautions)


def test_a_change_beyond_chance_that_is_too_small_to_matter_is_not_flagged():
    def years(factor):
        return {**COPPER, "series": {"MIS": {"sd": 10 * factor, "n": 2000, "bias": 2 * factor}}}

    found = beside(years(1), years(1.2))
    assert found.series[0].precision.p_value < 1e-9
    assert not (found.precision_changed or found.bias_changed)


def test_a_shift_of_one_standard_deviation_and_more_is_flagged():
    found = beside(*({**COPPER, "series": {"MIS": {"sd": 5, "n": 40, "bias": bias}}} for bias in (0, -6)))
    assert (found.precision_changed, found.bias_changed) == (False, True)


def test_a_large_change_with_nothing_to_test_it_on_is_flagged():
    assert beside(COPPER, {**COPPER, "other": [{"name": "Sub-sampling", "standard": 20}]}).changed_untested


@pytest.mark.parametrize("report", ["sop", "bias_inclusive"])
def test_a_stable_laboratory_is_seldom_flagged_and_a_doubled_uncertainty_nearly_always(report):
    assert share_flagged(Laboratory("Stable", (20, 20)), report, trials=300) <= 5
    assert share_flagged(Laboratory("Doubled", factor=2), report, trials=150) >= 90
