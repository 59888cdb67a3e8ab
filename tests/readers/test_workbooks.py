import datetime as dt
import io
import random
import struct
import zipfile

import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.readers.files import converted, rewritten, xlsx
from uncalc.errors import InputError
from uncalc.readers.files import read_tables
from uncalc.readers.numbers import read_numbers

SHEET = "xl/worksheets/sheet1.xml"
MIXED = xlsx(
    [
        [],
        [None, "µ", 0.053, 5.3, 0.1 + 0.2, "=1/0"],
        [None, dt.date(2024, 2, 1), dt.datetime(2024, 2, 1, 9, 30), dt.time(9, 5), "=C2*2", "=1/0"],
    ],
    {"C2": "0.0%", "D2": '0.0"%"', "E3": "0%"},
)


@pytest.fixture(scope="module", params=["xlsx", "xls", "ods"])
def saved(request, tmp_path_factory):
    return converted(MIXED, request.param, tmp_path_factory.mktemp("books"))


def test_percentages_dates_and_errors_stay_in_place(saved):
    (table,) = read_tables(saved, "book.csv")
    assert table.rows() == [
        [""] * 6,
        ["", "µ", "5.3%", "5.3", "0.3", "#DIV/0!"],
        ["", "2024-02-01", "2024-02-01 09:30:00", "09:05:00", "10.6%", "#DIV/0!"],
    ]
    assert table.place(1, 2) == 'book.csv, sheet "Sheet", row 2, column C'


def test_a_workbook_cut_short_is_refused(saved):
    with pytest.raises(InputError, match="damaged"):
        read_tables(saved[: len(saved) // 2], "book")


def test_a_formula_never_calculated_is_not_missing():
    assert read_tables(MIXED, "book")[0].rows()[2][4] == "=C2*2"


def test_numbers_beside_text_with_decimal_commas():
    (table,) = read_tables(xlsx([[1.234], ["0,5"]]), "book")
    assert read_numbers(table.columns[0].cells(), ",").values == [1.234, 0.5]


@pytest.mark.parametrize(("cell", "said"), [(b"XFD1048576", "2,000 columns"), (b"ZZ1000000", "almost empty")])
def test_one_far_away_cell(cell, said):
    data = rewritten(xlsx([[1, 2]]), SHEET, lambda xml: xml.replace(b'r="B1"', b'r="%s"' % cell))
    with pytest.raises(InputError, match=said):
        read_tables(data, "book")


def test_a_small_archive_that_unpacks_to_a_great_size():
    with pytest.raises(InputError, match="unpacks to"):
        read_tables(rewritten(xlsx([[1]]), SHEET, lambda xml: xml + b" " * 60_000_000), "book")


def test_one_long_text_in_many_cells():
    with xlsxwriter.Workbook(stream := io.BytesIO()) as book:
        book.add_worksheet().write_column(0, 0, ["x" * 32_000] * 7_000)
    with pytest.raises(InputError, match="long texts"):
        read_tables(stream.getvalue(), "book")


def test_the_stated_size_is_refused_before_anything_is_unpacked():
    data = bytearray(xlsx([[1]]))
    struct.pack_into("<I", data, data.index(b"PK\x01\x02") + 24, 3 * 1000**3)
    with pytest.raises(InputError, match="limit of 2 GB"):
        read_tables(bytes(data), "book")


def test_an_encrypted_archive():
    data = bytearray(xlsx([[1]]))
    data[data.index(b"PK\x01\x02") + 8] |= 1
    with pytest.raises(InputError, match="password"):
        read_tables(bytes(data), "book")


@settings(max_examples=150)
@given(st.integers().map(random.Random), st.integers(1, 6))
def test_a_damaged_workbook_gives_rows_or_a_named_error(saved, chance, count):
    def damaged(content):
        content = bytearray(content)
        for _ in range(count if content else 0):
            content[chance.randrange(len(content))] = chance.choice(b'\0\x7f\xff019"<>-')
        return bytes(content)

    if zipfile.is_zipfile(io.BytesIO(saved)) and chance.random() < 0.8:
        parts = zipfile.ZipFile(io.BytesIO(saved)).namelist()
        data = rewritten(saved, chance.choice([*parts, *[SHEET, "content.xml"] * len(parts)]), damaged)
    else:
        data = damaged(saved)
    try:
        tables = read_tables(data, "book")
    except InputError as error:
        assert str(error).startswith("book")
    else:
        assert all(len(table.rows()) == table.height for table in tables)
