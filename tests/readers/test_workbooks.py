import datetime as dt
import io
import random
import struct
import zipfile
from pathlib import Path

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


SHOWN = [
    (0.5, '"<"0.0', "<0.5"),
    (0.5, r"\<\ 0.0", "<0.5"),
    (0.5, '0.0" U"', "0.5 U"),
    (2419.6, '">"0.0', ">2419.6"),
    (-0.2, '0.0;"<"0.0', "<0.2"),
    (0.3, '0.0;"<"0.0', "0.3"),
    (0.01, '[<0.05]"<0.05";0.00', "<0.05"),
    (0.07, '[<0.05]"<0.05";0.00', "0.07"),
    (0, '0.0;-0.0;"ND"', "ND"),
    (0.01, "[<0.05]0.000;0.00", "0.01"),
    (5, '0.0" mg/L"', "5"),
]


@pytest.mark.parametrize("extension", ["xlsx", "xls", "ods"])
def test_a_number_format_can_make_a_non_detect(extension, tmp_path):
    data = xlsx([[value] for value, _, _ in SHOWN], {f"A{n}": each[1] for n, each in enumerate(SHOWN, 1)})
    (table,) = read_tables(data if extension == "xlsx" else converted(data, extension, tmp_path), "book")
    assert [cell.replace("< ", "<") for cell in table.columns[0].cells()] == [shown for _, _, shown in SHOWN]


@pytest.mark.parametrize(
    ("value", "code"), [(-1e12, "yyyy-mm-dd"), (20240315093000, "[h]:mm"), (1e300, "[h]:mm")]
)
def test_an_impossible_date_is_only_a_number(value, code):
    (table,) = read_tables(xlsx([["a", value], ["b", 45000]], {"B1": code, "B2": "yyyy-mm-dd"}), "book")
    assert (table.row(0)[0], float(table.row(0)[1]), table.row(1)) == ("a", value, ["b", "2023-03-15"])


def test_a_stray_cell_in_the_notes_spares_the_other_worksheets():
    data = xlsx([[1, 2]], Notes=[["a", "b"]])
    data = rewritten(data, "xl/worksheets/sheet2.xml", lambda xml: xml.replace(b'r="B1"', b'r="XFD1048576"'))
    first, notes = read_tables(data, "book")
    assert (first.rows(), notes.columns) == ([["1", "2"]], [])
    assert "2,000 columns" in notes.fault


BINARY = (Path(__file__).parent / "samples" / "log.xlsb").read_bytes()


def test_a_binary_workbook():
    (table,) = read_tables(BINARY, "log.xlsb")
    assert (table.sheet, table.rows()[1:]) == (
        "QC",
        [["Zinc", "LCS", "2025-03-14", "9.5", "10"], ["Zinc", "MB", "2025-03-14", "<0.1", ""]],
    )


@pytest.mark.parametrize("extension", ["xlsx", "xls"])
def test_names_and_dates_that_are_merged_down_hold_for_each_row_and_figures_do_not(extension, tmp_path):
    with xlsxwriter.Workbook(stream := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        for column, text in enumerate(["LCS", "1,2-Dichloroethane", "14.03.2025", 9.5, "ND", "0.5 J"], 1):
            sheet.merge_range(1, column, 2, column, text)
        sheet.write_column("H2", [1, 2, 3])
        sheet.merge_range("B7:C9", "Checked")
    data = stream.getvalue() if extension == "xlsx" else converted(stream.getvalue(), extension, tmp_path)
    (table,) = read_tables(data, "export")
    assert [row[1:] for row in table.rows()[1:4]] == [
        ["LCS", "1,2-Dichloroethane", "14.03.2025", "9.5", "ND", "0.5 J", "1"],
        ["LCS", "1,2-Dichloroethane", "14.03.2025", "", "", "", "2"],
        ["", "", "", "", "", "", "3"],
    ]


PAGE = """<html><head><title>LIMS</title><style>td {color: red}</style></head><body><h1>QC report</h1>
<table><tr><th rowspan=2>Analyte<th colspan="2">Result</tr><tr><th>Found<br>value<th>True
<tr><td rowspan="2"><b>Zinc</b></td><td>&lt;0.5</td><td rowspan=2>&nbsp;10</td></tr>
<tr><td>10<sup>3</sup></td></tr></table></body></html>"""
SPREADSHEET = """<?xml version="1.0" encoding="UTF-8"?>
<Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet"
 xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet">
<Styles><Style ss:ID="p"><NumberFormat ss:Format="Percent"/></Style></Styles>
<Worksheet ss:Name="QC"><Table><Row><Cell ss:MergeAcross="1"><Data ss:Type="String">µ</Data></Cell>
<Cell><Data ss:Type="Number">1</Data><Comment><Data>checked</Data></Comment></Cell></Row>
<Row ss:Index="3"><Cell ss:Index="2" ss:StyleID="p"><Data ss:Type="Number">0.97</Data></Cell>
<Cell><Data ss:Type="DateTime">2025-03-14T09:30:00.000</Data></Cell></Row></Table></Worksheet></Workbook>"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_web_page_or_an_xml_spreadsheet_under_the_name_of_a_workbook(encoding):
    (page,) = read_tables(PAGE.encode(encoding), "export.xls")
    assert page.rows() == [
        ["QC report", "", ""],
        ["Analyte", "Result", ""],
        ["Analyte", "Found value", "True"],
        ["Zinc", "<0.5", "10"],
        ["Zinc", "10^3", ""],
    ]
    (sheet,) = read_tables(SPREADSHEET.encode(encoding), "export.xls")
    assert (sheet.sheet, sheet.rows()) == (
        "QC",
        [["µ", "", "1"], [""] * 3, ["", "97%", "2025-03-14 09:30:00"]],
    )


@pytest.mark.parametrize("text", [PAGE, SPREADSHEET])
def test_markup_that_is_cut_short_is_refused(text):
    with pytest.raises(InputError, match="cut short"):
        read_tables(text[:-40].encode(), "export.xls")


@settings(max_examples=150)
@given(st.integers().map(random.Random))
def test_damaged_markup_and_binary_workbooks_give_rows_or_a_named_error(chance):
    def damaged(content):
        content = bytearray(content)
        for _ in range(3):
            content[chance.randrange(len(content))] = chance.choice(b'\x01\x7f\xff019"<>/!')
        return bytes(content)

    part = chance.choice(zipfile.ZipFile(io.BytesIO(BINARY)).namelist())
    for data in (damaged(PAGE.encode()), damaged(SPREADSHEET.encode()), rewritten(BINARY, part, damaged)):
        try:
            read_tables(data, "book")
        except InputError as error:
            assert str(error).startswith("book")
