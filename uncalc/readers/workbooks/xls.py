"""The survey of an Excel 95 to 2003 workbook ([MS-XLS])."""

from __future__ import annotations

import struct
from collections.abc import Iterator

from uncalc.errors import InputError
from uncalc.readers.workbooks.compound import CompoundFile
from uncalc.readers.workbooks.formats import BUILT_IN_FORMATS
from uncalc.readers.workbooks.survey import (
    ERROR_CODES,
    DamagedWorkbookError,
    Survey,
    encrypted,
    meaningful_styles,
)

BOF, EOF, FILE_PASS, BOUND_SHEET, FORMAT, XF, STRINGS = 0x809, 0x0A, 0x2F, 0x85, 0x41E, 0xE0, 0xFC
DIMENSIONS, FORMULA, BOOL_ERR, MUL_RK = 0x200, 0x06, 0x205, 0xBD
_CELLS = {FORMULA, BOOL_ERR, 0x203, 0x27E, 0xFD, 0x204, 0xD6}


def survey_xls(data: bytes, name: str) -> list[Survey]:
    container = CompoundFile(data)
    if "EncryptedPackage" in container.streams:
        raise encrypted(name)
    found = [stream for stream in ("Workbook", "Book", "WORKBOOK", "BOOK") if stream in container.streams]
    if not found:
        raise InputError.at(name, "This is an Office document, but not a workbook.")
    stream = container.stream(found[0])
    wide = stream[4:6] == b"\x00\x06"
    codes = dict(BUILT_IN_FORMATS)
    formats, sheets = [], {}
    for kind, record in _records(stream, 0):
        if kind == FILE_PASS:
            raise encrypted(name)
        if kind == FORMAT:
            codes[_short(record, 0)] = _string(record[4 if wide else 3 :], wide)
        elif kind == XF:
            formats.append(_short(record, 2))
        elif kind == BOUND_SHEET:
            sheets[struct.unpack_from("<I", record)[0]] = _string(record[7:], wide)
        elif kind == STRINGS and struct.unpack_from("<I", record, 4)[0] > len(stream):
            raise DamagedWorkbookError
    styles = meaningful_styles(formats, codes)
    return [_survey(Survey(name, sheet), stream, start, styles) for start, sheet in sheets.items()]


def _survey(survey: Survey, stream: bytes, start: int, styles: dict[int, str]) -> Survey:
    for kind, record in _records(stream, start):
        if kind == DIMENSIONS:
            top, bottom, left, right = struct.unpack_from("<IIHH" if len(record) >= 14 else "<4H", record)
            if not (top <= bottom <= 65_536 and left <= right <= 256):
                raise DamagedWorkbookError
        elif kind in _CELLS or kind == MUL_RK:
            row, first = struct.unpack_from("<HH", record)
            for column, offset in enumerate(range(4, len(record) - 2, 6) if kind == MUL_RK else [4], first):
                survey.add(row, column)
                if code := styles.get(_short(record, offset)):
                    survey.formats[column, code].append(row)
            if kind == BOOL_ERR and record[7]:
                survey.errors[row, first] = ERROR_CODES.get(record[6], "#VALUE!")
            elif kind == FORMULA and record[6] == 2 and record[12:14] == b"\xff\xff":
                survey.errors[row, first] = ERROR_CODES.get(record[8], "#VALUE!")
    return survey


def _records(stream: bytes, offset: int) -> Iterator[tuple[int, bytes]]:
    """Yield the records of one substream, without those of the charts inside it."""
    depth = 0
    while True:
        kind, length = struct.unpack_from("<HH", stream, offset)
        depth += (kind == BOF) - (kind == EOF)
        if depth <= 0:
            return
        if depth == 1:
            yield kind, stream[offset + 4 : offset + 4 + length]
        offset += 4 + length


def _short(record: bytes, offset: int) -> int:
    return int(struct.unpack_from("<H", record, offset)[0])


def _string(data: bytes, wide: bool) -> str:
    if not wide:
        return data.decode("cp1252", "replace")
    return data[1:].decode("utf-16-le" if data[0] & 1 else "latin-1", "replace")
