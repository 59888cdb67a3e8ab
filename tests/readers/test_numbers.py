import pytest
from hypothesis import given
from hypothesis import strategies as st

from uncalc.readers.numbers import decide_decimal_mark, read_cell, read_numbers


@pytest.mark.parametrize(
    ("text", "value"),
    [
        *[("1.5", 1.5), ("1,5", 1.5), ("−24,0", -24), (" +3 ", 3), ("4.5 %", 4.5), ("8.00E-04", 0.0008)],
        *[
            ("1,234.5", 1234.5),
            ("1.234,5", 1234.5),
            ("1\u202f234,5", 1234.5),
            ("1'234.5", 1234.5),
            (".5", 0.5),
        ],
        *[("0,125", 0.125), ("1,234,567", 1234567), ("1,234E+02", 123.4), ("1.234", 1.234), ("１２", 12)],
    ],
)
def test_numbers(text, value):
    assert read_numbers([text]).values == [value]


@pytest.mark.parametrize("text", ["", "NA", "n/a", ".", "-", "—"])
def test_missing_is_never_zero(text):
    column = read_numbers([text])
    assert (column.values, column.problems, column.non_detects) == ([None], {}, set())


@pytest.mark.parametrize("text", ["<0.5", "<0,002", "ND", "n.d.", "BDL", "BQL (0.096)", "0.5 U", "< LOQ"])
def test_non_detects(text):
    column = read_numbers([text])
    assert (column.values, column.problems, column.non_detects) == ([None], {}, {0})


@pytest.mark.parametrize(
    "text",
    ["nan", "inf", "1_000", "1e999", "1.2.3", "1 2", "10²", "0x10", "#DIV/0!", ">5", "1,23,4", ",", "5-"],
)
def test_problems_quote_the_text(text):
    column = read_numbers(["1", text])
    assert column.values == [1, None]
    assert text in column.problems[1]


def test_the_column_decides_the_mark():
    assert read_numbers(["1,234", "0,5"]).values == [1.234, 0.5]
    assert read_numbers(["1,234", "0.5"]).values == [1234, 0.5]
    assert read_numbers(["1.234", "0,5"]).values == [1234, 0.5]
    assert decide_decimal_mark(["1,234", "7"]) is None


@pytest.mark.parametrize("cells", [["1,234", "7"], ["1,234", "0,5", "0.5"], ["1,234", "1.234"]])
def test_an_undecided_mark_is_asked_for(cells):
    column = read_numbers(cells)
    assert column.ambiguous
    assert "1.234 or 1234" in column.problems[0]
    assert read_numbers(cells, ",").values[0] == 1.234


@given(st.lists(st.floats(-1e9, 1e9)), st.sampled_from(".,"))
def test_written_numbers_read_back(values, mark):
    assert read_numbers([repr(value).replace(".", mark) for value in values], mark).values == values


@given(st.lists(st.text() | st.text("0123456789.,-+e%< '")))
def test_a_cell_is_at_most_one_thing(cells):
    column = read_numbers(cells)
    for i, value in enumerate(column.values):
        assert (value is not None) + (i in column.problems) + (i in column.non_detects) <= 1


@pytest.mark.parametrize(
    ("text", "with_comma"),
    [("7", 7), ("-007", -7), ("1.234", 1234), ("-12.345", -12345)]
    + [(text, None) for text in ("1.5", "0.123", "01.234", "1234.567", "1.2345")],
)
def test_a_point_can_group_thousands_only_before_three_digits(text, with_comma):
    assert read_cell(text)[:2] == (float(text), with_comma)
