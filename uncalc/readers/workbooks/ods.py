"""The survey of an OpenDocument spreadsheet, whose rows, cells and spaces can each stand for many."""

from __future__ import annotations

from zipfile import ZipFile

from uncalc import limits
from uncalc.errors import InputError
from uncalc.readers.table import SPARSE_AREA
from uncalc.readers.workbooks.formats import PERCENT, marked_as_shown
from uncalc.readers.workbooks.survey import DamagedWorkbookError, Survey, encrypted, walk_xml

_CELLS = ("table:table-cell", "table:covered-table-cell")


def survey_ods(archive: ZipFile, name: str) -> list[Survey]:
    if "content.xml" not in archive.namelist():
        raise encrypted(name) if "encrypted-package" in archive.namelist() else DamagedWorkbookError
    with archive.open("META-INF/manifest.xml") as manifest:
        if b"encryption-data" in manifest.read(1 << 20):
            raise encrypted(name)
    size = archive.getinfo("content.xml").file_size
    walker = _OdsWalker(name, most_cells=max(SPARSE_AREA, size))
    with archive.open("content.xml") as stream:
        walk_xml(stream, walker.start, text=walker.text)
    return walker.surveys


class _OdsWalker:
    def __init__(self, name: str, most_cells: int) -> None:
        self.name, self.cells_left, self.characters_left = name, most_cells, 50 * most_cells
        self.surveys: list[Survey] = []
        self.rows = self.columns = range(0)
        self.in_error = self.in_number = False

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag in _CELLS:
            self.columns = _following(self.columns, attributes.get("table:number-columns-repeated"))
            self.in_error = attributes.get("calcext:value-type") == "error"
            self.in_number = attributes.get("office:value-type") == "float"
            if any(key.startswith("office:") or key == "table:formula" for key in attributes):
                self._cell(attributes)
        elif tag == "table:table-row":
            self.rows = _following(self.rows, attributes.get("table:number-rows-repeated"))
            self.columns = range(0)
        elif tag == "table:table":
            self.surveys.append(Survey(self.name, attributes.get("table:name", "")))
            self.rows, self.in_error = range(0), False
        elif tag == "office:annotation":
            self.in_number = False
        elif tag == "text:s":
            self._spend(0, abs(int(attributes.get("text:c", 1))))

    def text(self, text: str) -> None:
        self._spend(0, len(text))
        if (self.in_error and text.strip()) or (self.in_number and self._is_marked(text)):
            self._mark_error(text.strip()[:100])

    def _is_marked(self, text: str) -> bool:
        """Return whether a number is shown with a "<" or a qualifier. What is shown then replaces it."""
        return not text.replace(".", "").isdigit() and marked_as_shown(text)

    def _cell(self, attributes: dict[str, str]) -> None:
        survey = self.surveys[-1]
        cells = len(self.rows) * len(self.columns)
        survey.add(self.rows[-1], self.columns[-1], cells)
        if survey.height > limits.ROWS or survey.width > limits.COLUMNS:
            survey.check()
        self._spend(cells, len(attributes.get("office:string-value", "")))
        kind = attributes.get("office:value-type")
        if kind == "percentage":
            for column in self.columns:
                survey.formats[column, PERCENT].extend(self.rows)
        elif self.in_error:
            self._mark_error("#VALUE!")

    def _mark_error(self, text: str) -> None:
        self.surveys[-1].errors.update({(row, column): text for row in self.rows for column in self.columns})

    def _spend(self, cells: int, characters: int) -> None:
        self.cells_left -= cells
        self.characters_left -= characters * max(1, len(self.rows) * len(self.columns))
        if min(self.cells_left, self.characters_left) < 0:
            raise InputError.at(
                self.name, f"The workbook repeats its cells past the limit of {SPARSE_AREA:,} repeated cells."
            )


def _following(last: range, repeated: str | None) -> range:
    if not 1 <= (count := int(repeated or 1)) < 2**31:
        raise DamagedWorkbookError
    return range(last.stop, last.stop + count)
