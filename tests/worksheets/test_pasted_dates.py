"""A pasted or uploaded Date column stays with its results."""

import pytest

from uncalc.readers.files import read_paste
from uncalc.readers.sheet import find_sheet
from uncalc.services.estimates.data_entry import place_paste
from uncalc.worksheets.entry import Entry

DAYS = ["2025-03-01", "2025-03-14"]


def sheet(text, order=None):
    return find_sheet(read_paste(text.replace(";", "\t")), order)


@pytest.mark.parametrize(
    "text",
    [
        "Date;LCS;MS\n2025-03-01;1;2\n2025-03-14 09:30;3;4",
        "LCS;MS;Date analysed\n1;2;01/03/2025\n3;4;14/03/2025",
        "Collected date;Run date;LCS;MS\n2025-01-01;1 Mar 2025;1;2\n2025-01-02;14 Mar 2025;3;4",
        "Date;LCS;MS;Expiry date\n3/1/25;1;2;1/1/30\n3/14/25;3;4;1/1/30",
    ],
)
def test_the_date_of_analysis_serves_every_series(text):
    assert sheet(text).dates == {"LCS": DAYS, "MIS": DAYS}


@pytest.mark.parametrize("header", ["Date;LCS;Date;MS", "LCS date;LCS;MS date;MS"])
def test_each_series_may_have_its_own(header):
    found = sheet(f"{header}\n2025-03-01;1;2025-04-01;2\n2025-03-14;3;2025-04-02;4")
    assert (found.dates, found.remarks) == ({"LCS": DAYS, "MIS": ["2025-04-01", "2025-04-02"]}, [])


def test_doubtful_and_unreadable_dates_are_remarked_on():
    text = "Date;Sample ID;LCS;MS\n28/02/2025;A;1;2\nsoon;B;3;4"
    found = sheet(text)
    assert (found.dates["LCS"], found.samples["MIS"]) == (["2025-02-28", ""], ["A", "B"])
    assert "1 of its rows with no date" in found.remarks[0]
    text = "Date;LCS;MS\n09/01/2025;1;2\n02/02/2025;3;4\n05/03/2025;3;4"
    assert "read day-first" in sheet(text).remarks[0]
    assert (sheet(text, "month-first").dates["LCS"][0], sheet(text, "month-first").remarks) == (
        "2025-09-01",
        [],
    )


def test_other_methods_and_blocks_keep_them_too():
    placed = place_paste("nordtest", Entry(), "Date\tSample\tControl\n2025-03-01\tA\t5\n2025-03-14\tB\t6")
    points = placed["series"]["control"]["points"]
    assert [(p["date"], p["sample"], p["cells"]) for p in points] == [
        (DAYS[0], "A", ["5"]),
        (DAYS[1], "B", ["6"]),
    ]
    assert placed["remarks"] == []
    assert place_paste("nested", Entry(), "2025-03-01\t5\n2025-03-14\t6") == {
        "block": [["5"], ["6"]],
        "dates": DAYS,
    }
    assert "dates" not in place_paste("nested", Entry(), "45000\t5\n45001\t6")


def test_a_table_of_analysis_of_variance_is_no_sheet():
    assert sheet("Source\tSS\tdf\tMS\tFD\nBetween\t1\t2\t3\t4") is None
