"""The survey of an Office Open XML workbook (ECMA-376)."""

from __future__ import annotations

import io
import re
from array import array
from functools import lru_cache
from zipfile import ZIP_DEFLATED, ZipFile

from uncalc import limits
from uncalc.readers.table import column_position
from uncalc.readers.workbooks.formats import BUILT_IN_FORMATS
from uncalc.readers.workbooks.survey import (
    LONG_TEXT,
    DamagedWorkbookError,
    Survey,
    local,
    meaningful_styles,
    walk_xml,
)

_MAX_LISTED = 200_000
_STYLE_OF_HUGE = re.compile(
    rb' s="\d+"(?=[^<>]{0,200}>\s*(?:<f[^<]*(?:</f>)?\s*)?<v>-?(?:\d{9}|[\d.]+[eE]\+?0*(?:[89]|[1-9]\d)))'
)


def survey_xlsx(archive: ZipFile, name: str) -> list[Survey]:
    parts = {part.lower().replace("\\", "/"): part for part in archive.namelist()}

    def elements(part: str, *wanted: str) -> list[tuple[str, dict[str, str]]]:
        found: list[tuple[str, dict[str, str]]] = []

        def start(tag: str, attributes: dict[str, str]) -> None:
            if local(tag) in wanted:
                found.append((local(tag), {local(key): value for key, value in attributes.items()}))
                if len(found) > _MAX_LISTED:
                    raise DamagedWorkbookError

        if part in parts:
            with archive.open(parts[part]) as stream:
                walk_xml(stream, start)
        return found

    strings = parts.get("xl/sharedstrings.xml")
    long_texts = _long_texts(archive, strings) if strings else {}
    styles = _styles(elements("xl/styles.xml", "numFmt", "cellXfs", "xf", "dxfs"))
    targets = {
        each["Id"]: each["Target"] for _, each in elements("xl/_rels/workbook.xml.rels", "Relationship")
    }
    listed = elements("xl/workbook.xml", "sheet", "calcPr")
    uncalculated = any(each.get("fullCalcOnLoad") in ("1", "true") for _, each in listed)
    surveys, seen = [], set()
    for sheet in (each for tag, each in listed if tag == "sheet"):
        part = "xl/" + targets[sheet["id"]].lower().removeprefix("/").removeprefix("xl/")
        if part in seen:
            raise DamagedWorkbookError
        seen.add(part)
        walker = _XlsxWalker(Survey(name, sheet["name"]), styles, long_texts, uncalculated)
        with archive.open(parts[part]) as stream:
            walk_xml(stream, walker.start, text=walker.text)
        walker.close_cell()
        surveys.append(walker.survey)
    return surveys


def _long_texts(archive: ZipFile, part: str) -> dict[str, int]:
    """Return the length of each long shared text, by its number."""
    lengths = array("q", [0])

    def start(tag: str, attributes: dict[str, str]) -> None:
        if local(tag) == "si":
            lengths.append(0)
        elif int(attributes.get("uniqueCount") or 0) > archive.getinfo(part).file_size:
            raise DamagedWorkbookError

    def text(text: str) -> None:
        lengths[-1] += len(text)

    with archive.open(part) as stream:
        walk_xml(stream, start, text=text)
    return {str(number): length for number, length in enumerate(lengths[1:]) if length > LONG_TEXT}


def _styles(elements: list[tuple[str, dict[str, str]]]) -> dict[str, str]:
    codes = dict(BUILT_IN_FORMATS)
    formats: list[int] | None = None
    for tag, attributes in elements:
        if tag == "dxfs" and formats is not None:
            break
        if tag == "numFmt":
            codes[int(attributes["numFmtId"])] = attributes.get("formatCode", "")
        elif tag == "cellXfs":
            formats = []
        elif tag == "xf" and formats is not None:
            formats.append(int(attributes.get("numFmtId", 0)))
    return {str(style): code for style, code in meaningful_styles(formats or [], codes).items()}


def without_impossible_dates(data: bytes) -> bytes:
    """Return a workbook whose huge numbers have lost their formats. calamine fails on them as dates."""
    with (
        ZipFile(io.BytesIO(data)) as old,
        ZipFile(stream := io.BytesIO(), "w", ZIP_DEFLATED, compresslevel=1) as new,
    ):
        for part in old.namelist():
            content = old.read(part)
            new.writestr(part, _STYLE_OF_HUGE.sub(b"", content) if "worksheets" in part.lower() else content)
    return stream.getvalue()


@lru_cache(maxsize=4096)
def _column(letters: str) -> int:
    if not re.fullmatch("[A-Za-z]{1,6}", letters):
        raise DamagedWorkbookError
    return column_position(letters)


class _XlsxWalker:
    def __init__(
        self, survey: Survey, styles: dict[str, str], long_texts: dict[str, int], uncalculated: bool
    ) -> None:
        self.survey, self.styles, self.long_texts = survey, styles, long_texts
        # Programs that write formulas without calculating them leave no value, or a zero.
        self.no_value = ("", "0") if uncalculated else ("",)
        self.row = self.column = -1
        self.row_count = 0
        self.cell: dict[str, str] = {}
        self.inside = ""
        self.kept: dict[str, str] = {}

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self.inside = tag = local(tag) if ":" in tag else tag
        if tag == "c":
            if self.kept:
                self.close_cell()
            self.cell = attributes
            if reference := attributes.get("r"):
                letters = reference.rstrip("0123456789")
                self.row, self.column = int(reference[len(letters) :]) - 1, _column(letters)
            else:
                self.column += 1
                if self.column > 16_384:
                    self.survey.add(self.row, self.column)
                    self.survey.check()
        elif tag in ("v", "is", "f"):
            self.survey.add(self.row, self.column)
            if tag == "f" or self.cell.get("t") == "e":
                self.kept[tag] = ""
            if tag == "v" and (code := self.styles.get(self.cell.get("s", "0"))):
                self.survey.formats[self.column, code].append(self.row)
        elif tag == "row":
            self.close_cell()
            self.row, self.column = int(attributes.get("r", self.row + 2)) - 1, -1
            self.row_count += 1
            if self.row_count > limits.ROWS:
                self.survey.add(self.row_count, 0)
                self.survey.check()

    def text(self, text: str) -> None:
        if self.long_texts and self.cell.get("t") == "s":
            self.survey.copied += self.long_texts.get(text.strip().lstrip("+0") or "0", 0)
        if self.kept and self.inside in ("v", "f"):
            self.kept[self.inside] = (self.kept.get(self.inside, "") + text.strip())[:100]

    def close_cell(self) -> None:
        kind = self.cell.get("t", "n")
        if self.kept and kind == "e":
            self.survey.errors[self.row, self.column] = self.kept.get("v") or "#VALUE!"
        elif "f" in self.kept and kind == "n" and self.kept.get("v", "") in self.no_value:
            self.survey.errors[self.row, self.column] = "=" + self.kept["f"]
        self.kept = {}
