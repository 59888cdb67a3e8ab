"""The readers and the methods agree on what a non-detect is."""

import pytest

import uncalc
from uncalc.readers.numbers import read_cell


@pytest.mark.parametrize(
    "text",
    [
        "0.5 U",
        "0.5 UN",
        "2U*",
        "<0,002",
        "ND",
        "BQL (0.096)",
        "≤ 0.1",
        "Not detected",
        "n/d",
        "LT 0.5",
        "Undetected",
    ],
)
def test_a_non_detect_is_one_to_both(text):
    assert read_cell(text).non_detect
    output = uncalc.evaluate({"method": "ccil", "blanks": [0.1, text, 0.2, 0.3], "long_term": [9, 10, 11]})
    assert output["blanks"]["non_detects"] == [1]
