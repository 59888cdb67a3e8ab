"""What the entry page asks for while a person types, pastes and uploads. Nothing here is stored."""

from dataclasses import asdict
from typing import Any

from pydantic import ValidationError

from uncalc import limits
from uncalc.errors import InputError
from uncalc.readers.files import read_paste, read_tables
from uncalc.readers.sheet_dates import days_in
from uncalc.readers.table import Table
from uncalc.reports.presentation import get_presentation
from uncalc.worksheets.entry import Entry
from uncalc.worksheets.placement import Placement
from uncalc.worksheets.worksheet import assess, get_worksheet, summaries

MAX_FAULTS_MARKED = 2000


def feedback(method: str, entry: Entry) -> dict[str, Any]:
    """Return the layout to draw, each series' statistics, the faults to mark, and the estimate if there is
    one.
    """
    worksheet = get_worksheet(method)
    assessment = assess(method, worksheet.while_typing(entry))
    reader, evaluation = assessment.reader, assessment.evaluation
    chosen = any(text != worksheet.initial_settings.get(key, "") for key, text in entry.settings.items())
    started = chosen or not all(series.is_blank for series in entry.series.values())
    return {
        "layout": asdict(worksheet.layout(entry)),
        "started": started,
        "faults": [asdict(fault) for fault in assessment.faults[:MAX_FAULTS_MARKED]] if started else [],
        "questions": [asdict(question) for question in assessment.questions],
        "summaries": {key: asdict(summary) for key, summary in summaries(method, reader).items()},
        "headline": get_presentation(method).headline(evaluation) if evaluation else "",
    }


def place_paste(method: str, entry: Entry, text: str) -> dict[str, Any]:
    """Return whole series where the text has their headings, and otherwise its cells as a block.

    A block's first column may hold its dates.
    """
    table = read_paste(text)
    placement = _recognised(method, entry, table)
    if placement:
        return _as_json(placement)
    block = table.rows()
    if len(table.columns) > 1 and (days := days_in([row[0] for row in block])):
        return {"block": [row[1:] for row in block], "dates": days}
    return {"block": block}


def place_upload(method: str, entry: Entry, data: bytes, name: str) -> dict[str, Any]:
    found = [(table, _recognised(method, entry, table)) for table in read_tables(data, name)]
    placements = {
        table.sheet: placement
        for table, placement in found
        if placement and any(series.points or series.figures for series in placement.series.values())
    }
    if not placements and any(placement for _, placement in found):
        raise InputError.at(name, "there are headings, but no results below them.")
    if len(placements) > 1:
        raise InputError.at(
            name,
            f"several worksheets hold such columns ({', '.join(map(str, placements))}). "
            "Copy the one that you want, and paste it into the grid.",
        )
    if not placements:
        titles = ", ".join(series.title for series in get_worksheet(method).layout(entry).series.values())
        raise InputError.at(
            name,
            f"no column is headed by any of these: {titles}. "
            "Add the headings, or copy the cells and paste them into the grid. "
            "An export with one result to a row is imported under QC log.",
        )
    [placement] = placements.values()
    return _as_json(placement)


def _recognised(method: str, entry: Entry, table: Table) -> Placement | None:
    worksheet = get_worksheet(method)
    try:
        return worksheet.recognise(table, entry, worksheet.layout(entry))
    except ValidationError:
        raise InputError.at(
            table.file,
            f"a series can have {limits.SERIES_POINTS:,} rows at most, and a cell 10,000 characters.",
        ) from None


def _as_json(placement: Placement) -> dict[str, Any]:
    series = {key: entered.model_dump() for key, entered in placement.series.items()}
    return {"series": series, "names": placement.names, "remarks": placement.remarks}
