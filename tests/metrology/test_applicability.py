"""An estimate's range, dilution, units and scale, and the reported figure that every output has."""

import math
import statistics

import pytest

from tests.support import example
from uncalc.errors import InputError
from uncalc.metrology.applicability import range_text
from uncalc.metrology.evaluation import apply, estimate_warnings, evaluate, reopen, with_typed_result

CONTROL = [0.70, 0.75, 0.72, 0.77, 0.69, 0.74, 0.73, 0.76, 0.71]
SD = statistics.stdev(CONTROL)
ABSOLUTE = {"method": "nordtest", "basis": "absolute", "control": CONTROL, "units": "mg/kg"}
RELATIVE = {"method": "nordtest", "control": CONTROL, "units": "mg/kg"}
LEAD = {**example("ccil-trace-metal")["input"], "units": "µg/L"}


def codes(found):
    return [notice.code for notice in found.notices]


@pytest.mark.parametrize(
    "name", ["ccil-trace-metal", "nordtest-ammonium", "mpn-five-tubes", "microbiology-log10"]
)
def test_the_reported_figure_repeats_the_top_level_keys_in_an_older_record_too(name):
    made = evaluate(example(name)["input"])
    document = made.output_document()
    expected = {"figure": document["method"], "expanded": document["expanded"], "result": document["result"]}
    older = {key: value for key, value in document.items() if key not in ("reported", "applies_to", "levels")}
    assert document["reported"] == expected
    assert reopen(made.input_document(), older).output_document() == document


def test_an_absolute_figure_applies_up_to_three_times_its_highest_level():
    made = evaluate(ABSOLUTE)
    assert made.output.applies_to.high == pytest.approx(3 * statistics.mean(CONTROL), rel=0.06)
    assert "outside_range" not in codes(apply(made, 2))
    assert "outside_range" in codes(apply(made, 100))
    assert "outside_range" in codes(evaluate({**ABSOLUTE, "result": 100}).output)


def test_a_relative_figure_applies_down_to_the_quantitation_limit_with_a_caution_far_below_its_data():
    made = evaluate({**RELATIVE, "quantitation_limit": 0.01})
    assert [codes(apply(made, value)) for value in (0.009, 0.01, 0.05, 0.1, 1e6)] == [
        ["outside_range"], ["far_below_data"], ["far_below_data"], [], [],
    ]  # fmt: skip
    assert range_text(made.output).startswith("results from 0.01 mg/kg upwards, with a caution under 0.0")


def test_data_with_no_level_have_no_default_range():
    assert evaluate(example("nested-copper")["input"]).output.applies_to is None


def test_a_given_range_comes_first_and_holds_its_ends_in_any_units():
    made = evaluate({**ABSOLUTE, "applies_to": {"low": 0.3, "high": 7}})
    outside = ["outside_range" in codes(apply(made, value, "µg/kg")) for value in (299, 300, 7000, 7001)]
    assert outside == [True, False, False, True]
    with pytest.raises(InputError, match=r"applies_to\.high"):
        evaluate({**ABSOLUTE, "applies_to": {"low": 7, "high": 0.3}})


def test_the_range_and_a_constant_term_are_judged_at_the_level_measured():
    applied = apply(evaluate(ABSOLUTE), 100, dilution=50)
    assert (applied.result.value, applied.result.expanded) == (100, pytest.approx(50 * 2 * SD))
    assert "outside_range" not in codes(applied)
    assert evaluate({**ABSOLUTE, "result": 100, "dilution": 50}).output.reported.result == applied.result


def test_dilution_widens_the_part_that_does_not_grow_with_the_result():
    made = evaluate(LEAD)
    s0, theta, blank = made.output.s0, made.output.single_standard / 100, made.output.blank
    expected = 2 * math.hypot(50 * s0, theta * 12) + 50 * blank
    assert apply(made, 12, dilution=50).result.expanded == pytest.approx(expected)
    assert apply(made, 0.012, "mg/L", dilution=50).result.expanded == pytest.approx(expected / 1000)


def test_a_percentage_is_the_same_at_any_dilution():
    plain, diluted = (evaluate({**RELATIVE, "result": 100, "dilution": fold}).output for fold in (1, 50))
    assert diluted.result == plain.result


@pytest.mark.parametrize("units", ["mg/L", "CFU/g", "furlongs"])
@pytest.mark.parametrize("document", [ABSOLUTE, RELATIVE])
def test_another_kind_of_units_is_refused(document, units):
    with pytest.raises(InputError, match="units: This estimate holds only for results in mg/kg"):
        apply(evaluate(document), 1, units)


def test_milli_is_not_mega():
    made = evaluate({**ABSOLUTE, "units": "mBq/L"})
    applied = apply(made, 0.7, "MBq/L")
    assert "outside_range" in codes(applied)
    assert applied.result.expanded == pytest.approx(2 * SD * 1e-9)


@pytest.mark.parametrize(
    "said", [{"units": "°C"}, {"units": "pH units"}, {"units": "mV"}, {"units": None, "analyte": "pH"}]
)
def test_a_percentage_needs_a_true_zero(said):
    assert "not_a_ratio_scale" in codes(evaluate({**RELATIVE, **said}).output)
    absolute = evaluate({**ABSOLUTE, **said}).output
    assert "not_a_ratio_scale" not in codes(absolute)
    assert absolute.applies_to is None


def test_a_warning_on_the_example_result_is_not_one_on_the_estimate():
    made = evaluate({**ABSOLUTE, "control": CONTROL[:4], "result": 100})
    assert {"outside_range", "short_series"} <= {notice.code for notice in made.output.warnings}
    assert "outside_range" not in [notice.code for notice in estimate_warnings(made)]
    assert "short_series" in [notice.code for notice in estimate_warnings(made)]


@pytest.mark.parametrize(("typed", "value"), [("5-3-0", 79), ("530", 79), ("3 1 0", 11)])
def test_a_most_probable_number_takes_a_new_pattern(typed, value):
    """The values are those of the usual table for five tubes of 10, 1 and 0.1 mL."""
    made = with_typed_result(evaluate(example("mpn-five-tubes")["input"]), typed, {"upper": 50})
    assert round(made.output.result.value) == value
    assert made.output.decision.outcome == ("fail" if value > 50 else "pass")


@pytest.mark.parametrize("typed", ["79", "5-3", "6-3-0", "five"])
def test_an_impossible_pattern_is_refused(typed):
    with pytest.raises(InputError, match="tubes"):
        with_typed_result(evaluate(example("mpn-five-tubes")["input"]), typed)
