import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.readers.files import COPPER, COPPER_ROWS, COPPER_TEXT, HEADER, xlsx
from uncalc.errors import InputError
from uncalc.readers.files import read_paste, read_tables
from uncalc.readers.sheet import find_sheet, looks_like_recoveries
from uncalc.services.estimates.data_entry import place_upload
from uncalc.worksheets.entry import Entry

LINES = COPPER_TEXT.splitlines()
SUMMARY = ["0.84,0.85,7.2,11.1,0.0,0.0", "1.5,1.1,5.4,4.7,,", "101.5,101.1,105.4,104.7,,"]  # SOP Appendix C
LEGACY = [
    "QC-based Nested Approach,,,,,Page 1",
    '"What are the analyte, matrix, and technology?",,,,,Copper in Wastewater by ICP',
    "ICS - Instrument calibration standard",
    "CLS - Co-located duplicate sample",
    *("," + line for line in LINES),
    *(f"{label},{line}" for label, line in zip(["Std. Dev.", "Bias", "Recovery"], SUMMARY, strict=True)),
]


def read_sheet(data, name):
    [sheet] = filter(None, map(find_sheet, read_tables(data, name)))
    return sheet


def sheet_of(lines):
    return read_sheet("\n".join(lines).encode(), "qc.csv")


@pytest.mark.parametrize(
    "lines",
    [
        LINES,
        LEGACY,
        ["```csv", *LINES, "```"],
        [line.replace(",", ";").replace(".", ",") for line in LINES],
        [line.replace(",", "   ") for line in LINES],
        ["Copper, 2024", "", *LINES, "", "Checked by Analyst One, 2024", "End"],
        [*LINES, "", *SUMMARY],
        [*LINES, *SUMMARY],
        [*LINES, "Mean", SUMMARY[1], "SD", SUMMARY[0]],
        [*LINES, "Total,1,2,3,4,5"],
        [*LINES[:11], "", *LINES[11:]],
        [*LINES[:-1], "", LINES[-1]],
        [*LINES[:11], "", LINES[0], *LINES[11:]],
        [LINES[0], "%,%,%,%,%,%", *LINES[1:]],
        ["ccv (%), Second source ,LCS % dev,Matrix Spike,FSR,CLR", *LINES[1:]],
        [f"{n or 'Run'},{line}" for n, line in enumerate(LINES)] + ["n,20,20,20,20,20,20"],
        [f"Date,{LINES[0]}"] + [f"{n} Mar 2024,{line}" for n, line in enumerate(LINES[1:], 1)],
        *(
            [f"{prefix}{n},{line}" for n, line in enumerate(LINES)]
            + [f"{label},1,1,1,1,1,1" for label in labels]
            for prefix in ("Batch ", "R")
            for labels in (["SD", "n"], ["Avg.", "2s"], ["Gemiddelde"], ["x̄"])
        ),
        [f"Analyst,{LINES[0]}"] + [f"AB,{line}" for line in LINES[1:-1]] + [f"SD,{LINES[-1]}"],
        [f"By,{LINES[0]}"] + [f"SD,{line}" for line in LINES[1:]],
        [f"{LINES[0]},Note"] + [f"{line},limit" for line in LINES[1:]],
    ],
)
def test_copper_in_many_layouts(lines):
    assert sheet_of(lines).numbers() == COPPER


def test_percent_formatted_workbook():
    rows = [HEADER] + [[float(cell) / 100 for cell in row] for row in COPPER_ROWS]
    formats = {f"{column}{row}": "0.0%" for column in "ABCDEF" for row in range(2, 22)}
    assert read_sheet(xlsx(rows, formats, Notes=[["nothing"]]), "qc").numbers() == COPPER


@pytest.mark.parametrize(
    "lines",
    [
        LEGACY,
        ["Analyte:,Copper", "Matrix: Wastewater", "Method,ICP", *LINES],
        ["Analyte,Matrix,Technology", "Copper,Wastewater,ICP", *LINES],
        ["Analyte,Matrix,Technology,LCS", "Copper,Wastewater,ICP,1"],
    ],
)
def test_the_field_of_testing(lines):
    sheet = sheet_of(lines)
    assert (sheet.analyte, sheet.matrix, sheet.technology) == ("Copper", "Wastewater", "ICP")


def test_what_is_left_out_is_said():
    assert 'Row 26 ("Std. Dev.") was left out: it is a summary of the results.' in sheet_of(LEGACY).remarks


def test_bad_cells_are_kept_and_all_named():
    sheet = sheet_of(["LCS,MIS", "1,oops", "lost,", ",ND", "2"])
    assert sheet.columns == {"LCS": ["1", "lost", "", "2"], "MIS": ["oops", "", "ND"]}
    with pytest.raises(InputError) as raised:
        sheet.numbers()
    assert [problem.place for problem in raised.value.problems] == [
        "qc.csv, row 2, column B (MIS)",
        "qc.csv, row 3, column A (LCS)",
        "qc.csv, row 4, column B (MIS)",
    ]


def test_spikes_and_their_duplicates_both_count():
    assert sheet_of(["MS,MSD", "1,2", "3.5,4"]).numbers() == {"MIS": [1, 3.5, 2, 4]}


def test_recoveries_beside_their_true_values_are_a_sheet():
    assert sheet_of(["True value,Found,LCS % Rec", "10,9.5,95"]).numbers() == {"LCS": [95]}


def test_a_neighbour_settles_the_decimal_mark():
    assert sheet_of(["LCS;MIS", "1,234;0,5"]).numbers() == {"LCS": [1.234], "MIS": [0.5]}


@pytest.mark.parametrize(
    ("lines", "said"),
    [
        (["LCS,LCS", "1,2"], "is LCS too"),
        (["LCS True,LCS Result,MS Result", "10,9.5,11"], "holds concentrations"),
        (["True value,LCS Result", "10,9.5"], "holds concentrations"),
        (["LCS,MIS", "1,5,2,5"], "4 cells"),
        (["ICS LCS MIS", "1 2 3", "1 3"], "write NA"),
        ([*LINES, "", "Zinc in Soil by ICP", *LINES], "second table"),
        (["Analyte,LCS", "Copper,1", "Zinc,2"], "names several"),
        ([*LEGACY, ",1,2,3,4,5,6"], "below a summary"),
    ],
)
def test_refusals(lines, said):
    with pytest.raises(InputError, match=said):
        sheet_of(lines)


@pytest.mark.parametrize(
    ("lines", "said"),
    [([LINES[0]], "no results"), (["analyte,qc_type,result", "Copper,LCS,9.8", "Copper,MS,ND"], "QC log")],
)
def test_an_upload_that_is_no_sheet_of_results(lines, said):
    with pytest.raises(InputError, match=said):
        place_upload("nested", Entry(), "\n".join(lines).encode(), "qc.csv")


def test_an_unfilled_worksheet_beside_the_results_is_passed_over():
    placed = place_upload("nested", Entry(), xlsx([["LCS"], [1]], Blank=[["LCS"]]), "qc")
    assert [point["cells"] for point in placed["series"]["LCS"]["points"]] == [["1"]]


def test_several_worksheets():
    with pytest.raises(InputError, match=r"several worksheets.*Zinc"):
        place_upload("nested", Entry(), xlsx([["LCS"], [1]], Zinc=[["LCS"], [2]]), "qc")


def test_recoveries_are_noticed():
    assert looks_like_recoveries([98, 103, 1])
    assert not looks_like_recoveries(COPPER["MIS"])


def test_results_are_not_taken_for_summaries():
    generator = random.Random(1)
    for _ in range(200):
        names, digits = HEADER[: generator.randint(1, 4)], generator.randint(0, 2)
        rows = [[round(generator.gauss(0, 3), digits) for _ in names] for _ in range(12)]
        numbers = sheet_of([";".join(map(str, row)) for row in [names, *rows]]).numbers()
        assert list(numbers.values()) == [list(column) for column in zip(*rows, strict=True)]


CELLS = st.sampled_from(["", "LCS", "MS", "1", "2,5", "1e99", "Mean", "n", "ND", "Analyte"]) | st.text(
    max_size=4
)


@given(st.lists(st.lists(CELLS, max_size=4), max_size=9))
def test_any_cells_give_numbers_or_a_named_error(rows):
    try:
        sheet = find_sheet(read_paste("\n".join(map("\t".join, [["LCS", "MIS"], *rows]))))
        assert sheet is None or set(sheet.numbers()) <= set(sheet.columns)
    except InputError as error:
        assert error.problems
