"""Logs that 0.1.0 read wrongly, from the file to the figure, by the commands' road and by the import's."""

import pytest

from tests.log_figures import REPLACE, fault_files, fields_imported, fields_read, fields_stored, nested, read
from uncalc.services.drafts_from_log import drafting
from uncalc.services.estimates.detail import get_detail
from uncalc.services.imports import importing


@pytest.fixture(params=["read", "imported apart", "imported together"])
def fields_of(request):
    def fields_of(name):
        if request.param == "read":
            return fields_read(fault_files(name))
        user = request.getfixturevalue("analyst")
        if request.param == "imported apart":
            return fields_imported(user, fault_files(name))
        importing.import_files(user, fault_files(name), REPLACE)
        return fields_stored()

    return fields_of


def in_water(fields):
    return next(field for (_, matrix), field in fields.items() if matrix in ("Water", "Fishmeal"))


pytestmark = pytest.mark.usefixtures("db")


@pytest.mark.parametrize(
    ("name", "kind", "n", "expanded", "bias"),
    [
        ("spike-amount", "MIS", 20, 10.4, None),
        ("matrix", "MIS", 20, 10.4, None),
        ("not-reportable", "MIS", 18, None, None),
        ("re-export", "MIS", 7, None, None),
        ("re-export", "ICS", 7, None, None),
        ("undated", "LCS", 60, 4.0, None),
        ("reanalysis", "MIS", 7, None, None),
        ("content-in-percent", "MIS", 20, 6.3, 0),
        # Recoveries with sd 4.0, ICS 1.0 and ICV 1.2: 2.093 √(4.0² − (1.2² − 1.0²)).
        ("expected-result", "MIS", 20, 8.26, 0),
        ("spike-units", "LCS", 20, 16.7, 0),
        ("parent-flagged-un", "MIS", 20, None, 0),
        ("rejected-parent", "MIS", 20, None, 0),
        ("serial-dilution", "MIS", 20, 16.7, None),
        ("soil-and-water", "LCS", 20, 8.3, None),
    ],
)
def test_the_right_figure(fields_of, name, kind, n, expanded, bias):
    output = nested(in_water(fields_of(name)))
    assert output["series"][kind]["n"] == n
    assert expanded is None or output["expanded"] == pytest.approx(expanded, abs=0.05)
    assert bias is None or output["bias"] == pytest.approx(bias, abs=0.05)


def test_a_corrected_matrix_makes_its_own_field(fields_of):
    assert len(fields_of("matrix")["B3m", "Sludge"].series["MIS"]) == 10


def test_a_sample_is_not_the_parent_of_spikes_weeks_later(fields_of):
    field = in_water(fields_of("parent-months-earlier"))
    assert field.results.recovery[field.series["MIS"]] == pytest.approx([94.21])
    assert len(field.left_out["MIS"]) == 19


def test_the_last_of_three_runs_counts(fields_of):
    field = in_water(fields_of("reanalysis"))
    assert field.results.result[field.series["MIS"][0]] == 1.2442


def test_words_for_above_the_range_leave_out_their_rows_alone():
    log = read(fault_files("over-range-words"))
    assert log.counts == (8, 0, 5, 0)
    assert {each.text: each.rows for each in log.reasons()}["its result is above the range"] == 3


def test_the_commands_say_that_they_took_the_later_file():
    remarks = read(fault_files("spike-amount")).remarks
    assert "spike-amount-2.csv, row 62 corrects spike-amount-1.csv, row 62 (true value" in remarks[0]
    assert remarks[0].endswith("The later file was taken.")


def test_ph_gets_one_absolute_figure(analyst):
    fields_imported(analyst, fault_files("ph"))
    (outcome,) = drafting.draft_everything(analyst)
    output = get_detail(analyst, outcome.estimate).evaluation.output
    assert (output.method, output.basis) == ("nordtest", "absolute")
