"""From the text of an entry to numbers, with each fault placed at its cell."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

from uncalc.errors import Problem
from uncalc.readers.numbers import decide_decimal_mark, read_numbers
from uncalc.worksheets import common
from uncalc.worksheets.entry import Entry, Point, SeriesEntry
from uncalc.worksheets.feedback import EntryError
from uncalc.worksheets.layout import Box, SeriesForm, WorksheetLayout

_NON_DETECT = "“{}” is a non-detect, not a number. Enter the raw result, or exclude it with that reason."


@dataclass(slots=True)
class EntryRow:
    index: int
    """Its place in the grid, from 0. Blank and excluded rows make this differ from its position."""
    values: tuple[Any, ...]


class EntryReader:
    """An entry's values. Use them only where `faults` is empty, or `is_sound` for that series."""

    def __init__(self, entry: Entry, layout: WorksheetLayout) -> None:
        self.entry, self.layout = entry, layout
        self.faults: list[EntryError] = []
        self.exclusions: list[dict[str, Any]] = []
        self._paths: dict[str, tuple[str, int | None]] = {key: (key, None) for key in layout.series}
        self.boxes = {**common.BOXES, **layout.boxes}
        self.settings = {
            key: self._single(box, entry.settings.get(key, "")) for key, box in self.boxes.items()
        }
        self._rows = {key: self._read_rows(key) for key in layout.series}
        self._figures = {key: self._read_figures(key) for key in layout.series}

    def form(self, series: str) -> SeriesForm:
        return self.layout.series[series].form_in(self.entry)

    def rows(self, series: str) -> list[EntryRow]:
        """Return the rows in use: neither blank nor excluded."""
        return self._rows[series]

    def column(self, series: str, column: int = 0) -> list[Any]:
        return [row.values[column] for row in self._rows[series]]

    def figures(self, series: str) -> dict[str, Any]:
        """Return the figures that were given, or have a default, in a series that is not empty."""
        return self._figures[series]

    def has(self, series: str) -> bool:
        return bool(self._rows[series] or self._figures[series])

    def is_sound(self, series: str) -> bool:
        return not any(fault.series == series for fault in self.faults)

    def locate(self, path: str, series: str, column: int | None = None) -> None:
        """Say that a document's `path` holds this series, so that errors under it mark the right cell."""
        self._paths[path] = (series, column)

    def fault(
        self, message: str, series: str = "", row: int | None = None, column: int | None = None, key: str = ""
    ) -> EntryError:
        words = []
        if series:
            form = self.form(series)
            words.append(self.layout.series[series].title)
            if row is not None:
                words.append(f"row {row + 1}")
            if column is not None and len(form.columns) > 1:
                words.append(form.columns[column].label)
            words += [box.label for box in form.figures if box.key == key]
        elif key:
            words.append(self.boxes[key].label)
        return EntryError(message, ", ".join(words), series, row, column, key)

    def placed(self, problem: Problem) -> EntryError:
        """Return a method's problem, moved from its path in the document to its place on the page."""
        steps = problem.place.split(".")
        for length in range(len(steps), 0, -1):
            if found := self._paths.get(".".join(steps[:length])):
                return self._placed_in(*found, steps[length:], problem.message)
        if steps[-1] in self.boxes and (len(steps) == 1 or steps[0] == "limit"):
            return self.fault(problem.message, key=steps[-1])
        # A path with no place on the page means nothing to a person, unless the sentence leans on it.
        return EntryError(problem.message, "" if problem.message[:1].isupper() else problem.place)

    def _placed_in(self, series: str, column: int | None, steps: list[str], message: str) -> EntryError:
        form, rows = self.form(series), self._rows[series]
        if steps and steps[0].isdigit() and int(steps[0]) < len(rows):
            keys = [box.key for box in form.columns]
            if column is None and len(steps) > 1:
                column = next((at for at, key in enumerate(keys) if steps[1] in (key, str(at))), None)
            return self.fault(message, series, rows[int(steps[0])].index, column)
        key = next((box.key for box in form.figures if box.key in steps), "")
        return self.fault(message, series, key=key)

    @cached_property
    def _decimal_mark(self) -> Literal[".", ","] | None:
        """What the grid as a whole says, for a column that cannot tell by itself."""
        return decide_decimal_mark(
            point.cell(column)
            for key in self.layout.series
            for column, box in enumerate(self.form(key).columns)
            if box.kind == "number"
            for point in self._series(key).points
        )

    def _series(self, key: str) -> SeriesEntry:
        return self.entry.series.get(key) or SeriesEntry()

    def _parse(self, box: Box, cells: list[str]) -> tuple[list[Any], dict[int, str]]:
        """Return each cell's value, None where it is missing, and the problems by position."""
        if box.kind != "number":
            texts = [cell or None for cell in cells]
            allowed = dict(box.choices)
            wrong = [at for at, text in enumerate(texts) if allowed and text and text not in allowed]
            return texts, dict.fromkeys(wrong, f"Choose one of: {', '.join(allowed.values())}.")
        column = read_numbers(cells)
        if column.ambiguous and self._decimal_mark:
            column = read_numbers(cells, self._decimal_mark)
        values: list[Any] = list(column.values)
        problems = dict(column.problems)
        for at in column.non_detects:
            if box.non_detects:
                values[at] = cells[at]
            else:
                problems[at] = _NON_DETECT.format(cells[at])
        return values, problems

    def _single(self, box: Box, text: str, series: str = "") -> Any:
        text = box.text_or_default(text)
        [value], problems = self._parse(box, [text]) if text else ([None], {})
        if problems:
            self.faults.append(self.fault(problems[0], series, key=box.key))
        elif value is None and box.required:
            self.faults.append(self.fault("This is needed.", series, key=box.key))
        return value

    def _read_figures(self, key: str) -> dict[str, Any]:
        boxes, given = self.form(key).figures, self._series(key).figures
        typed = any(given.get(box.key, "").strip() for box in boxes if box.kind != "choice")
        if not typed and not self._rows[key]:
            return {}
        values = {box.key: self._single(box, given.get(box.key, ""), key) for box in boxes}
        return {name: value for name, value in values.items() if value is not None}

    def _read_rows(self, key: str) -> list[EntryRow]:
        boxes, points = self.form(key).columns, self._series(key).points
        if not boxes or not points:
            return []
        cells = [_column_of(points, column, box) for column, box in enumerate(boxes)]
        for index, point in enumerate(points):
            if point.excluded.strip():
                if any(texts := [column[index] for column in cells]):
                    title = self.layout.series[key].title
                    self.exclusions.append(
                        {"series": title, "row": index + 1, "values": texts, "reason": point.excluded}
                    )
                for column_cells in cells:
                    column_cells[index] = ""
        parsed = [self._parse(box, texts) for box, texts in zip(boxes, cells, strict=True)]
        problems = {
            (at, column): text for column, (_, found) in enumerate(parsed) for at, text in found.items()
        }
        own = [column for column, box in enumerate(boxes) if not box.fills_down]
        rows = []
        for index, values in enumerate(zip(*(values for values, _ in parsed), strict=True)):
            if None not in values:
                rows.append(EntryRow(index, values))
            elif any(values[column] is not None for column in own):
                rows.append(EntryRow(index, values))
                for column, box in enumerate(boxes):
                    if box.required and values[column] is None:
                        problems.setdefault(
                            (index, column), "This is needed, since the rest of the row is filled in."
                        )
        self.faults += [self.fault(text, key, *cell) for cell, text in sorted(problems.items())]
        return rows


def _column_of(points: list[Point], column: int, box: Box) -> list[str]:
    cells = [point.cell(column) for point in points]
    if box.fills_down and not any(cells[1:]):
        return [cells[0] if at == 0 or any(point.cells) else "" for at, point in enumerate(points)]
    return cells
