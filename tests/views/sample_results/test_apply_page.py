import csv
import io

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from python_calamine import CalamineWorkbook
from scipy.stats import t

from tests.reviewing import approved
from tests.support import example

COPPER = example("nested-copper")["expected"]
HEAD = "Sample,Analyte,Matrix,Method,Result,Units"


@pytest.fixture
def send(client, analyst, qa_manager, assessor):
    number = approved(analyst, qa_manager).number
    client.force_login(assessor)

    def post(text, download="csv", **form):
        return client.post(
            "/apply/", {"file": SimpleUploadedFile("r.csv", text.encode()), "download": download, **form}
        )

    post.number = number
    return post


def rows_of(response):
    return list(csv.DictReader(io.StringIO(response.content.decode("utf-8-sig"))))


def test_each_row_comes_back_with_its_figures_or_its_mark(send):
    rows = rows_of(
        send(
            f"{HEAD},LOQ,Qualifier,Type\n"
            "007,Copper,Wastewater,ICP,10,mg/L,0.5,,\n"
            "B,Copper,Wastewater,ICP,<0.5,mg/L,0.5,,\n"
            "C,Copper,Wastewater,ICP,0.5,mg/L,0.5,U,\n"
            "D,Copper,Wastewater,ICP,0.3,mg/L,0.5,,\n"
            "E,Copper,Wastewater,ICP,0.3,mg/L,0.5,J,\n"
            "F,Zinc,Wastewater,ICP,10,mg/L,0.5,,\n"
            "G,Copper,Wastewater,ICP,>100,mg/L,0.5,,\n"
            "H,Copper,Wastewater,ICP,lost,mg/L,0.5,,\n"
            "I,Copper,Wastewater,ICP,10,mg/L,0.5,,MS\n"
        )
    )
    first = rows[0]
    assert [first[key] for key in ("Sample", "Result with uncertainty", "Interval from", "Interval to")] == [
        "007", "10.0 ± 2.3 mg/L", "7.7", "12.3",
    ]  # fmt: skip
    assert first["Report number"] == send.number
    marks = ["Not detected"] * 2 + ["Below the quantitation limit"] * 2 + ["No estimate in force"]
    assert [row["Status"] for row in rows[1:]] == marks + ["Not applied"] * 3
    assert {row["Expanded uncertainty"] + row["Result with uncertainty"] for row in rows[1:]} == {""}


def test_a_rows_own_limit_comes_before_the_forms(send):
    line = "A,Copper,Wastewater,ICP,10,mg/L"
    text = f"{HEAD},Upper limit,Decision rule\n{line},11,four-way\n{line},,\n"
    own, other = rows_of(send(text, upper="5"))
    assert (own["Decision"], other["Decision"]) == ("Conditional pass", "Fail")
    chance = 100 * t.sf(10 / COPPER["standard"], COPPER["degrees_of_freedom"])
    assert float(own["Probability of not conforming, %"]) == pytest.approx(chance, abs=0.05)
    assert "ILAC G8" in own["Statement of conformity"]


def test_limits_in_other_units_are_converted(send):
    [row] = rows_of(send(f"{HEAD},Upper limit (ug/L)\nA,Copper,Wastewater,ICP,10,mg/L,900\n"))
    assert "upper limit of 0.9 mg/L" in row["Statement of conformity"]


def test_an_estimate_that_depends_on_units_refuses_others(send, analyst, qa_manager):
    approved(analyst, qa_manager, name="ccil-trace-metal", names=("Lead", "Water", "ICP"), units="mg/L")
    rows = rows_of(send(f"{HEAD}\nA,Lead,Water,ICP,1,mg/kg\nB,Lead,Water,ICP,1,ug/mL\nC,Lead,Water,ICP,1,\n"))
    assert [row["Status"] for row in rows] == ["Units do not fit", "Applied", "Applied"]
    assert "taken to be in mg/L" in rows[2]["Remarks"]


def test_a_workbook_has_numbers_and_the_form_can_name_the_field(send):
    response = send(
        "Probe;Ort;Result\nA;x;2,50\n",
        "xlsx",
        analyte="Copper",
        matrix="Wastewater",
    )
    headings, cells = (
        CalamineWorkbook.from_filelike(io.BytesIO(response.content)).get_sheet_by_index(0).to_python()
    )
    assert cells[headings.index("Expanded uncertainty")] == round(0.025 * COPPER["expanded"], 2)


@pytest.mark.parametrize(
    ("text", "form", "words"),
    [
        ("Name,Colour\nA,red\n", {}, "No column of results"),
        ("Sample,Result\nA,1\n", {}, "names the analyte"),
        (f'{HEAD}\nA,Copper,Wastewater,ICP,"1,234",mg/L\n', {}, "could be 1.234 or 1234"),
        (f"{HEAD}\nA,Copper,Wastewater,ICP,1,5,mg/L\n", {}, "7 cells under 6 headings"),
        (
            f"{HEAD}\nA,Copper,Wastewater,ICP,1,mg/L\nA,Zinc,Wastewater,ICP,1,mg/L\n",
            {"upper": 2},
            "several analytes",
        ),
        (f"{HEAD}\nA,Copper,Wastewater,ICP,1,mg/L\n", {"lower": 3, "upper": 2}, "above the upper limit"),
    ],
)
def test_what_puts_the_whole_table_in_doubt_is_refused(send, text, form, words):
    response = send(text, **form)
    assert response["Content-Type"].startswith("text/html")
    assert words in response.text


CELLS = st.sampled_from(
    ["", "10", "-3", "0", "1e99", "1e-320", "<1", "ND", "=1+1", "nan", "inf", "5 %", "µ", "simple"]
)


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow])
@given(
    st.lists(st.lists(CELLS, min_size=6, max_size=6), min_size=1, max_size=5),
    st.sampled_from(["csv", "xlsx", ""]),
)
def test_any_cells_give_rows_or_a_named_error(send, rows, download):
    lines = [",".join(["A", "Copper", "Wastewater", "ICP", *row]) for row in rows]
    response = send("\n".join([f"{HEAD},LOQ,Lower limit,Upper limit,Rule", *lines]), download)
    assert response.status_code == 200
    if response["Content-Type"].startswith("text/csv"):
        assert len(rows_of(response)) == len(rows)
