import math

import pytest

from tests.support import example
from uncalc.metrology.evaluation import evaluate, reopen


def nested(result=None, **series):
    """A tuple stands for (sd, bias, n)."""
    forms = {
        name: dict(zip(("sd", "bias", "n"), one, strict=True)) if isinstance(one, tuple) else one
        for name, one in series.items()
    }
    return evaluate({"method": "nested", "series": forms, "result": result}).output


def levels(output):
    return {notice.code: notice.level for notice in output.notices}


def message(output, code):
    return next(notice.message for notice in output.notices if notice.code == code)


def test_without_ics_nothing_is_put_down_to_the_spike():
    output = nested(ICV=(3, 2, 20), LCS=(5, -4, 20), MIS=(13, -10, 20), FDS={"sd": 85, "n": 9})
    assert (output.standard, output.bias) == pytest.approx((13, -10))
    spike = output.components["SPE"]
    assert (spike.standard, spike.routine, spike.includes) == (3, True, ["IME"])
    assert output.components["SCE"].standard == pytest.approx(84)
    assert levels(output)["missing_series"] == "note"


def test_a_missing_series_falls_to_the_next_one_up():
    output = nested(ICS=(3, 2, 20), LCS=(9, 0, 6), MIS=(5, -49, 20))
    matrix = output.components["MIE"]
    assert (matrix.standard, matrix.recovery) == pytest.approx((4, 50))
    assert (matrix.subtracted, matrix.includes) == (["IME"], ["SPE", "PME"])
    assert "LCS (control sample) has only 6 results" in message(output, "missing_series")


def test_a_few_wide_matrix_spikes_show_that_the_estimate_is_too_small():
    output = nested(LCS=(2, 0, 20), MIS={"deviations": [-20, 0, 20]})
    assert levels(output) == dict.fromkeys(("no_matrix_qc", "understated", "sop_undercovers"), "warning")
    assert output.prediction.series == "LCS"
    assert "understated" not in levels(nested(LCS=(2, 0, 20), MIS={"deviations": [-20, 20]}))


def test_the_shortest_series_gives_the_degrees_of_freedom_on_a_tie():
    output = nested(LCS=(5, 0, 8), MIS=(5, 0, 30))
    assert (output.degrees_of_freedom, output.degrees_of_freedom_from) == (7, "LCS")
    assert output.prediction.degrees_of_freedom == 29
    assert "clamped" not in levels(output)


def test_an_outlier_that_moves_the_estimate_is_a_warning_that_names_its_value():
    output = nested(MIS={"measured": [9, 11, 9, 11, 9, 11, 25.5], "reference": 10})
    assert levels(output)["outliers"] == "warning"
    assert output.expanded_without_outliers == pytest.approx(2.570582 * math.sqrt(600 / 5))
    assert "in MIS, the result 25.5." in message(output, "outliers")
    assert "28.2 %" in message(output, "outliers")
    assert "MIS would then need more results" in message(output, "outliers")


def test_outliers_that_matter_little_are_a_note():
    assert levels(evaluate(example("nested-copper")["input"]).output) == {"outliers": "note"}


def test_doubtful_field_series_are_pointed_out():
    output = nested(MIS=(1, 0, 20), FDS={"pairs": [[1, 2]] * 7 + [[-1, 2]]}, SFS={"measured": [1, 2]})
    assert (levels(output)["negative_duplicate"], levels(output)["unused_series"]) == ("warning", "note")


def test_no_scatter_is_never_printed_as_zero():
    output = nested(10, MIS={"recoveries": [100] * 20})
    assert [notice.code for notice in output.notices].count("no_scatter") == 1
    assert (output.result.text, output.corrected.text, output.predicted.text) == ("10", "10", "10")


def test_zero_and_negative_results():
    zero, negative = nested(0, MIS=(10, 0, 20)), nested(-10, MIS=(10, 0, 20))
    assert (zero.result.text, zero.predicted, levels(zero)["zero_result"]) == ("0", None, "warning")
    assert (negative.result.low, negative.result.high) == pytest.approx((-12.093024, -7.906976))
    assert negative.predicted is None


def test_the_predicted_interval_has_no_upper_end_when_scatter_rivals_recovery():
    output = nested(10, MIS=(30, -50, 20))
    assert output.prediction.h == pytest.approx(2.093024 * 0.6 * math.sqrt(1.05))
    assert output.predicted.high is None
    assert output.predicted.text == "20.0 (8.7 or more)"


def test_the_budget_is_the_sops_table_a2():
    variances = {"ICS": 4, "ICV": 5, "LCS": 21, "MIS": 57, "FDS": 120, "CLS": 201, "SFS": 397}
    output = nested(**{name: {"sd": math.sqrt(variance), "n": 20} for name, variance in variances.items()})
    spike = output.budget[1]
    lines = [line for line in output.budget if line is not spike]
    assert (spike.component, spike.sensitivity, spike.share, spike.routine) == ("SPE", 0, 0, False)
    assert [line.standard for line in lines] == pytest.approx([2, 4, 6, 8, 9, 14])
    assert [line.ratio for line in lines] == pytest.approx([1, 2, 3, 4, 4.5, 7])
    assert [line.negligible for line in lines] == [True, True, False, False, False, False]
    assert lines[2].share == pytest.approx(100 * 36 / 397)
    assert lines[2].routine_share == pytest.approx(100 * 36 / 56)
    assert (output.site.measurement, output.site.under_a_third) == (pytest.approx(math.sqrt(201)), False)


@pytest.mark.parametrize(("total", "small"), [(32, True), (31, False), (5, False)])
def test_measurement_against_a_third_of_the_sites_variability(total, small):
    assert nested(MIS=(10, 0, 20), SFS={"sd": total, "n": 20}).site.under_a_third is small


def test_apply_reads_a_frozen_output_and_recalculates_nothing():
    first = evaluate(example("nested-copper")["input"])
    frozen = reopen(first.input_document(), {**first.output_document(), "expanded": 50, "recovery": 80})
    applied = frozen.method.apply(frozen.input, frozen.output, 4)
    assert (applied.result.text, applied.corrected.text) == ("4.0 ± 2.0 mg/L", "5.0 ± 2.5 mg/L")
