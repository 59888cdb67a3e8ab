import datetime as dt

import pytest
from hypothesis import given
from hypothesis import strategies as st

from uncalc.readers.dates import read_dates


@pytest.mark.parametrize(
    "text",
    [
        *(
            "2024-03-25",
            "2024/3/25",
            "20240325",
            "3/25/2024",
            "25/03/24",
            "25.03.2024",
            "25-03-2024",
            "45376",
        ),
        *("25-Mar-24", "25MAR2024", "March 25, 2024", "Mon, 25th March 2024", "25. März 2024", "2024 Mar 25"),
    ],
)
@pytest.mark.parametrize(
    ("time", "seconds"), [("", 0), (" 14:05", 50700), (" 2:05:09 PM", 50709), (" 12:00 am", 0)]
)
def test_dates_and_times(text, time, seconds):
    assert read_dates([text + time]).values.tolist() == [
        dt.datetime(2024, 3, 25) + dt.timedelta(seconds=seconds)
    ]


def test_a_time_zone_leaves_the_clock_time():
    assert read_dates(["2024-03-25T14:05:00+01:00"]).values.tolist() == [dt.datetime(2024, 3, 25, 14, 5)]


def test_the_column_decides_the_order():
    assert read_dates(["01/02/2024", "13/02/2024"]).values[0].item().month == 2
    assert read_dates(["01/02/2024", "02/13/2024"]).values[0].item().month == 1
    assert read_dates(["01/02/2024", "03/03/2024", "NA"]).undecided == [0]
    assert list(read_dates(["13/01/2024", "14/01/2024", "01/15/2024"]).problems) == [2]


@pytest.mark.parametrize("text", ["2024-02-30", "soon", "2024-03-25 25:00", "March 2024", "12", "0001-01-01"])
def test_problems(text):
    assert text in read_dates([text]).problems[0]


@given(st.lists(st.text() | st.text("0123456789-/.: TMar")))
def test_any_cells(cells):
    assert len(read_dates(cells).values) == len(cells)
