"""From typed text to an input document."""

import statistics

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.estimating import entry_of_document
from tests.support import assert_expected, example, example_names
from uncalc.services.estimates.data_entry import feedback
from uncalc.worksheets.cleanup import tidied, with_origins_of
from uncalc.worksheets.entry import Entry, Origin, Point, series_of
from uncalc.worksheets.worksheet import assess

SEVEN = ["1", "-2", "3", "0", "2", "-1", "4"]


def entry(settings=None, **series):
    return Entry(settings=settings or {}, series={"MIS": column(*SEVEN), **series})


def column(*cells, form="deviations"):
    return series_of(form, zip(cells))


def places(entered):
    return [(fault.series, fault.row, fault.column, fault.key) for fault in assess("nested", entered).faults]


@pytest.mark.parametrize("name", example_names("nested"))
def test_an_example_survives_being_typed(name):
    typed = entry_of_document(example(name)["input"])
    assert_expected(assess("nested", typed).required().output_document(), example(name)["expected"])


def test_blank_and_missing_cells_are_skipped_and_never_zero():
    output = assess("nested", entry(LCS=column("2", "", "NA", "-", "4"))).required().output
    assert (output.series["LCS"].n, output.series["LCS"].bias) == (2, 3)


@pytest.mark.parametrize(
    ("series", "expected"),
    [
        ({"LCS": column("1", "", "x")}, ("LCS", 2, 0, "")),
        ({"LCS": column("ND")}, ("LCS", 0, 0, "")),
        ({"LCS": column("1,234")}, ("LCS", 0, 0, "")),
        ({"FDS": series_of("pairs", [["1", "2"], ["3"]])}, ("FDS", 1, 1, "")),
        ({"FDS": series_of("pairs", [[], ["1", "2"], ["1", "-1"]])}, ("FDS", 2, None, "")),
        ({"LCS": series_of("measured", [["1", "2"], [], ["3", "0"]])}, ("LCS", 2, 1, "")),
        ({"LCS": series_of("measured", [["1", "2"], ["3"], ["3", "4"]])}, ("LCS", 1, 1, "")),
        ({"LCS": series_of("limits", lower=80, upper=120)}, ("LCS", None, None, "n")),
        ({"LCS": series_of("sd", sd=-1, n=20)}, ("LCS", None, None, "sd")),
        ({"LCS": series_of("sd", sd=1, n=20.5)}, ("LCS", None, None, "n")),
    ],
)
def test_a_fault_is_placed_at_its_cell(series, expected):
    assert places(entry(**series)) == [expected]


@pytest.mark.parametrize(("neighbour", "cell", "value"), [("0,5", "1,234", 1.234), ("0.5", "1,234", 1234)])
def test_a_neighbouring_column_settles_the_decimal_mark(neighbour, cell, value):
    reader = assess("nested", entry(ICS=column(neighbour), SFS=column(cell, form="measured"))).reader
    assert reader.column("SFS") == [value]


def test_a_true_value_in_the_first_row_serves_all_even_when_that_row_is_excluded():
    series = series_of("measured", [["9", "10"], ["11"], ["12"]])
    series.points[0].excluded = "Wrong vial"
    evaluation = assess("nested", entry(LCS=series)).required()
    assert evaluation.output.series["LCS"].bias == pytest.approx(15)
    assert evaluation.input_document()["exclusions"] == [
        {"series": "LCS", "row": 1, "values": ["9", "10"], "reason": "Wrong vial"}
    ]


@pytest.mark.parametrize(
    ("form", "cells"),
    [
        ("deviations", ["98", "103"]),
        ("recoveries", ["0.98", "1.03"]),
        ("deviations", ["0.98", "1.03", "0.99"] * 3),
    ],
)
def test_there_is_no_estimate_until_a_doubt_about_the_form_is_answered(form, cells):
    doubtful = entry(LCS=column(*cells, form=form))
    assessment = assess("nested", doubtful)
    assert assessment.evaluation is None
    doubtful.series["LCS"].figures |= assessment.questions[0].answers[-1].figures
    assert assess("nested", doubtful).required().output.series["LCS"].form == form


def test_an_outlier_is_flagged_in_its_own_row_past_blanks():
    flagged = feedback("nested", entry(LCS=column("", *SEVEN, "", "40")))["summaries"]["LCS"]["flags"]
    assert list(flagged) == [9]


def test_a_limit_without_a_result_does_not_hide_the_estimate():
    assessment = assess("nested", entry({"upper": "5"}))
    assert assessment.evaluation.output.standard == pytest.approx(statistics.stdev(map(float, SEVEN)))
    assert assessment.sample_faults


def test_only_an_untouched_point_keeps_its_origin():
    def traced(*cells):
        points = [Point(cells=[text], origin=Origin(result=pk, place="a.csv")) for pk, text in cells]
        return Entry(series={"MIS": series_of("deviations").model_copy(update={"points": points})})

    checked = with_origins_of(traced((1, "5"), (2, "6")), traced((1, "5"), (1, "5"), (2, "7"), (3, "8")))
    assert [point.origin and point.origin.result for point in checked.series["MIS"].points] == [
        1,
        None,
        None,
        None,
    ]


texts = st.sampled_from(["", "0", "1", "-3", "2,5", "100", "1e99", "1e-99", "ND", "x"]) | st.text(
    "0123456789.,-e "
)
entries = st.fixed_dictionaries(
    {
        "settings": st.dictionaries(
            st.sampled_from(["confidence", "result", "upper", "grubbs_risk", "rule"]), texts
        ),
        "series": st.dictionaries(
            st.sampled_from(["ICS", "ICV", "LCS", "MIS", "FDS", "SFS", "other"]),
            st.fixed_dictionaries(
                {
                    "form": st.sampled_from(
                        ["deviations", "recoveries", "measured", "limits", "sd", "pairs", "no"]
                    ),
                    "figures": st.dictionaries(st.sampled_from(["sd", "n", "bias", "lower", "upper"]), texts),
                    "points": st.lists(
                        st.fixed_dictionaries({"cells": st.lists(texts, max_size=3)}), max_size=9
                    ),
                }
            ),
        ),
    }
).map(Entry.model_validate)


@given(entries)
def test_any_entry_gives_an_estimate_or_says_why_not_and_storing_it_changes_neither(entered):
    answer = feedback("nested", entered)
    assert answer["headline"] or answer["faults"] or answer["questions"] or not answer["started"]
    assert feedback("nested", tidied(entered))["headline"] == answer["headline"]
