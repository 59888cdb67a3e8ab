"""The files of `tests/faults/later/`, in each of which the watch once saw nothing, and their kin."""

import pytest

from tests.applying import FAULTS, approved_from_log, import_file
from tests.qc_log_support import controls, imported, row, spikes
from uncalc.models.changes import Watch
from uncalc.models.log import QCResult
from uncalc.services.estimates.detail import get_detail
from uncalc.services.monitoring import watch
from uncalc.services.monitoring.back_tests import checks_for
from uncalc.services.qc_log import exclusions
from uncalc.services.sample_results.apply import Sample, apply_all

RECOVERIES = [90, 104, 95, 110, 88, 101, 97, 106, 93, 99, 108, 92, 103, 96, 100, 105, 94, 98, 102, 107]
BLANKS = [0.01, -0.02, 0.02, 0, -0.01, 0.03, -0.03, 0.01]
WATER = {"matrix": "Water"}


def watched():
    watch.refresh()
    return Watch.objects.get()


def remark(user, analyte="Copper"):
    [outcome] = apply_all(user, [Sample(analyte, "Water", result=1, units="mg/L")])
    return outcome.remark


@pytest.mark.parametrize(
    ("name", "analyte", "method", "said"),
    [
        ("undetected", "D1", "nested", "20 of them were not detected"),
        ("date-typo", "D2", "nested", "20 matrix spikes"),
        ("one-old-spike", "D3", "nordtest", "missed 30 of the 30 control samples"),
        ("controls-fail", "D4", "nested", "missed 30 of the 30 control samples"),
        ("first-spikes", "D5", "nested", "missed 30 of the 30 matrix spikes"),
    ],
)
def test_each_is_marked(client, analyst, qa_manager, name, analyte, method, said):
    import_file(analyst, FAULTS / "later" / f"{name}-1.csv")
    estimate = approved_from_log(analyst, qa_manager, analyte, method)
    assert watched().mark == ""
    import_file(analyst, FAULTS / "later" / f"{name}-2.csv")
    found = watched()
    assert (found.mark, said in found.statement, bool(found.failed_back_test)) == ("clear", True, True)
    assert said in remark(analyst, analyte)
    checks = checks_for(get_detail(analyst, estimate.pk))
    assert checks.trials["since"].test.verdict == "undercovers"
    client.force_login(analyst)
    assert client.get(f"/page/estimates/{estimate.pk}/checks/since.svg").status_code == 200


@pytest.fixture(params=["nested", "nordtest", "ccil"])
def estimate(request, analyst, qa_manager):
    blanks = [row("MB", day, value) for day, value in enumerate(BLANKS)]
    imported(analyst, controls(RECOVERIES) + spikes(RECOVERIES, **WATER) + blanks)
    return approved_from_log(analyst, qa_manager, "Copper", request.param)


def each_day(code, result, reference="", parent="", **more):
    return [
        row(code, 40 + day, result, reference, parent, sample_id=f"{code}{day}", **more) for day in range(12)
    ]


def test_results_like_the_estimates_own_raise_no_mark(analyst, estimate):
    later = (
        controls(RECOVERIES, 40) + spikes(RECOVERIES, 40, **WATER) + each_day("DUP", 1.02, parent=1, **WATER)
    )
    imported(analyst, later + each_day("CCV", 1.01, 1) + each_day("MB", "<0.05"), "later.csv")
    found = watched()
    assert (found.tested, found.mark, found.failed_back_test) == (True, "", "")


@pytest.mark.parametrize(
    "later",
    [
        each_day("CRM", 0.6, 1, **WATER),
        each_day("PT", 1.6, 1, **WATER),
        each_day("CCV", 0.6, 1),
        each_day("LCS", "<0.05", 1),
        each_day("DUP", 2, parent=1, **WATER),
        each_day("LCS", 600, 1000, units="ug/L"),
    ],
    ids=["reference material", "proficiency", "calibration", "undetected", "duplicates", "other units"],
)
def test_any_kind_of_later_result_can_raise_a_mark(analyst, estimate, later):
    imported(analyst, later, "later.csv")
    assert watched().mark


def test_later_blanks_test_an_estimate_that_reaches_zero_and_are_named_by_any_other(analyst, estimate):
    imported(analyst, each_day("MB", 0.5), "later.csv")
    if estimate.method == "ccil":
        assert "missed 12 of the 12 blanks" in watched().statement
    else:
        [said] = checks_for(get_detail(analyst, estimate.pk)).remarks
        assert "the QC log holds 12 blanks" in said


@pytest.mark.parametrize("day", [300, 13_500])
def test_one_mistyped_date_does_not_hide_what_came_after(analyst, qa_manager, day):
    imported(analyst, controls(RECOVERIES) + spikes(RECOVERIES, **WATER) + controls([100], day))
    approved_from_log(analyst, qa_manager, "Copper", "nested")
    imported(analyst, spikes([recovery - 35 for recovery in RECOVERIES], 40, **WATER), "later.csv")
    found = watched()
    assert (str(found.data_end), found.mark) == ("2025-01-20", "clear")


def test_a_result_behind_an_estimate_that_is_later_excluded_is_said_to_be(analyst, estimate):
    assert watched().changed_data == ""
    result = QCResult.objects.filter(kind="LCS").first()
    exclusions.exclude(analyst, result.pk, "The wrong standard was used")
    assert "1 has been excluded" in watched().changed_data
    assert "1 has been excluded" in remark(analyst)
    exclusions.restore(analyst, result.pk, "It was the right one")
    assert watched().changed_data == ""


def test_an_undetected_spike_of_its_own_period_is_not_said_to_have_been_excluded(analyst, qa_manager):
    imported(
        analyst, controls(RECOVERIES) + spikes(RECOVERIES, **WATER) + [row("MS", 21, "<0.05", 1, **WATER)]
    )
    approved_from_log(analyst, qa_manager, "Copper", "nested")
    assert watched().changed_data == ""
    assert "not detected" in remark(analyst)
