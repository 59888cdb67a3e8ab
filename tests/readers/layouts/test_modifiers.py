"""Columns that change what a figure means are read, whatever their headings."""

import pytest

from tests.readers.files import log_of, records
from tests.readers.layouts.test_shapes import told


def read(*lines, **mapping):
    return [told(record) for record in records(log_of(lines, **mapping))]


@pytest.mark.parametrize(
    ("heading", "marked", "unmarked"),
    [
        *((each, "U", "") for each in ("Lab Qual", "Data Flag", "Qualifier Code", "RESULT_FLAG_CD")),
        *((each, "<", "") for each in ("Remark", "Censor", "Result Symbol", "X7")),
        ("Modifier", "<", "="),
        ("Comment", "U", "Used a new bottle"),
        ("Notes", "Not detected", "Rerun on Monday"),
        ("Notes", "U", "12.5"),
        ("ND Flag", "Y", "N"),
        ("Below DL", "1", "0"),
    ],
)
def test_a_non_detect_is_never_a_number(heading, marked, unmarked):
    lines = [
        f"{heading},Analyte,Type,Units,Result",
        f"{marked},Lead,MB,mg/L,0.5",
        f"{unmarked},Lead,MB,mg/L,0.7",
    ]
    assert read(*lines) == ["Lead blank ND mg/L", "Lead blank 0.7 mg/L"]
    assert log_of(lines).sources[0].unread == []


@pytest.mark.parametrize(
    ("heading", "first", "second"),
    [
        ("Analyst", "ND", "JB"),
        ("Site", "U", "D"),
        ("Qualifier ion ratio", "<0.5", "0.8"),
        ("Recovery Qualifier", "S", ""),
        ("Filter", "U", "U"),
        ("RPD Flag", "R", ""),
        ("Comments", "ND", ""),
    ],
)
def test_what_only_looks_like_a_qualifier_is_listed_as_not_read(heading, first, second):
    lines = [
        f"{heading},Analyte,Type,Units,Result",
        f"{first},Lead,MB,mg/L,0.5",
        f"{second},Lead,MB,mg/L,0.7",
    ]
    assert read(*lines) == ["Lead blank 0.5 mg/L", "Lead blank 0.7 mg/L"]
    assert log_of(lines).sources[0].unread == [heading]


@pytest.mark.parametrize(
    ("headings", "cells"), [("Sym,Parent", "<,2"), ("Parent,Data Flag", "2,U"), ("Orig Sym,Parent", "<,2")]
)
def test_a_flag_beside_the_parent_is_the_parents(headings, cells):
    lines = [f"Analyte,Type,Result,Spike added,{headings}", f"Lead,MS,11,10,{cells}"]
    assert read(*lines) == ["Lead MIS 11 of 10 = 110"]


@pytest.mark.parametrize("before", ["RL", "MDL", "Parent", "Recovery"])
@pytest.mark.parametrize(("heading", "flag"), [("Lab Qual", "U"), ("Sym", "<"), ("Detection Flag", "ND")])
def test_a_flag_after_another_figure_is_still_the_results(before, heading, flag):
    lines = [f"Analyte,Type,Result,{before},{heading}", f"Lead,MB,0.5,,{flag}", "Lead,MB,0.7,,"]
    assert read(*lines) == ["Lead blank ND", "Lead blank 0.7"]


def test_further_qualifiers_add_to_the_first_and_can_be_declined():
    lines = ["Analyte,Type,Result,Qualifier,Val Qual,Comment", "Lead,MB,1,J,R,", "Lead,MB,2,,,BDL"]
    found = records(log_of(lines))
    assert [(each.qualifier, bool(each.left_out), each.non_detect) for each in found] == [
        ("J, R", True, False),
        ("BDL", False, True),
    ]
    assert read(*lines, columns={"*": {"qualifier": None}}) == ["Lead blank 1", "Lead blank 2"]


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("Result,Units,True value,Spike Units", "0.019,mg/L,20,ug/L"),
        ("Ref Units,Result,Units,True value", "ug/L,0.019,mg/L,20"),
        ("Units (spike),Result,Units,Spike added", "ug/L,0.019,mg/L,20"),
        ("Result,Units,Conc Added,Conc Added Units", "0.019,mg/L,20,ug/L"),
        ("Result,Unit,True value,Unit", "0.019,mg/L,20,ug/L"),
        ("True value,Unit,Result,Unit", "20,ug/L,0.019,mg/L"),
        ("Result,UOM_CD,True value,U2", "0.019,mg/L,20,ug/L"),
    ],
)
def test_each_figure_has_its_own_units(headings, cells):
    assert read(f"Analyte,Type,{headings}", f"Lead,LCS,{cells}") == ["Lead LCS 0.019 mg/L of 0.02 = 95"]


@pytest.mark.parametrize("rest", ["MDL,True value,Initial Units", "True value,MDL,Unit"])
def test_the_units_of_something_else_are_not_the_true_values(rest):
    lines = [f"Analyte,Type,Result,Units,{rest}", "Lead,LCS,19,mg/L,20,20,ug/L"]
    assert read(*lines) == ["Lead LCS 19 mg/L of 20 = 95"]


@pytest.mark.parametrize(
    ("heading", "total", "dissolved"),
    [("T/D", "T", "D"), ("Prep Type", "Total/NA", "Dissolved"), ("Portion", "Unfiltered", "Filtered")],
)
def test_total_and_dissolved_are_never_pooled(heading, total, dissolved):
    lines = [f"Analyte,Type,Result,{heading}", f"Lead,MB,1,{total}", f"Lead,MB,2,{dissolved}"]
    assert read(*lines) == ["Lead blank 1", "Lead, dissolved blank 2"]


def test_true_and_false_are_no_fractions():
    assert read("Analyte,Type,Result,Rush", "Lead,MB,1,T", "Lead,MB,2,F") == ["Lead blank 1", "Lead blank 2"]


@pytest.mark.parametrize(
    ("heading", "marked", "unmarked"),
    [
        ("Rjct", "TRUE", ""),
        ("Status", "Rejected", ""),
        ("left_out", "spilt", ""),
        ("Void", "Y", "N"),
        ("Deleted", "1", "0"),
        ("Valid", "N", "Y"),
        ("Use", "No", ""),
        ("Include", "FALSE", "TRUE"),
    ],
)
@pytest.mark.parametrize(("headings", "start"), [("Sample,Cu", "Blank"), ("Analyte,Type,Result", "Cu,MB")])
def test_a_row_that_is_marked_not_to_be_used_is_left_out(heading, marked, unmarked, headings, start):
    log = log_of([f"{headings},{heading}", f"{start},1,{marked}", f"{start},2,{unmarked}"])
    assert [bool(record.left_out) for record in records(log)] == [True, False]


def test_a_code_for_no_value_is_no_figure():
    log = log_of(["Analyte,Type,Result,True value", "Lead,MB,-999,", "Lead,LCS,9,-9999.0", "Lead,MB,-0.999,"])
    assert [(each.result, each.reference, bool(each.left_out)) for each in records(log)] == [
        (None, None, True),
        (9, None, True),
        (-0.999, None, False),
    ]


def test_a_headings_units_hold_though_some_of_its_cells_are_read_from_elsewhere():
    headings = "Sample,Analyte,Result (mg/L),True value (ug/L)"
    assert read(headings, "LCS,Lead,0.019,20", "CCV 0.05,Lead,0.051,", "ICV,Lead,-999,20") == [
        "Lead LCS 0.019 mg/L of 0.02 = 95",
        "Lead ICS 0.051 mg/L of 0.05 = 102",
        "Lead ICV mg/L of 0.02",
    ]


@pytest.mark.parametrize("heading", ["", "Det Flag", "Code"])
def test_results_that_are_all_non_detects_are_no_numbers(heading):
    lines = [f"Analyte,Type,Result,{heading}", "Lead,MB,0.5,U", "Zinc,MB,0.7,U"]
    assert read(*lines) == ["Lead blank ND", "Zinc blank ND"]


def test_an_estimate_is_flagged_in_a_column_with_no_heading():
    found = records(log_of(["Analyte,Type,Result,", "Lead,MB,0.5,J", "Zinc,MB,0.7,"]))
    assert [each.qualifier for each in found] == ["J", ""]
