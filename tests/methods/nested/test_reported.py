"""The bias-inclusive figure, the choice of what to report, and the notices that follow that choice."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

from tests.support import example
from uncalc.errors import InputError
from uncalc.methods.nested.calculation.back_test import later_spikes, leave_one_out
from uncalc.metrology.evaluation import apply, evaluate, reopen

SPIKES = [-12.0, -8.0, -15.0, -5.0, -10.0, -9.0, -14.0, -3.0]
DAYS = [f"2026-03-{day:02}" for day in (2, 2, 4, 4, 6, 6, 9, 9)]


def evaluation(report="bias_inclusive", more=None, **series):
    """A tuple stands for (sd, bias, n)."""
    forms = {
        name: dict(zip(("sd", "bias", "n"), one, strict=True)) if isinstance(one, tuple) else one
        for name, one in series.items()
    }
    return evaluate({"method": "nested", "report": report, "series": forms, **(more or {})})


def output(*arguments, **series):
    return evaluation(*arguments, **series).output


def notice(found, code):
    return next((each for each in found.notices if each.code == code), None)


def solved(recovery, spread, days, confidence=95):
    """U in percent by scipy's own distribution and solver, or None if it is 100 or more."""
    t = stats.t(days - 1, recovery / 100, spread / 100)

    def lack(u):
        return t.cdf(1 / (1 - u)) - t.cdf(1 / (1 + u)) - confidence / 100

    return 100 * optimize.brentq(lack, 0, 1 - 1e-12, xtol=1e-15) if lack(1 - 1e-12) > 0 else None


@given(
    st.floats(0.001, 80), st.floats(-90, 400), st.integers(3, 500), st.floats(50, 99.99), st.integers(0, 20)
)
def test_the_figure_is_the_root_of_its_equation(sd, bias, days, confidence, other):
    more = {"confidence": confidence, "other": [{"name": "Sieving", "standard": other}]}
    found = output("bias_inclusive", more, MIS={"sd": sd, "bias": bias, "n": 500, "days": days})
    spread = math.hypot(sd * math.sqrt(1 + 1 / days), (100 + bias) * other / 100)
    root = solved(100 + bias, spread, days, confidence)
    assert found.reported.expanded == (root and pytest.approx(root, rel=1e-7))


def test_the_choice_changes_none_of_the_sops_figures():
    document = example("nested-copper")["input"]
    sop, inclusive = (
        evaluate({**document, "report": one}).output_document() for one in ("sop", "bias_inclusive")
    )
    assert {key for key in sop if sop[key] != inclusive[key]} == {"reported", "notices"}
    assert (sop["reported"]["figure"], sop["reported"]["result"]) == ("sop", sop["result"])


FULL = {"ICS": (1, 0, 20), "ICV": (1, 0, 20), "LCS": (3, 0, 20), "MIS": (5, 0, 20)}
ONE_DAY = {"deviations": SPIKES, "dates": ["2026-03-02"] * 5 + ["2026-03-03", "2026-03-04", "2026-03-05"]}


@pytest.mark.parametrize(
    ("code", "series", "under_sop", "under_inclusive"),
    [
        ("missing_series", {"MIS": (5, 0, 20)}, "note", "note"),
        ("short_series", {**FULL, "LCS": (3, 0, 19)}, "warning", "note"),
        ("no_matrix_qc", {"LCS": (3, 0, 20), "MIS": (3, 0, 2)}, "warning", "warning"),
        ("no_matrix_qc", {"LCS": (3, 0, 20), "MIS": (3, 0, 3)}, "warning", "note"),
        ("understated", {"LCS": (3, 0, 20), "MIS": (9, 0, 4)}, "warning", "note"),
        ("understated", {"LCS": (3, 0, 20), "MIS": {"sd": 9, "n": 4, "days": 2}}, "warning", "warning"),
        ("understated", {**FULL, "ICS": (7, 0, 20)}, None, "warning"),
        ("understated", {**FULL, "ICV": (7, 0, 20)}, "warning", "note"),
        ("sop_undercovers", {**FULL, "MIS": (5, -5, 20)}, "warning", None),
        ("sop_undercovers", {**FULL, "MIS": (5, -1, 20)}, None, None),
        ("too_few_days", {**FULL, "MIS": {"sd": 5, "n": 20, "days": 2}}, "warning", "warning"),
        ("no_recovery", {"LCS": (3, 0, 20), "MIS": (3, -100, 3)}, "warning", "warning"),
        ("days_assumed", FULL, None, "note"),
        ("days_assumed", {"MIS": {"deviations": SPIKES, "dates": DAYS}}, None, None),
        ("days_assumed", {"MIS": {"deviations": SPIKES, "dates": [None, *DAYS[1:]]}}, None, "note"),
        ("one_day_dominates", {"MIS": ONE_DAY}, None, "warning"),
        (
            "one_day_dominates",
            {"MIS": {**ONE_DAY, "dates": [*ONE_DAY["dates"][1:], "2026-03-06"]}},
            None,
            None,
        ),
        ("no_bias", {"MIS": {"sd": 5, "n": 20}}, None, "warning"),
        ("no_bias", {"MIS": {"limits": [85, 115], "n": 20}}, None, None),
        ("recoveries_disagree", {**FULL, "LCS": (3, -13, 20)}, None, "warning"),
        ("recoveries_disagree", {**FULL, "LCS": (3, -10, 20), "ICS": (1, 20, 20)}, None, None),
        ("very_wide", {"MIS": (24, 0, 20)}, "warning", "warning"),
        ("very_wide", {"MIS": (5, -30, 20)}, None, "warning"),
        ("no_symmetric_interval", {"MIS": (6, -52, 20)}, None, "warning"),
        ("non_detects", {"MIS": {"recoveries": [0, 99, 98, 97, 99, 101, 103]}}, "warning", "warning"),
        ("sampling_dominates", {**FULL, "FDS": {"sd": 10.1, "n": 9}}, "note", "note"),
        ("sampling_dominates", {**FULL, "FDS": {"sd": 9.9, "n": 9}}, None, None),
    ],
)
def test_a_notices_level_follows_the_figure_reported(code, series, under_sop, under_inclusive):
    found = [notice(output(report, **series), code) for report in ("sop", "bias_inclusive")]
    assert [each and each.level for each in found] == [under_sop, under_inclusive]


@pytest.mark.parametrize(
    ("about", "place"),
    [
        ({"days": 9}, "days"),
        ({"days": 0}, "days"),
        ({"days": 4, "dates": DAYS}, "days"),
        ({"dates": DAYS[1:]}, "dates"),
        ({"dates": ["3/2/2026", *DAYS[1:]]}, "dates.0"),
        ({"samples": ["A"]}, "samples"),
    ],
)
def test_impossible_days_are_refused(about, place):
    with pytest.raises(InputError) as refusal:
        output(MIS={"deviations": SPIKES, **about})
    assert [problem.place for problem in refusal.value.problems] == [f"series.MIS.{place}"]


def test_two_times_of_one_day_are_one_day():
    times = [f"{day}T{hour:02}:30" for hour, day in enumerate(DAYS)]
    assert output(MIS={"deviations": SPIKES, "dates": times}).bias_inclusive.days == 4


def test_masked_outliers_are_named_and_left_out_together():
    recoveries = [99, 100, 101, 100, 99.5, 100.5, 100, 101, 99, 100, 130, 130.5]
    about = {"dates": [f"2026-03-{day:02}" for day in range(1, 13)], "samples": [f"S{n}" for n in range(12)]}
    found = output(MIS={"recoveries": recoveries, **about})
    assert (found.series["MIS"].outliers, found.series["MIS"].masked_outliers) == ([], [10, 11])
    sd = np.std(recoveries[:10], ddof=1)
    assert found.expanded_without_outliers == pytest.approx(stats.t.ppf(0.975, 9) * sd)
    said = notice(found, "outliers")
    assert said.level == "warning"
    assert "130 % (S10, 2026-03-11) and 130.5 % (S11, 2026-03-12)" in said.message
    assert f"would be {solved(100, sd * math.sqrt(1.1), 10):.1f} %" in said.message


def test_a_decision_uses_the_chance_that_the_recovery_was_low_or_high():
    frozen = evaluation(MIS={"deviations": SPIKES, "dates": DAYS})
    t = stats.t(3, 0.905, np.std(SPIKES, ddof=1) * math.sqrt(1.25) / 100)
    outside = 100 * (t.cdf(10 / 12) + t.sf(10 / 10.5))
    for sign, limit in ((1, {"lower": 10.5, "upper": 12}), (-1, {"lower": -12, "upper": -10.5})):
        assert apply(frozen, sign * 10, limit=limit).decision.probability_outside == pytest.approx(outside)
    assert apply(frozen, 10, limit={"lower": 0}).decision.probability_outside == 0


def test_without_a_symmetric_interval_the_result_over_its_recovery_is_judged():
    more = {"result": 10, "limit": {"upper": 15}, "target": {"expanded": 500}}
    frozen = evaluation("bias_inclusive", more, MIS=(6, -52, 20))
    assert frozen.output.reported.result.text == "10.0 (16.4 to 28.5)"
    assert (frozen.output.decision.outcome, frozen.output.target.met) == ("fail", False)
    assert "divided by the recovery of 48.0 %" in frozen.output.decision.statement
    negative = apply(frozen, -1)
    assert (negative.reported.result, notice(negative, "negative_result").level) == (None, "warning")
    assert apply(evaluation(MIS=(30, -50, 20)), 10).reported.result.high is None


def test_other_terms_join_every_interval_and_no_back_out():
    terms = [{"name": "Sieving", "standard": 3}, {"name": "Drying", "standard": 4}]
    found = output("sop", {"other": terms}, LCS=(5, 0, 9), MIS=(12, -20, 20))
    assert (found.standard, found.degrees_of_freedom) == (pytest.approx(13), 19)
    assert found.components["MIE"].standard == pytest.approx(math.sqrt(119))
    assert found.prediction.h == pytest.approx(2.093024 * math.hypot(0.15 * math.sqrt(1.05), 0.05))
    assert [(line.name, line.share) for line in found.budget[-2:]] == [
        ("Sieving", pytest.approx(900 / 169)),
        ("Drying", pytest.approx(1600 / 169)),
    ]


def test_sampling_is_backed_out_by_the_pooled_statistic():
    """Differences that are all near 40 % have almost no standard deviation."""
    series = {"MIS": (5, -8, 20), "FDS": {"deviations": [39, 40, 41, 40, 39, 41, 40]}}
    pooled = math.sqrt(11204 / 14)
    found = output("sop", {"result": 10}, **series)
    assert found.components["SCE"].standard == 0
    assert found.with_sampling.standard == pytest.approx(pooled)
    assert found.with_sampling.result.expanded == pytest.approx(stats.t.ppf(0.975, 6) * pooled / 10)
    series["FDS"] = {"sd": 13, "n": 7}
    spread = math.hypot(5 * math.sqrt(1.05), 0.92 * 12)
    assert output(**series).with_sampling.expanded == pytest.approx(solved(92, spread, 20))


def test_the_figure_with_sampling_is_never_the_narrower():
    found = output("sop", MIS=(10, 0, 7), FDS={"sd": 10.1, "n": 500})
    assert found.with_sampling.expanded == found.expanded


def test_a_later_spike_is_judged_against_its_nominal_value_and_an_undetected_one_misses():
    found = output(**{**FULL, "ICV": (1, -20, 20)})
    test = later_spikes(found, [0, -20, math.nan])
    assert (test.reported.outcomes, test.intervals["result"].outcomes) == (
        [True, False, False],
        [False, True, False],
    )


@given(
    st.lists(
        st.tuples(st.integers(-70, 40), st.integers(1, 9)), min_size=8, max_size=12, unique_by=lambda p: p[0]
    ),
    st.sampled_from([1, 25]),
)
def test_leaving_one_out_agrees_with_estimating_again(spikes, control_sd):
    def made(kept, result=None):
        series = {"deviations": [one for one, _ in kept], "dates": [f"2026-03-0{day}" for _, day in kept]}
        more = {"result": result, "other": [{"name": "Sieving", "standard": 2}]}
        return evaluation("bias_inclusive", more, LCS=(control_sd, 0, 20), MIS=series)

    whole = made(spikes)
    if whole.output.series["MIS"].days > 3:
        test = leave_one_out(whole.input, whole.output, undetected=1)
        again = [made(spikes[:at] + spikes[at + 1 :], 100 + one) for at, (one, _) in enumerate(spikes)]
        assert test.reported.lows == pytest.approx([*(one.output.reported.result.low for one in again), None])


def test_a_record_made_before_there_was_a_choice_reports_the_sops_figure():
    first = evaluate(example("nested-copper")["input"])
    old = {
        key: value
        for key, value in first.output_document().items()
        if key not in ("reported", "bias_inclusive")
    }
    applied = apply(reopen(first.input_document(), old), 10)
    assert (applied.reported.figure, applied.reported.result.text) == ("sop", "10.0 ± 2.3 mg/L")
