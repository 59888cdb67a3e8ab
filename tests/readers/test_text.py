import pytest
from hypothesis import given
from hypothesis import strategies as st

from uncalc.errors import InputError
from uncalc.readers.files import read_paste, read_tables


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("separator", ",;\t|")
def test_encodings_endings_and_separators(encoding, ending, separator):
    rows = [["name", "units"], ["Blé", "µg/L"], ["", "1.5"]]
    data = "".join(separator.join(row) + ending for row in rows).encode(encoding)
    assert read_tables(data, "a.xlsx")[0].rows() == rows


def test_a_stray_byte_does_not_spoil_utf8():
    rows = read_tables("Blé,µg/L\n".encode() * 5 + "Blé,g".encode("cp1252"), "a")[0].rows()
    assert {row[0] for row in rows} == {"Blé"}


@pytest.mark.parametrize(("name", "page"), [("Медь в сточной воде", "cp1251"), ("Ołów", "cp1250")])
def test_other_code_pages(name, page):
    assert read_tables(f"name;x\n{name};1\n".encode(page), "a")[0].rows()[1] == [name, "1"]


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("1,5\n\n-2,25\n3\n", [["1,5"], [""], ["-2,25"], ["3"]]),
        ("LCS\n1,5\n", [["LCS"], ["1,5"]]),
        ("LCS,MIS\n1,5\n", [["LCS", "MIS"], ["1", "5"]]),
        ("1.5,2\n3,4", [["1.5", "2"], ["3", "4"]]),
        ("100,101,102", [["100", "101", "102"]]),
        ("1,5;2,5\n3,5;4,5", [["1,5", "2,5"], ["3,5", "4,5"]]),
        ("\t1,5\r\n\t\r\n2\t\r\n", [["", "1,5"], ["", ""], ["2", ""]]),
        ("1,5  2,5\n3 4", [["1,5", "2,5"], ["3", "4"]]),
        ("1 234,5\n5 %", [["1 234,5"], ["5 %"]]),
        ("", []),
    ],
)
def test_pastes(text, rows):
    assert read_paste(text).rows() == rows


@pytest.mark.parametrize(
    ("data", "said"),
    [
        (b"", "empty"),
        (b" \n,,\n", "empty"),
        (b"%PDF-1.7\n", "PDF"),
        (b"\x89PNG\r\n", "picture"),
        (b"\x1f\x8b\x08", "archive"),
        (bytes(range(256)), "binary"),
        (b"PK\x03\x04broken", "damaged"),
        ("a,b\n".encode("utf-16")[:-1], "cut short"),
        (b'a,b,c\n1,"2,3\n4,5,6\n', "row 2, column B: A quotation mark"),
        (b'a,b,c\n1,",3\n4,",6\n', "row 2, column B: A quotation mark"),
        (b"a," * 2001, "2,000 columns"),
        (b"1\n" * 3_000_001, "3,000,000"),
        (b"a," * 1999 + b"\n1" * 100_000, "almost empty"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(data, said):
    with pytest.raises(InputError, match=said):
        read_tables(data, "file.csv")


@given(st.binary() | st.text('ab1,;\t"\r\n .').map(str.encode))
def test_any_bytes_give_rows_or_a_named_error(data):
    try:
        tables = read_tables(data, "file")
    except InputError as error:
        assert str(error).startswith("file")
    else:
        assert all(len(table.rows()) == table.height for table in tables)
