import datetime as dt

import pytest

from tests.log_figures import group_fields, read
from uncalc.errors import InputError
from uncalc.readers.log import reasons
from uncalc.readers.log.materials import read_materials

HEADER = "material,qc_type,matrix,lot,from,to,analyte,value,units,standard,low,high"
LOG = "analyte,matrix,qc_type,date,result,reference,parent,units,sample_id,material,lot"


def materials(*lines):
    return read_materials("\n".join([HEADER, *lines]).encode(), "materials.csv")


def log_with(known, *lines):
    return read([("log.csv", "\n".join([LOG, *lines]).encode())], None, materials(*known))


def test_the_table():
    (row,) = materials("Till-1,CRM,Soil,A7,2025-01-01,,Cu,47,mg/kg,2%,40,54000 ug/kg")
    assert (row.kind, row.start, row.value, row.low, row.high) == (
        "reference_material", dt.date(2025, 1, 1), 47, 40, 54,
    )  # fmt: skip
    assert row.standard == pytest.approx(0.94)
    assert materials("LCS,LCS,,,,,,2,mg/L,,85,115")[0].limits_are_recoveries


def test_every_problem_of_the_table_has_its_place():
    with pytest.raises(InputError) as raised:
        materials(
            "A,XYZ,,,,,,,,,,",
            "B,LCS,,,01/02/2025,,,<2,,,,",
            "C,LCS,,,,,,2,mg/L,,3,4",
            "D,LCS,,,,,,1",
            "D,LCS,,,,,,2",
        )
    assert [each.place.removeprefix("materials.csv, row ") for each in raised.value.problems] == [
        "2, column B (qc_type)", "3, column E (from)", "3, column H (value)", "4, column K (low)", "6",
    ]  # fmt: skip
    with pytest.raises(InputError, match="not understood"):
        read_materials(b"material,qc_type,value,expanded\nA,LCS,2,0.1", "materials.csv")


KNOWN = [
    "CCV,ICS,,,,,,500,ug/L,5,450,550",
    "CCV,ICS,,,,,Zn,1,mg/L,,,",
    "Check,LCS,,A,,2025-01-31,Cu,2,mg/L,,,",
    "Check,LCS,,B,2025-02-01,,Cu,4,mg/L,,,",
    "Till-1,CRM,Soil,,,,Cu,50,mg/kg,,,",
    "Spike mix,MIS,,,,,,1,mg/L,,,",
    "House,LCS,,,,,,,,,,",
]


@pytest.mark.parametrize(
    ("line", "outcome"),
    [
        ("Cu,WQ,ccv 12,2025-01-05,0.49,,,mg/L,,,", 98),
        ("Zn,WQ,CCV,2025-01-05,0.49,,,mg/L,,,", 49),
        ("Cu,WQ,LCS,2025-01-31 18:00,1.9,,,mg/L,CHECK-3,,", 95),
        ("Cu,WQ,LCS,2025-02-01,3.6,,,mg/L,L9,check,", 90),
        ("Cu,WQ,LCS,2025-02-01,1.9,,,mg/L,L9,check,A", 95),
        ("Cu,,N,2025-02-01,47,,,ug/g,Till-1,,", 94),
        ("Cu,Water,MS,2025-02-01,1.4,,0.5,mg/L,W1,Spike mix,", 90),
        ("Cu,Water,MS,2025-02-01,6,,5,mg/L,W1,Spike mix,", reasons.SWAMPED),
        ("Cu,WQ,CCV,2025-01-05,ND,,,mg/L,,,", reasons.NOT_DETECTED),
        ("Be,Soil,CRM,2025-02-01,<2,,,mg/kg,Till-1,,", reasons.NO_TRUE_VALUE),
        ("Cu,Soil,CRM,2025-02-01,<2,,,mg/kg,Till-1,,", reasons.NOT_DETECTED),
        ("Cu,WQ,LCS,,1.9,,,mg/L,Check,,", reasons.NO_TRUE_VALUE),
        ("Cu,Soil,CRM,2025-02-01,47,,,mg/kg,Till-2,,", reasons.NO_TRUE_VALUE),
        ("Cu,Soil,MS,2025-02-01,57,,47,mg/kg,Till-1,,", reasons.NO_TRUE_VALUE),
        ("Cu,WQ,CCV,2025-01-05,0.49,,,mg/L,,Another,", reasons.NO_TRUE_VALUE),
        ("Cu,Soil,CRM,2025-02-01,47,,,mg/L,Till-1,,", reasons.MATERIAL_UNITS),
    ],
)
def test_a_material_gives_the_true_value(line, outcome):
    row = log_with(KNOWN, line).results.at(0)
    assert (row.left_out or pytest.approx(row.recovery)) == outcome


def test_a_rows_own_value_comes_first_and_a_disagreement_is_shown():
    log = log_with(KNOWN, "Cu,WQ,CCV,2025-01-05,0.49,0.5,,mg/L,,,", "Cu,WQ,CCV,2025-01-06,0.49,0.7,,mg/L,,,")
    agrees, differs = log.results.records()
    assert (agrees.reference_standard, agrees.recovery_low, agrees.recovery_high) == (0.005, 90, 110)
    assert (differs.recovery, differs.reference_standard) == (pytest.approx(70), None)
    assert [each.places for each in log.warnings()] == [["log.csv, row 3"]]


def test_a_material_with_no_value_gives_results_and_no_recovery():
    (field,) = group_fields(log_with(KNOWN, "Cu,Water,,2025-01-05,3.1,,,mg/L,House 7,,").results)
    assert (field.series, field.results.result[field.unassigned["LCS"]].tolist()) == ({}, [3.1])


def test_a_value_in_percent_shows_that_results_near_100_are_contents():
    log = log_with(["Milk,LCS,,,,,Moisture,88,%,,,"], "Moisture,Milk,LCS,2025-01-05,88,,,%,Milk,,")
    assert log.results.at(0).recovery == 100
