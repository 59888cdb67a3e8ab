"""Any file or paste as tables. A file is known by its content, whatever its name ends in."""

from __future__ import annotations

import io
import re

from uncalc import limits
from uncalc.errors import InputError
from uncalc.readers.encodings import SAMPLE_BYTES, STRAY_BYTES, encoding_of
from uncalc.readers.table import Table, check_extent
from uncalc.readers.text import has_short_lines, read_text

ACCEPTED = "Use a CSV or text file, or a workbook (.xlsx, .xlsb, .xls or .ods)."
_NOT_TABLES = {
    rb"\s*%PDF-": "a PDF",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*|RIFF....WEBP|BM....\0\0\0\0|....ftyp": "a picture",
    rb"\x1f\x8b|BZh[1-9]1AY|\xfd7zXZ|7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd": "an archive; unpack it first",
    rb"\{\\rtf": "a word processor's document",
    rb"SQLite format 3|....Standard (?:Jet|ACE) DB": "a database",
}
_MARKUP = re.compile(
    r"\s*<(?:\?xml|!doctype|html|table|head|body|meta|svg|esdat|div|style|!--|(?:\w+:)?workbook)",
    re.IGNORECASE,
)
_CONTROLS = re.compile("[\0-\x08\x0e-\x19\x1b-\x1f]")


def read_tables(data: bytes, name: str) -> list[Table]:
    """Return the file's table, or one for each worksheet that holds anything. Raises InputError."""
    check_size(len(data), name)
    if data.startswith((b"PK\x03\x04", b"PK\x05\x06", b"\xd0\xcf\x11\xe0")):
        from uncalc.readers.workbooks.cells import read_workbook

        tables = read_workbook(data, name)
    else:
        tables = _read_text_file(data, name)
    tables = [table for table in tables if table.fault or any(any(column.texts) for column in table.columns)]
    if not tables:
        raise InputError.at(name, "The file is empty.")
    return tables


def read_paste(text: str) -> Table:
    """Return a block copied from a spreadsheet or a text file, with its empty cells and rows in position."""
    check_size(len(text), "")
    text = text.replace("\0", "")
    return read_text(io.StringIO(text, newline=""), "", "\t" if "\t" in text else None)


def check_size(size: int, name: str) -> None:
    if size > limits.FILE_BYTES:
        raise InputError.at(name, f"The file is larger than the limit of {limits.FILE_BYTES // 1000**2} MB.")


def _read_text_file(data: bytes, name: str) -> list[Table]:
    for signature, kind in _NOT_TABLES.items():
        if re.match(signature, data[:100], re.DOTALL):
            raise InputError.at(name, f"This is {kind}. {ACCEPTED}")
    encoding = encoding_of(data)
    sample = data[:SAMPLE_BYTES].decode(encoding, "replace")
    if _MARKUP.match(sample):
        from uncalc.readers.workbooks.markup import read_markup

        return read_markup(data, encoding, name)
    if "\0" in sample or len(_CONTROLS.findall(sample)) > len(sample) / 100:
        raise InputError.at(name, f"This is not a table: it holds binary data, or is damaged. {ACCEPTED}")
    if narrow := not encoding.startswith(("utf-16", "utf-32")):
        check_extent(name, data.count(b"\n") or data.count(b"\r"), 0, 0)
        if b"\0" in data:
            raise InputError.at(name, "The file is damaged: part of it holds binary data. Export it again.")
    errors = STRAY_BYTES if encoding == "utf-8-sig" else "strict"
    try:
        stream = io.TextIOWrapper(io.BytesIO(data), encoding, errors, newline="")
        return [read_text(stream, name, short_lines=narrow and has_short_lines(data))]
    except UnicodeError:
        raise InputError.at(
            name,
            f"The file starts as {encoding.upper()} text, but is damaged or cut short.",
        ) from None
