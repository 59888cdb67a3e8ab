import pytest
from hypothesis import given
from hypothesis import strategies as st

from uncalc.errors import InputError
from uncalc.services.materials.certificates import read_certificate
from uncalc.services.materials.values import ValueRow, as_row, read_values


def read(text):
    found = read_certificate(text, "2")
    assert found.unread_lines == []
    return {
        name: (each.value, each.units, each.standard and round(each.standard, 9), each.low, each.high)
        for name, each in read_values(found.rows).items()
    }


@pytest.mark.parametrize(
    ("text", "name", "expected"),
    [
        ("Copper 20.1 ± 0.4 µg/L", "Copper", (20.1, "µg/L", 0.2, None, None)),
        ("Copper: 20,1 ug/l +/- 0,4", "Copper", (20.1, "µg/L", 0.2, None, None)),
        ("PCB 28 12.3 ± 0.9 µg/kg (k = 3)", "PCB 28", (12.3, "µg/kg", 0.3, None, None)),
        ("1,2-Dichloroethane 50 mg/L ± 2 % 40 - 60", "1,2-Dichloroethane", (50, "mg/L", 0.5, 40, 60)),
        ("Protein 12.0 ± 0.4 %", "Protein", (12, "%", 0.2, None, None)),
        ("Lead 5 mg/L ± 100 µg/L", "Lead", (5, "mg/L", 0.05, None, None)),
        ("Analyte\tValue\tUnits\nZn\t20 ± 2 %\tmg/L", "Zn", (20, "mg/L", 0.2, None, None)),
        ("Analyte\tValue (mg/L)\nZn\t20 ± 2 µg/L", "Zn", (0.02, "mg/L", 0.001, None, None)),
        ("Analyte\tValue (%)\nFat\t20 ± 2 %", "Fat", (20, "%", 1, None, None)),
        ("Zinc\t55.0\t±\t0.6\tmg/kg", "Zinc", (55, "mg/kg", 0.3, None, None)),
        ("Element\tMass fraction (mg/kg)\tk\nZn\t55.0 ± 0.6\t3", "Zn", (55, "mg/kg", 0.2, None, None)),
        ("Analyte\tUnits\tValue\tStandard uncertainty\nZn\tmg/L\t5\t0.1", "Zn", (5, "mg/L", 0.1, None, None)),
        ("Analyte\tValue, mg/L\tU (k=2.5), %\nZn\t5\t10", "Zn", (5, "mg/L", 0.2, None, None)),
        ("Analyte\tValue (mg/L)\tUncertainty (95 %)\nZn\t5\t1", "Zn", (5, "mg/L", 0.5, None, None)),
        (
            "Parameter\tCertified value\tUnit\tAcceptance limits\nZn\t5\tmg/L\t4.2 – 5.8",
            "Zn",
            (5, "mg/L", None, 4.2, 5.8),
        ),
        ("analyte\tvalue\tunits\tstandard\tlow\thigh\nZn\t5\tmg/L\t0.1\t4\t6", "Zn", (5, "mg/L", 0.1, 4, 6)),
    ],
)
def test_a_certificates_values_are_read(text, name, expected):
    assert read(text) == {name: expected}


@pytest.mark.parametrize("line", ["Copper 20.1 0.4", "Table 1", "Lead <0.5 mg/L", "Tin 5 mg/L 4"])
def test_a_line_that_is_not_understood_is_handed_back(line):
    assert read_certificate(line, "2") == ([], [line], [])


def test_a_column_that_is_not_understood_is_named():
    assert read_certificate("Analyte\tValue\tDilution\nZn\t5\t10", "2").unread_columns == ["Dilution"]


@pytest.mark.parametrize(
    ("row", "limits"),
    [
        (ValueRow("Zn", "2", "mg/L", low="85 %", high="115"), (85, 115, True)),
        (ValueRow("Zn", "2", "mg/L", low="1.7", high="2300 µg/L"), (1.7, 2.3, False)),
        (ValueRow("Fat", "20", "%", low="19 %", high="21 %"), (19, 21, False)),
        (ValueRow("Fat", "20", "%", low="90 % recovery"), (90, None, True)),
        (ValueRow(low="70", high="130"), (70, 130, True)),
    ],
)
def test_acceptance_limits_are_recoveries_or_in_the_values_units(row, limits):
    [value] = read_values([row]).values()
    [again] = read_values([as_row(value)._replace(analyte=row.analyte)]).values()
    assert [(each.low, each.high, each.limits_are_recoveries) for each in (value, again)] == [limits] * 2


def test_every_problem_is_named_with_its_row():
    rows = [
        ValueRow("Zn", "2", "mg/L", low="85", high="115"),
        ValueRow(),
        ValueRow("Cu", "2", "mg/L", "0.1"),
        ValueRow("Pb", "<2"),
        ValueRow("zn", "3"),
        ValueRow("Ni", "2 mg/kg", "mg/L"),
    ]
    with pytest.raises(InputError) as caught:
        read_values(rows)
    places = [problem.place for problem in caught.value.problems]
    assert places == ["Row 1, Zn", "Row 3, Cu", "Row 4, Pb", "Row 5, zn", "Row 6, Ni"]
    assert "If they are recoveries" in caught.value.problems[0].message


@given(st.text("Cu 12.,±%-\tk=()mg/L\n", max_size=40))
def test_any_text_is_read_or_handed_back(text):
    found = read_certificate(text, "2")
    assert len(found.rows) + len(found.unread_lines) == sum(bool(line.strip()) for line in text.split("\n"))
