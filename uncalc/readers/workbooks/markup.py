"""The web pages and XML spreadsheets that many LIMS save under the name of a workbook."""

from __future__ import annotations

import io
import re
from html.parser import HTMLParser
from xml.parsers import expat

import numpy as np

from uncalc import limits
from uncalc.errors import InputError
from uncalc.readers.table import Table, TableBuilder, check_extent, place
from uncalc.readers.workbooks.formats import as_shown, changes_meaning
from uncalc.readers.workbooks.merged import holds_for_each_row
from uncalc.readers.workbooks.survey import DamagedWorkbookError, local, walk_xml

_BATCH_ROWS = 2_000
_BREAKS = {"p", "div", "br", "li", "h1", "h2", "h3", "h4", "h5", "h6", "caption"}
_HIDDEN = {"script", "style", "title", "xml"}


def read_markup(data: bytes, encoding: str, name: str) -> list[Table]:
    """Return the worksheets of an XML spreadsheet, or a web page's tables and text as one table."""
    text = data.decode(encoding, "replace")
    if re.search(r"<(?:\w+:)?Workbook\b", text[:5_000]) and not re.search(r"(?i)<html\b", text[:5_000]):
        return _read_spreadsheet(text, name)
    if re.search(r"(?i)<ESdat\b", text[:5_000]):
        fault = "It is the header of an ESdat delivery, and holds no results."
        return [Table(name, "", [], np.zeros(0, np.int32), fault=fault)]
    if not re.search(r"(?i)<t[dh]\b", text):
        raise InputError.at(
            name, "This is a web page or an XML file with no table in it. Export the data as CSV."
        )
    page = _Page(name)
    try:
        page.feed(text)
        page.close()
    except AssertionError:
        raise InputError.at(name, "The web page is damaged. Export it again.") from None
    if page.depth > 0:
        raise InputError.at(name, "The web page is cut short: its last table does not end. Export it again.")
    page.end_row()
    return [page.rows.table()]


class _Rows:
    def __init__(self, file: str, sheet: str = "") -> None:
        self.builder = TableBuilder(file, sheet)
        self.waiting: list[list[str]] = []

    @property
    def height(self) -> int:
        return self.builder.height + len(self.waiting)

    def check(self, height: int, width: int) -> None:
        where = place(self.builder.file, self.builder.sheet)
        check_extent(where, height, 0, 0)
        check_extent(where, 0, width, 0)

    def add(self, row: list[str]) -> None:
        self.waiting.append(row)
        if len(self.waiting) >= _BATCH_ROWS:
            self._flush()

    def _flush(self) -> None:
        self.builder.add_rows(self.waiting)
        self.waiting = []

    def table(self) -> Table:
        self._flush()
        return self.builder.table()


def _span(text: str | None, most: int) -> int:
    return min(int(text), most) if text and re.fullmatch("[1-9][0-9]{0,8}", text) else 1


class _Page(HTMLParser):
    """Lays a page out as a spreadsheet program does. Names and dates that span rows are repeated in each."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self.rows, self.depth, self.hidden = _Rows(name), 0, ""
        self.row: list[str] = []
        self.text: list[str] = []
        self.spans: tuple[int, int] | None = None
        self.spanning: dict[int, tuple[int, str]] = {}
        """For each column that a cell above reaches into: how many more rows, and its text."""

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag in ("td", "th"):
            self._end_cell()
            given = dict(attrs)
            self.spans = _span(given.get("colspan"), limits.COLUMNS), _span(given.get("rowspan"), 10_000)
        elif tag in ("tr", "table") or (tag in _BREAKS and not self.spans):
            self.end_row()
            self.depth += tag == "table"
        elif tag in _HIDDEN:
            self.hidden = tag
        else:
            self.text.append("^" if tag == "sup" else " " * (tag in _BREAKS))

    def handle_endtag(self, tag: str) -> None:
        if tag in ("td", "th"):
            self._end_cell()
        elif tag in ("tr", "table") or (tag in _BREAKS and not self.spans):
            self.end_row()
            if tag == "table":
                self.depth, self.spanning = max(0, self.depth - 1), {}
        elif tag == self.hidden:
            self.hidden = ""

    def handle_data(self, data: str) -> None:
        if not self.hidden:
            self.text.append(data)

    def _end_cell(self) -> None:
        text = " ".join("".join(self.text).split())
        if self.spans:
            self._fill_spanned()
            across, down = self.spans
            cells = [text] + [""] * (across - 1)
            for at, cell in enumerate(cells if down > 1 else (), len(self.row)):
                self.spanning[at] = (down - 1, cell if holds_for_each_row(cell) else "")
            self.row += cells
            self.rows.check(0, len(self.row))
        elif text and not self.row:
            self.rows.add([text])
        self.text, self.spans = [], None

    def _fill_spanned(self) -> None:
        while (at := len(self.row)) in self.spanning:
            left, text = self.spanning.pop(at)
            self.row.append(text)
            if left > 1:
                self.spanning[at] = (left - 1, text)

    def end_row(self) -> None:
        self._end_cell()
        if self.row:
            self._fill_spanned()
            self.rows.add(self.row)
        self.row = []


def _read_spreadsheet(text: str, name: str) -> list[Table]:
    book = _Spreadsheet(name)
    try:
        walk_xml(io.BytesIO(re.sub(r"^\s*<\?xml\s[^>]*>", "", text).encode()), book.start, book.text)
        book.end_row()
    except (expat.ExpatError, DamagedWorkbookError, IndexError):
        raise InputError.at(name, "The XML spreadsheet is damaged or cut short. Export it again.") from None
    return [sheet.table() for sheet in book.sheets]


class _Spreadsheet:
    """Reads Excel's XML Spreadsheet 2003."""

    def __init__(self, name: str) -> None:
        self.name, self.style, self.kind, self.in_data, self.in_comment = name, "", "", False, False
        self.sheets: list[_Rows] = []
        self.formats: dict[str, str] = {}
        self.row: list[str] | None = None
        self.parts: list[str] = []
        self.column = self.next_column = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        tag, given = local(tag), {local(key): value for key, value in attributes.items()}
        if tag in ("Cell", "Row", "Worksheet", "Comment", "NamedCell", "WorksheetOptions"):
            self._end_cell()
        if tag == "Style":
            self.style = given.get("ID", "")
        elif tag == "NumberFormat":
            code = given.get("Format", "").replace("Percent", "0%")
            self.formats[self.style] = code * changes_meaning(code)
        elif tag == "Worksheet":
            self.end_row()
            self.sheets.append(_Rows(self.name, given.get("Name", "Sheet")))
        elif tag == "Row":
            self.end_row()
            rows, number = self.sheets[-1], _span(given.get("Index"), limits.ROWS + 1)
            rows.check(number, 0)
            for _ in range(number - 1 - rows.height):
                rows.add([])
            self.row, self.next_column = [], 0
        elif tag == "Cell":
            self.column = max(self.next_column, _span(given.get("Index"), 20_000) - 1)
            self.next_column = (
                self.column
                + 1
                + (_span(given["MergeAcross"], 20_000) if given.get("MergeAcross", "0") != "0" else 0)
            )
            self.style, self.in_comment = given.get("StyleID", ""), False
        elif tag == "Comment":
            self.in_comment = True
        elif tag == "Data" and not self.in_comment:
            self.kind, self.in_data = given.get("Type", ""), True

    def text(self, text: str) -> None:
        if self.in_data:
            self.parts.append(text)

    def _end_cell(self) -> None:
        if self.in_data and self.row is not None:
            self.sheets[-1].check(0, self.column + 1)
            text = "".join(self.parts).strip()
            if self.kind == "DateTime":
                text = text[:19].replace("T", " ").removesuffix(" 00:00:00").removeprefix("1899-12-31 ")
            elif self.kind == "Boolean":
                text = "FALSE" if text == "0" else "TRUE"
            elif self.kind == "Number" and (code := self.formats.get(self.style)):
                text = as_shown(code, text)
            self.row += [""] * (self.column - len(self.row)) + [text]
        self.in_data, self.parts = False, []

    def end_row(self) -> None:
        self._end_cell()
        if self.row is not None:
            self.sheets[-1].add(self.row)
        self.row = None
