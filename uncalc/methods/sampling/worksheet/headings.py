"""Placing a pasted or uploaded table of duplicates by its headings."""

import re

from uncalc.errors import InputError
from uncalc.methods.sampling.worksheet.layout import LIST, NAMED, POSITIONS, SERIES
from uncalc.quantities import units
from uncalc.readers.numbers import is_number
from uncalc.readers.table import Table, quoted
from uncalc.worksheets.entry import Entry, Point, SeriesEntry
from uncalc.worksheets.layout import WorksheetLayout
from uncalc.worksheets.placement import Placement

_ROWS_SEARCHED = 50
_RESULT = re.compile(
    r"(?:s|(?:field)?sample)(\d{1,2}|[a-c])(?:(?:a|analysis|rep|replicate|test|result)(\d{1,2}|[a-c]))?"
)
_TARGET = re.compile(
    r"(?:sampl(?:e|ing))?(?:target|site|location|station|point|lot|batch|bay)(?:id|no|number|name|code)?"
)
_SAMPLE = re.compile(r"(?:field)?(?:sample|duplicate)(?:id|no|number|name|code)?")
_VALUE = re.compile(r"result|value|concentration|conc")
_OF_ONE_KIND = re.compile(
    r"(?:result)?units?|(?:analyte|parameter|compound|element|determinand|chemical)(?:name)?"
)

Rows = list[list[str]]


def _plain(heading: str) -> str:
    """Return a heading without case, punctuation, or units in brackets."""
    return re.sub(r"\(.*?\)|\[.*?\]|[\W_]", "", heading.casefold())


def _ordinal(text: str | None) -> int:
    return 1 if not text else int(text) if text.isdigit() else ord(text) - ord("a") + 1


def _columns(pattern: re.Pattern[str], header: list[str]) -> list[int]:
    return [column for column, text in enumerate(header) if pattern.fullmatch(_plain(text))]


def _positions(header: list[str]) -> dict[int, tuple[int, int]]:
    """Return the sample and analysis of each column that is headed by them."""
    found = {column: _RESULT.fullmatch(_plain(text)) for column, text in enumerate(header)}
    return {column: (_ordinal(m[1]), _ordinal(m[2])) for column, m in found.items() if m}


def _two_rows(upper: list[str], lower: list[str]) -> list[str]:
    """Return headings such as "Sample 1", merged over "Analysis 1" and "Analysis 2", as one row."""
    spread: list[str] = []
    for cell in upper:
        spread.append(cell or (spread[-1] if spread else ""))
    joined = [f"{above} {below}" for above, below in zip(spread, lower, strict=True)]
    return [
        both if below and _RESULT.fullmatch(_plain(both)) else below or above
        for both, above, below in zip(joined, upper, lower, strict=True)
    ]


def recognise(table: Table, entry: Entry, layout: WorksheetLayout) -> Placement | None:
    rows = table.rows()
    for at, header in enumerate(rows[:_ROWS_SEARCHED]):
        below = rows[at + 1 :]
        if any(map(is_number, header)):
            continue
        if below and not any(map(is_number, below[0])):
            merged = _two_rows(header, below[0])
            if len(_positions(merged)) > max(len(_positions(header)), len(_positions(below[0]))):
                header, below = merged, below[1:]
        if len(_positions(header)) > 1:
            _refuse_mixtures(header, below)
            return _from_wide(header, below)
        listed = [_columns(pattern, header)[:1] for pattern in (_TARGET, _SAMPLE, _VALUE)]
        if all(listed):
            _refuse_mixtures(header, below)
            columns = [column for (column,) in listed]
            return _placement(
                LIST.key, [[row[column] for column in columns] for row in below], header, below, columns
            )
    return None


def _refuse_mixtures(header: list[str], rows: Rows) -> None:
    """Raise InputError for several analytes or units, whose differences would pass for scatter."""
    bracketed = [text for at in _positions(header) for text in re.findall(r"[(\[](.*?)[)\]]", header[at])]
    kinds = [[text for text in bracketed if units.is_unit(text)]]
    kinds += [[row[at] for row in rows] for at in _columns(_OF_ONE_KIND, header)]
    for texts in kinds:
        if (
            len(found := sorted({units.spelling(text).casefold(): text for text in texts if text}.values()))
            > 1
        ):
            raise InputError.at(
                "",
                f"The table holds both {quoted(found[0])} and {quoted(found[1])}. Give one analyte at a "
                "time, in the same units throughout.",
            )


def _from_wide(header: list[str], rows: Rows) -> Placement:
    positions = _positions(header)
    by_position = {position: column for column, position in positions.items()}
    if len(by_position) < len(positions):
        raise InputError.at(
            "",
            "Two columns are headed by the same sample and analysis. Head them S1A1, S1A2, S2A1 and S2A2, "
            "and give one analyte at a time.",
        )
    # With no heading that says so, the column just before the results names the targets.
    naming = (_columns(_TARGET, header) or [min(positions) - 1])[0]
    taken = [naming, *positions]

    def cell(row: list[str], column: int) -> str:
        return row[column] if column >= 0 else ""

    if by_position.keys() <= set(POSITIONS):
        columns = [naming, *(by_position.get(position, -1) for position in POSITIONS)]
        return _placement(
            NAMED.key, [[cell(row, column) for column in columns] for row in rows], header, rows, taken
        )
    listed = [
        [cell(row, naming) or f"Row {number}", str(sample), row[column]]
        for number, row in enumerate(rows, 1)
        for (sample, _), column in sorted(by_position.items())
        if row[column]
    ]
    return _placement(LIST.key, listed, header, rows, taken)


def _placement(form: str, cells: Rows, header: list[str], rows: Rows, taken: list[int]) -> Placement:
    remarks = [
        f"Column {column + 1}{f' (“{heading}”)' if heading else ''} was left out: it is no target, sample or "
        "result."
        for column, heading in enumerate(header)
        if column not in taken and any(row[column] for row in rows)
    ]
    return Placement(
        {SERIES: SeriesEntry(form=form, points=[Point(cells=row) for row in cells])}, remarks=remarks
    )
