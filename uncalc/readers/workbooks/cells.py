"""A workbook's worksheets as tables of text."""

from __future__ import annotations

import datetime as dt
import io
import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Any
from zipfile import ZipFile

import numpy as np
from python_calamine import CalamineSheet, CalamineWorkbook, PasswordError, SheetTypeEnum

from uncalc import limits
from uncalc.errors import InputError
from uncalc.readers.numbers import read_cell
from uncalc.readers.table import Column, Table, TableBuilder, check_extent, place
from uncalc.readers.workbooks.formats import as_shown
from uncalc.readers.workbooks.merged import filled_down
from uncalc.readers.workbooks.ods import survey_ods
from uncalc.readers.workbooks.survey import MAX_COPIED, DamagedWorkbookError, Survey, encrypted
from uncalc.readers.workbooks.xls import survey_xls
from uncalc.readers.workbooks.xlsb import survey_xlsb
from uncalc.readers.workbooks.xlsx import survey_xlsx, without_impossible_dates

# Real worksheets pack 5 to 50 times smaller. Past this size, a part that packs far tighter is filling.
_LARGE_PART = 50 * 1000**2
_TIGHTEST_PACKING = 200
_BATCH_ROWS = 2_000
_LIKE_THOUSANDS = re.compile(r"-?[1-9][0-9]{0,2}\.[0-9]{3}(?=%?$)")


class _ImpossibleDateError(InputError):
    pass


def read_workbook(data: bytes, name: str) -> list[Table]:
    try:
        surveys = _survey_archive(data, name) if data.startswith(b"PK") else survey_xls(data, name)
        faults = _faults(surveys, name, separately=data.startswith(b"PK") and b"xl/workbook." in data)
        try:
            return _tables(data, surveys, faults)
        except _ImpossibleDateError:
            if not data.startswith(b"PK"):
                raise
            return _tables(without_impossible_dates(data), surveys, faults)
    except PasswordError:
        raise encrypted(name) from None
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in calamine is no Exception.
        raise InputError.at(
            name, "The workbook is damaged or cut short. Open it and save it again, or export it again."
        ) from error


def _faults(surveys: list[Survey], name: str, separately: bool) -> dict[int, str]:
    """Return why each worksheet that cannot be read cannot. Raises InputError if that leaves nothing.

    Only where calamine loads worksheets `separately` can one of any size be passed over.
    """
    errors = {}
    for index, survey in enumerate(surveys):
        try:
            survey.check()
        except InputError as error:
            errors[index] = error
    rest = [survey for index, survey in enumerate(surveys) if index not in errors]
    loaded = rest if separately else surveys
    too_large = sum(s.height * s.width for s in loaded) > 5_000_000 + 20 * sum(s.cell_count for s in loaded)
    if errors and (
        too_large or not any(s.cell_count for s in rest) or any(s.copied > MAX_COPIED for s in loaded)
    ):
        raise next(iter(errors.values()))
    if too_large:
        widest = max(loaded, key=lambda survey: survey.height * survey.width)
        check_extent(name, widest.height * len(loaded), widest.width, 0)
    # Notes may be passed over, but not the bulk of the workbook.
    for index, fault in errors.items():
        if surveys[index].cell_count > max(1_000, *(survey.cell_count for survey in rest)):
            raise fault
    return {index: error.problems[0].message for index, error in errors.items()}


def _tables(data: bytes, surveys: list[Survey], faults: dict[int, str]) -> list[Table]:
    with CalamineWorkbook.from_filelike(io.BytesIO(data)) as workbook:
        return [
            Table(survey.file, about.name, [], np.zeros(0, np.int32), fault=faults[index])
            if index in faults
            else _table(workbook.get_sheet_by_index(index), replace(survey, sheet=about.name))
            for index, (about, survey) in enumerate(zip(workbook.sheets_metadata, surveys, strict=True))
            if about.typ == SheetTypeEnum.WorkSheet and survey.cell_count
        ]


def _rows(sheet: CalamineSheet, survey: Survey) -> Iterator[list[Any]]:
    count = 0
    try:
        for row in sheet.iter_rows():
            count += 1
            yield row
    except (GeneratorExit, KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except BaseException:
        message = (
            "A cell in this row is formatted as a date or a time that cannot exist. Correct or clear it."
        )
        raise _ImpossibleDateError.at(place(survey.file, survey.sheet, count + 1), message) from None


def _survey_archive(data: bytes, name: str) -> list[Survey]:
    with ZipFile(io.BytesIO(data)) as archive:
        parts = archive.infolist()
        unpacked = sum(part.file_size for part in parts)
        if unpacked > limits.UNPACKED_BYTES:
            raise InputError.at(
                name, f"The file unpacks to more than the limit of {limits.UNPACKED_BYTES // 1000**3} GB."
            )
        if unpacked > max(_LARGE_PART, _TIGHTEST_PACKING * len(data)):
            raise InputError.at(
                name,
                f"The file unpacks to {unpacked // 1000**2:,} MB, past the limit of {_TIGHTEST_PACKING} "
                "times its own size. Save its data in a new workbook, or as CSV.",
            )
        if any(part.flag_bits & 1 for part in parts):
            raise encrypted(name)
        names = {part.filename.lower().replace("\\", "/") for part in parts}
        if len(names) < len(parts) or len(names & {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}) > 1:
            raise DamagedWorkbookError
        if "xl/workbook.xml" in names:
            return survey_xlsx(archive, name)
        if "xl/workbook.bin" in names:
            return survey_xlsb(archive, name)
        if "mimetype" in names and b"opendocument.spreadsheet" in archive.open("mimetype").read(100):
            return survey_ods(archive, name)
    raise InputError.at(
        name, "This is an archive or a document, but not a workbook. If it holds tables, unpack it first."
    )


def _table(sheet: CalamineSheet, survey: Survey) -> Table:
    builder = TableBuilder(survey.file, survey.sheet)
    builder.cell_count = survey.cell_count
    if sheet.start is not None:
        # calamine's rows start at the top of the sheet, but at the first column in use.
        margin, rows = [""] * sheet.start[1], _rows(sheet, survey)
        while batch := list(islice(rows, _BATCH_ROWS)):
            builder.add_rows([margin + [v if type(v) is str else _text(v) for v in row] for row in batch])
    if builder.height < survey.height or len(builder.numberings) < survey.width:
        builder.add_rows([[""] * survey.width] * max(1, survey.height - builder.height))
    table = builder.table()
    columns = list(table.columns)
    for (position, code), formatted_rows in survey.formats.items():
        marked = np.zeros(table.height, bool)
        marked[formatted_rows] = True
        columns[position] = columns[position].replaced(marked, columns[position].map(partial(as_shown, code)))
    for position in {column for _, column in survey.errors}:
        cells = columns[position].cells()
        columns[position] = Column.of(survey.errors.get((row, position), c) for row, c in enumerate(cells))
    columns = filled_down(columns, sheet.merged_cell_ranges or ())
    return replace(table, columns=_with_points_made_plain(columns))


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, float):
        return f"{value:.15g}"
    if isinstance(value, dt.datetime):
        return value.isoformat(" ", "seconds")
    return value.isoformat("seconds") if isinstance(value, dt.time) else str(value)


def _with_points_made_plain(columns: list[Column]) -> list[Column]:
    """Beside text with decimal commas, write the number 1.234 as 1.2340, so that it is never read as 1234."""
    readings = (read_cell(text) for column in columns for text in column.texts if "," in text)
    if not any(reading.comma is not None for reading in readings):
        return columns
    return [
        column.map(lambda text: _LIKE_THOUSANDS.sub(r"\g<0>0", text) if _LIKE_THOUSANDS.match(text) else text)
        for column in columns
    ]
