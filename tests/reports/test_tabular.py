import csv
import io

import openpyxl
import pytest

from uncalc.reports.tabular import as_csv, as_workbook


@pytest.mark.parametrize("number", ["-1.2E-03", "-0,5", "+3", "-.5", "-12 %", "-1,234.5"])
def test_a_signed_number_is_no_formula(number):
    assert list(csv.reader(io.StringIO(as_csv(["a"], [[number]]).decode("utf-8-sig"))))[1] == [number]


@pytest.mark.parametrize("text", ["-1+1", "=1", "+A1", "-", "-1E", "@SUM(1)", "-1\n=2"])
def test_anything_else_that_starts_like_one_is_marked_as_text(text):
    assert list(csv.reader(io.StringIO(as_csv(["a"], [[text]]).decode("utf-8-sig"))))[1] == [f"'{text}"]


@pytest.mark.parametrize("letter", ["x", "𝜎"])
def test_a_cell_too_long_for_a_workbook_says_so_and_spares_its_row(letter):
    book = openpyxl.load_workbook(io.BytesIO(as_workbook("T", "abc", [[letter * 40_000, 1.5, "<r>x</r>"]])))
    long, number, markup = (cell.value for cell in book["T"][2])
    assert long.endswith("[cut short: 40,000 characters in all]")
    assert len(long.encode("utf-16-le")) <= 2 * 32_767
    assert (number, markup.strip()) == (1.5, "<r>x</r>")
