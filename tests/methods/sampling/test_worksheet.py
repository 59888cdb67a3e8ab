"""A study's table, in the shapes that people paste, gives the guide's figure."""

import pytest

from tests.support import example
from uncalc.errors import InputError
from uncalc.services.estimates.data_entry import place_paste
from uncalc.worksheets.entry import Entry, series_of
from uncalc.worksheets.worksheet import assess

LETTUCE = example("sampling-lettuce-classical")["input"]["targets"]
ROWS = [[name, *first, *second] for name, (first, second) in zip("ABCDEFGH", LETTUCE, strict=True)]


def pasted(*rows):
    answer = place_paste("sampling", Entry(), "\n".join("\t".join(map(str, row)) for row in rows))
    return assess("sampling", Entry(series=answer["series"])), answer["remarks"]


def picked(*columns):
    return [[row[column] for column in columns] for row in ROWS]


@pytest.mark.parametrize(
    "rows",
    [
        [["Sample target", "S1A1", "S1A2", "S2A1", "S2A2"], *ROWS],
        [["Nitrate, mg/kg"], [], ["", "S1 A1", "S1 A2", "S2 A1", "S2 A2"], *ROWS],
        [["Details", "Values"], ["Target", "S1A1", "S1A2", "S2A1", "S2A2"], *ROWS],
        [["s1a1 (mg/kg)", "S2A1", "S1A2", "S2A2", "Site"], *picked(1, 3, 2, 4, 0)],
        [["Bay", "Sample 1", "", "Sample 2", ""], ["", *["Analysis 1", "Analysis 2"] * 2], *ROWS],
        [
            ["Result", "Sample", "Target"],
            *([r[at], "xxyy"[at - 1], r[0]] for at in (1, 3, 2, 4) for r in ROWS),
        ],
    ],
    ids=["guide", "title above", "labels above", "another order", "merged headings", "list"],
)
def test_headings_place_the_columns(rows):
    assessment, remarks = pasted(*rows)
    evaluation = assessment.required()
    assert (evaluation.output.expanded, remarks) == (pytest.approx(24.80380626), [])
    assert evaluation.input.target_names == list("ABCDEFGH")


@pytest.mark.parametrize(
    ("headings", "columns", "name"),
    [(["S1A1", "S1A2", "S2A1"], (1, 2, 3), "unbalanced"), (["Sample A", "Sample B"], (1, 3), "simplified")],
)
def test_fewer_columns_are_another_design(headings, columns, name):
    output = pasted(headings, *picked(*columns))[0].required().output
    assert output.design == name
    assert output.standard == pytest.approx(example(f"sampling-{name}")["expected"]["standard"])


def test_more_samples_than_the_grid_has_columns_for_become_a_list():
    assessment, remarks = pasted(["Lot", "S1", "S2", "S3", "Mean"], ["a", 1, 2, 3, 2], ["b", 4, 5, 9, 6])
    assert assessment.required().input.targets == [[[1], [2], [3]], [[4], [5], [9]]]
    assert "“Mean”" in remarks[0]


@pytest.mark.parametrize(
    "rows",
    [
        [["S1", "S2", "S1", "S2"], [1, 2, 30, 40]],
        [["S1 (mg/L)", "S2 (µg/L)"], [1, 1100]],
        [["S1", "S2", "Units"], [1, 1.1, "mg/L"], [900, 950, "ug/L"]],
        [["Site", "Sample", "Analyte", "Result"], ["A", 1, "Pb", 5], ["A", 1, "Cd", 0.2]],
    ],
)
def test_several_analytes_or_units_are_refused(rows):
    with pytest.raises(InputError, match="one analyte at a time"):
        pasted(*rows)


def test_a_row_of_means_is_not_taken_for_a_target():
    [fault] = pasted(["Target", "S1A1", "S1A2", "S2A1", "S2A2"], *ROWS, ["Mean", 4420, 4465, 4280, 4217])[
        0
    ].faults
    assert (fault.row, fault.column) == (8, 0)


def test_results_pasted_under_target_are_questioned_and_then_read():
    entry = Entry(series={"targets": series_of("named", picked(1, 2, 3, 4))})
    [question] = assess("sampling", entry).questions
    entry.series["targets"].form = question.answers[0].form
    assert assess("sampling", entry).required().output.expanded == pytest.approx(24.80380626)


def test_a_change_of_layout_never_hides_a_column():
    rows = [[number, *row] for number, row in enumerate(picked(1, 2, 3, 4), 1)]
    assert (
        "more cells"
        in assess("sampling", Entry(series={"targets": series_of("unnamed", rows)})).faults[0].message
    )


def test_a_target_with_no_name_is_called_by_its_row_when_another_is_excluded():
    entry = Entry(series={"targets": series_of("unnamed", picked(1, 2, 3, 4))})
    entry.series["targets"].points[0].excluded = "Bag torn"
    notices = assess("sampling", entry).required().output.notices
    assert "target 3." in next(notice.message for notice in notices if notice.code == "outliers")
