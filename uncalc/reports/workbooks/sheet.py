"""Writing cells. Text is never taken for a formula, and each formula carries its value."""

import math
from collections.abc import Container, Sequence
from dataclasses import dataclass
from typing import IO, Any

from uncalc import __version__
from uncalc.metrology.evaluation import Evaluation
from uncalc.reports.tabular import cell_text

DASH = "–"
"""A figure that was not measured or cannot be given. Sums and counts pass over it."""

ACCENT = "#0B6472"
_MUTED, _RULE = "#4F6068", "#D8E0E3"
_LINE_HEIGHT = 13.5

_STYLES: dict[str, dict[str, Any]] = {
    "title": {"font_size": 15, "bold": True},
    "subtitle": {"font_size": 12},
    "section": {"font_size": 11, "bold": True, "font_color": ACCENT},
    "muted": {"font_size": 9, "font_color": _MUTED},
    "heading": {"bold": True, "font_color": "#FFFFFF", "bg_color": ACCENT, "text_wrap": True},
    "ruled": {"bottom": 1, "bottom_color": _RULE},
    "input": {"bg_color": "#FFFBE6", "border": 1, "border_color": _RULE, "locked": False},
    "total": {"bold": True, "bg_color": "#E9F4F5"},
    "warning": {"bold": True, "font_color": "#A61B1B"},
    "link": {"font_color": ACCENT, "underline": 1},
    "wrap": {"text_wrap": True, "valign": "top"},
    "right": {"align": "right"},
    "centre": {"align": "center"},
    "indent": {"align": "left", "indent": 1},
    "text": {"num_format": "@"},
    "two": {"num_format": "0.00", "align": "right"},
    "any": {"num_format": "[>=1000]0.0;[>=0.1]0.0000;General", "align": "right"},
    "three": {"num_format": "0.000", "align": "right"},
}


@dataclass(frozen=True)
class WorkbookContent:
    title: str
    reference: str
    """What it is a copy of: the estimate's number and status."""
    evaluation: Evaluation[Any, Any]
    paper: str = "A4"


class WorkbookWriter:
    def __init__(self, target: IO[bytes]) -> None:
        from xlsxwriter import Workbook

        font = {"font_name": "Arial", "font_size": 10, "valign": "vcenter"}
        self.file = Workbook(target, {"in_memory": True, "default_format_properties": font})
        self._formats: dict[str, Any] = {}

    def format(self, styles: str) -> Any:
        """Return the format for some names of styles, such as "ruled two"."""
        if styles not in self._formats:
            merged = {key: value for name in styles.split() for key, value in _STYLES[name].items()}
            self._formats[styles] = self.file.add_format(merged)
        return self._formats[styles]

    def sheet(self, name: str, widths: Sequence[float]) -> "SheetWriter":
        return SheetWriter(self, name, widths)


class SheetWriter:
    """Writes one worksheet. A place is a cell such as "B4", or cells to merge such as "B4:D4"."""

    def __init__(self, book: WorkbookWriter, name: str, widths: Sequence[float]) -> None:
        self.book, self.name, self.width = book, name, sum(widths)
        self.last_column = column_name(len(widths) - 1)
        self.cells = book.file.add_worksheet(name)
        self.cells.hide_gridlines(2)
        self.cells.fit_to_pages(1, 0)
        self.cells.set_footer(f"&L&8uncalc {__version__}, working copy&C&8&A&R&8Page &P of &N")
        # With no password: it stops a formula from being typed over by accident, and nothing more.
        self.cells.protect("", {"format_columns": True, "format_rows": True})
        for column, width in enumerate(widths):
            self.cells.set_column(column, column, width)

    def begin(self, title: str, copy: WorkbookContent) -> None:
        """Write the first three rows."""
        self.cells.set_paper(1 if copy.paper.lower() == "letter" else 9)
        self.cells.set_row(0, 24)
        self.text("A1", title, "title")
        self.text("A2", copy.title, "subtitle")
        self.text("A3", f"{copy.reference}. This is a working copy, and not a record.", "muted")

    def at(self, cell: str) -> str:
        """Return a cell as another sheet's formula names it."""
        return f"'{self.name}'!{cell}"

    def text(self, place: str, text: str, styles: str = "") -> None:
        self.cells.write_string(
            self._cell(place, styles), cell_text(printable(text)), self.book.format(styles)
        )

    def number(self, place: str, value: float | None, styles: str = "") -> None:
        if value is None:
            self.cells.write_blank(self._cell(place, styles), None, self.book.format(styles))
        else:
            self.cells.write_number(self._cell(place, styles), value, self.book.format(styles))

    def formula(self, place: str, formula: str, value: float | str | None, styles: str = "") -> None:
        """Write a formula.

        `value` is what uncalc calculated, for viewers that do not. Braces make an array formula.
        """
        formula = f"{{={formula[1:]}" if formula.startswith("{") else f"={formula}"
        shown = DASH if value is None else printable(value) if isinstance(value, str) else value
        self.cells.write_formula(self._cell(place, styles), formula, self.book.format(styles), shown)

    def link(self, cell: str, to: "SheetWriter", text: str) -> None:
        self.cells.write_url(cell, f"internal:{to.at('A1')}", self.book.format("link"), text)

    def headings(self, row: int, texts: Sequence[str], numbers: Container[int], lines: int = 1) -> None:
        self.cells.set_row(row - 1, _LINE_HEIGHT * lines + 5)
        for column, text in enumerate(texts):
            side = "right" if column in numbers else "indent" if column else ""
            self.text(f"{column_name(column)}{row}", text, f"heading {side}")

    def across(self, row: int, text: str) -> str:
        """Write text across the sheet.

        A whole row, made tall enough for this text. Merged cells do not grow by themselves.
        """
        self.cells.set_row(row - 1, min(409, _LINE_HEIGHT * math.ceil(len(text) / self.width or 1) + 2))
        return f"A{row}:{self.last_column}{row}"

    def paragraph(self, row: int, text: str, styles: str = "muted") -> None:
        self.text(self.across(row, text), text, f"wrap {styles}")

    def allow(self, cells: str, lowest: float = -1e100, highest: float = 1e100) -> None:
        """Refuse anything typed there but a number."""
        span = f" from {lowest:g} to {highest:g}" if highest < 1e100 else ", with no units or signs such as <"
        rule = {"validate": "decimal", "criteria": "between", "minimum": lowest, "maximum": highest}
        self.cells.data_validation(
            cells.replace("$", ""), {**rule, "error_message": f"Enter a number{span}."}
        )

    def highlight(self, cells: str, condition: str) -> None:
        """Add a conditional format. `condition` is written for the first of the cells."""
        look = self.book.file.add_format({"bg_color": "#FFD98A", "font_color": "#6B4300"})
        self.cells.conditional_format(
            cells.replace("$", ""), {"type": "formula", "criteria": f"={condition}", "format": look}
        )

    def _cell(self, place: str, styles: str) -> str:
        first, _, last = place.replace("$", "").partition(":")
        if last and last != first:
            self.cells.merge_range(f"{first}:{last}", "", self.book.format(styles))
        return first


def column_name(index: int) -> str:
    return (column_name(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def printable(text: str) -> str:
    return "".join(character if character.isprintable() or character == "\n" else " " for character in text)


def when(condition: str, formula: str) -> str:
    """Return the formula where the condition holds, and otherwise a dash."""
    return f'IF({condition},{formula},"{DASH}")'
