"""The survey of an Excel binary workbook ([MS-XLSB])."""

from __future__ import annotations

import struct
from collections.abc import Iterator
from zipfile import ZipFile

from uncalc import limits
from uncalc.readers.workbooks.formats import BUILT_IN_FORMATS
from uncalc.readers.workbooks.survey import (
    ERROR_CODES,
    LONG_TEXT,
    DamagedWorkbookError,
    Survey,
    meaningful_styles,
    walk_xml,
)

ROW, SHARED_TEXT, FORMAT, XF, SHEET, BEGIN_CELL_XFS = 0, 19, 44, 47, 156, 617
_CELLS, _ERROR_CELLS, _SHARED_CELL = range(2, 12), (3, 11), 7
_MAX_RECORD_BYTES = 1 << 22


def survey_xlsb(archive: ZipFile, name: str) -> list[Survey]:
    parts = {part.lower().replace("\\", "/"): part for part in archive.namelist()}

    def records(part: str) -> Iterator[tuple[int, bytes]]:
        return _records(archive, parts[part]) if part in parts else iter(())

    targets: dict[str, str] = {}
    with archive.open(parts["xl/_rels/workbook.bin.rels"]) as stream:
        walk_xml(stream, lambda _, each: targets.update({each.get("Id", ""): each.get("Target", "")}))
    styles, lengths = _styles(records("xl/styles.bin")), _text_lengths(records("xl/sharedstrings.bin"))
    surveys, seen = [], set()
    for record in (record for kind, record in records("xl/workbook.bin") if kind == SHEET):
        identifier, end = _string(record, 8)
        part = "xl/" + targets[identifier].lower().removeprefix("/").removeprefix("xl/")
        if part in seen or part not in parts:
            raise DamagedWorkbookError
        seen.add(part)
        surveys.append(_survey(Survey(name, _string(record, end)[0]), records(part), styles, lengths))
    return surveys


def _styles(records: Iterator[tuple[int, bytes]]) -> dict[int, str]:
    codes, in_cells, formats = dict(BUILT_IN_FORMATS), False, []
    for kind, record in records:
        in_cells |= kind == BEGIN_CELL_XFS
        if kind == FORMAT:
            codes[struct.unpack_from("<H", record)[0]] = _string(record, 2)[0]
        elif kind == XF and in_cells:
            formats.append(struct.unpack_from("<H", record, 2)[0])
    return meaningful_styles(formats, codes)


def _text_lengths(records: Iterator[tuple[int, bytes]]) -> dict[int, int]:
    lengths = (struct.unpack_from("<I", record, 1)[0] for kind, record in records if kind == SHARED_TEXT)
    return {number: length for number, length in enumerate(lengths) if length > LONG_TEXT}


def _survey(
    survey: Survey, records: Iterator[tuple[int, bytes]], styles: dict[int, str], lengths: dict[int, int]
) -> Survey:
    row = 0
    for kind, record in records:
        if kind == ROW:
            (row,) = struct.unpack_from("<I", record)
        elif kind in _CELLS:
            column, style = struct.unpack_from("<II", record)
            survey.add(row, column)
            if row > limits.ROWS or column > 16_384:
                survey.check()
            if code := styles.get(style & 0xFFFFFF):
                survey.formats[column, code].append(row)
            if kind in _ERROR_CELLS:
                survey.errors[row, column] = ERROR_CODES.get(record[8], "#VALUE!")
            elif kind == _SHARED_CELL:
                survey.copied += lengths.get(struct.unpack_from("<I", record, 8)[0], 0)
    return survey


def _records(archive: ZipFile, part: str) -> Iterator[tuple[int, bytes]]:
    with archive.open(part) as stream:
        data, at = b"", 0
        while True:
            if len(data) - at < _MAX_RECORD_BYTES and (more := stream.read(2 * _MAX_RECORD_BYTES)):
                data, at = data[at:] + more, 0
            if at == len(data):
                return
            kind, at = _variable_integer(data, at, 2)
            length, at = _variable_integer(data, at, 4)
            if at + length > len(data):
                raise DamagedWorkbookError
            yield kind, data[at : at + length]
            at += length


def _variable_integer(data: bytes, at: int, most: int) -> tuple[int, int]:
    value = 0
    for index in range(most):
        value |= (data[at + index] & 0x7F) << 7 * index
        if data[at + index] < 0x80:
            break
    return value, at + index + 1


def _string(record: bytes, at: int) -> tuple[str, int]:
    end = at + 4 + 2 * struct.unpack_from("<I", record, at)[0]
    return record[at + 4 : end].decode("utf-16-le", "replace"), end
