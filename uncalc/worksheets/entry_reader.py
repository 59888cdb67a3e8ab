"""From the text of an entry to numbers, with each fault placed at its cell."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, Literal

from uncalc.errors import Problem
from uncalc.readers.numbers import MAX_MAGNITUDE, decide_decimal_mark, read_cell, read_numbers
from uncalc.worksheets import common
from uncalc.worksheets.amounts import Percentage, UnreadableError, split_amount
from uncalc.worksheets.entry import Entry, SeriesColumns, SeriesEntry
from uncalc.worksheets.feedback import EntryError
from uncalc.worksheets.layout import Box, SeriesForm, WorksheetLayout

_NON_DETECT = "“{}” is a non-detect, not a number. Enter the raw result, or exclude it with that reason."
NOT_DETECTED = "Not detected: a failure, which has no figure to enter the statistics"
_NO_WHOLE = "A percentage needs the value that it is a percentage of."
_INCOMPLETE = "This is needed, since the rest of the row is filled in."
_PLAIN = re.compile(r"[-+0-9.e]*")


@dataclass(slots=True)
class EntryRow:
    index: int
    """Its place in the grid, from 0. Blank and excluded rows make this differ from its position."""
    values: tuple[Any, ...]


class EntryReader:
    """An entry's values. Use them only where `faults` is empty, or `is_sound` for that series.

    `points` stands in for those series' points, so that thousands of drafts need no object for each.
    """

    def __init__(
        self, entry: Entry, layout: WorksheetLayout, points: Mapping[str, SeriesColumns] | None = None
    ) -> None:
        self.entry, self.layout = entry, layout
        self._forms = {key: series.form_in(entry) for key, series in layout.series.items()}
        self._points = {
            key: each.columns(len(self._forms[key].columns))
            for key, each in entry.series.items()
            if key in self._forms and each.points
        } | dict(points or {})
        self.faults: list[EntryError] = []
        self.exclusions: list[dict[str, Any]] = []
        self.undetected: dict[str, list[int]] = {}
        """The rows of each series that are failed spikes. They are among `exclusions` too."""
        self._paths: dict[str, tuple[str, int | None, bool]] = {
            key: (key, None, True) for key in layout.series
        }
        self.boxes = {**common.BOXES, **layout.boxes}
        self.settings = {
            key: self._single(box, entry.settings.get(key, "")) for key, box in self.boxes.items()
        }
        self._used: dict[str, Sequence[int]] = dict.fromkeys(layout.series, ())
        self._values = {key: self._read_rows(key) for key in layout.series}
        self._rows: dict[str, list[EntryRow]] = {}
        self._figures = {key: self._read_figures(key) for key in layout.series}

    def form(self, series: str) -> SeriesForm:
        return self._forms[series]

    def rows(self, series: str) -> list[EntryRow]:
        """Return the rows in use: neither blank nor excluded."""
        if series not in self._rows:
            rows = zip(*self._values[series], strict=True)
            self._rows[series] = list(map(EntryRow, self._used[series], rows))
        return self._rows[series]

    def column(self, series: str, column: int = 0) -> list[Any]:
        return list(self._values[series][column]) if self._used[series] else []

    def dates(self, series: str) -> list[str | None]:
        """Return the day of analysis of each row in use, in ISO form."""
        return (
            [day or None for day in _taken(self._points[series].days, used)]
            if (used := self._used[series])
            else []
        )

    def samples(self, series: str) -> list[str]:
        """Return the sample's name of each row in use, empty where it has none."""
        return _taken(self._points[series].samples, used) if (used := self._used[series]) else []

    def figures(self, series: str) -> dict[str, Any]:
        """Return the figures that were given, or have a default, in a series that is not empty."""
        return self._figures[series]

    def has(self, series: str) -> bool:
        return bool(self._used[series] or self._figures[series])

    def is_sound(self, series: str) -> bool:
        return not any(fault.series == series for fault in self.faults)

    def locate(self, path: str, series: str, column: int | None = None, *, by_row: bool = True) -> None:
        """Say that a document's `path` holds this series, so that errors under it mark the right cell.

        `by_row` says that the positions under it are those of the rows in use.
        """
        self._paths[path] = (series, column, by_row)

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
                series, column, by_row = found
                return self._placed_in(series, column, steps[length:] if by_row else [], problem.message)
        if steps[-1] in self.boxes and (len(steps) == 1 or steps[0] == "limit"):
            return self.fault(problem.message, key=steps[-1])
        # A path with no place on the page means nothing to a person, unless the sentence leans on it.
        return EntryError(problem.message, "" if problem.message[:1].isupper() else problem.place)

    def _placed_in(self, series: str, column: int | None, steps: list[str], message: str) -> EntryError:
        form, rows = self.form(series), self.rows(series)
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
            cell
            for key, points in self._points.items()
            for box, cells in zip(self.form(key).columns, points.cells, strict=False)
            if box.kind == "number"
            for cell in cells
        )

    def _series(self, key: str) -> SeriesEntry:
        return self.entry.series.get(key) or SeriesEntry()

    def _units(self, series: str) -> str:
        own = series and self.form(series).units_figure
        return (
            self._series(series).figures.get(own, "") if own else self.entry.settings.get("units", "")
        ).strip()

    def _parse(self, box: Box, cells: list[str], series: str) -> tuple[list[Any], dict[int, str]]:
        """Return each cell's value, None where it is missing, and the problems by position."""
        if box.kind != "number":
            texts = [cell or None for cell in cells]
            allowed = dict(box.choices)
            wrong = [at for at, text in enumerate(texts) if text and text not in allowed] if allowed else []
            return texts, {at: f"Choose one of: {', '.join(allowed.values())}." for at in wrong}
        if (plain := _plain_numbers(tuple(cells))) is not None:
            return list(plain), {}
        numbers, factors, problems = list(cells), {}, {}
        for at, text in enumerate(cells):
            try:
                numbers[at], factors[at] = split_amount(box, text, self._units(series))
            except UnreadableError as error:
                numbers[at], problems[at] = "", str(error)
        column = read_numbers(numbers)
        if column.ambiguous and self._decimal_mark:
            column = read_numbers(numbers, self._decimal_mark)
        values: list[Any] = list(column.values)
        problems |= column.problems
        for at, factor in factors.items():
            if factor != 1 and values[at] is not None:
                values[at] = Percentage(values[at]) if factor is None else values[at] * factor
        for at in column.non_detects:
            if box.non_detects:
                values[at] = cells[at]
            else:
                problems[at] = _NON_DETECT.format(cells[at])
        return values, problems

    def _single(self, box: Box, text: str, series: str = "") -> Any:
        if not (text := box.text_or_default(text)) and not box.required:
            return None
        if box.kind == "choice" and text == box.choices[0][0]:
            return text or None
        [value], problems = self._parse(box, [text], series) if text else ([None], {})
        if problems:
            self.faults.append(self.fault(problems[0], series, key=box.key))
        elif value is None and box.required:
            self.faults.append(self.fault("This is needed.", series, key=box.key))
        return value

    def _read_figures(self, key: str) -> dict[str, Any]:
        if not (boxes := self.form(key).figures):
            return {}
        given = self._series(key).figures
        typed = any(given.get(box.key, "").strip() for box in boxes if box.kind != "choice")
        if not typed and not self._used[key]:
            return {}
        values = {box.key: self._single(box, given.get(box.key, ""), key) for box in boxes}
        for box in boxes:
            if isinstance(percentage := values[box.key], Percentage):
                values[box.key] = _share(percentage, values[box.percent_of])
                if values[box.key] is None:
                    self.faults.append(self.fault(_NO_WHOLE, key, key=box.key))
        return {name: value for name, value in values.items() if value is not None}

    def _read_rows(self, key: str) -> list[list[Any]]:
        """Return the values of the rows in use, by column."""
        boxes, points = self.form(key).columns, self._points.get(key)
        if not boxes or not points:
            return []
        cells = [
            _filled_down(points, at) if box.fills_down else points.cells[at] for at, box in enumerate(boxes)
        ]
        used: Sequence[int] = range(len(points.excluded))
        if boxes[0].spikes:
            points = self._without_undetected(key, points)
        if any(points.excluded):
            self._note_exclusions(key, points, cells)
            used = [index for index in used if not points.excluded[index].strip()]
            cells = [[column[index] for index in used] for column in cells]
        parsed = [self._parse(box, texts, key) for box, texts in zip(boxes, cells, strict=True)]
        columns = [values for values, _ in parsed]
        problems = {
            (used[at], column): text for column, (_, found) in enumerate(parsed) for at, text in found.items()
        }
        for column, box in enumerate(boxes):
            if box.percent_of:
                wholes = columns[[each.key for each in boxes].index(box.percent_of)]
                columns[column] = list(map(_share, columns[column], wholes))
        if not all(map(all, columns)) and any(None in values for values in columns):
            own = [values for box, values in zip(boxes, columns, strict=True) if not box.fills_down]
            filled = [at for at in range(len(used)) if any(values[at] is not None for values in own)]
            used, columns = [used[at] for at in filled], [[values[at] for at in filled] for values in columns]
            for column, box in enumerate(boxes):
                for index, value in zip(used, columns[column], strict=True):
                    if box.required and value is None:
                        problems.setdefault((index, column), _INCOMPLETE)
        self.faults += [self.fault(text, key, *cell) for cell, text in sorted(problems.items())]
        self._used[key] = used
        return columns

    def _without_undetected(self, key: str, points: SeriesColumns) -> SeriesColumns:
        """Return the points with each failed spike set aside."""
        if _plain_numbers(tuple(points.cells[0])) is not None:
            return points
        reasons = list(points.excluded)
        for index, cell in enumerate(points.cells[0]):
            if not reasons[index].strip() and read_cell(cell).non_detect:
                reasons[index] = NOT_DETECTED
                self.undetected.setdefault(key, []).append(index)
        return points._replace(excluded=reasons)

    def _note_exclusions(self, key: str, points: SeriesColumns, cells: list[list[str]]) -> None:
        title = self.layout.series[key].title
        for index, reason in enumerate(points.excluded):
            if reason.strip() and any(texts := [column[index] for column in cells]):
                labels = {"date": points.days[index], "sample": points.samples[index][:200]}
                self.exclusions.append(
                    {"series": title, "row": index + 1, "values": texts, "reason": reason}
                    | {name: text for name, text in labels.items() if text}
                )


def _taken(texts: list[str], used: Sequence[int]) -> list[str]:
    return list(texts) if len(used) == len(texts) else [texts[index] for index in used]


@lru_cache(maxsize=32)  # An analyte's standards serve one matrix after another.
def _plain_numbers(cells: tuple[str, ...]) -> list[float] | None:
    """Return a column that holds nothing but numbers as programs write them, which is quick to read."""
    if not _PLAIN.fullmatch("".join(cells)):
        return None
    try:
        values = list(map(float, cells))
    except ValueError:
        return None
    return values if max(map(abs, values), default=0) <= MAX_MAGNITUDE else None


def _share(value: Any, whole: Any) -> Any:
    """Return a figure in units, if it was typed as a percentage of `whole`."""
    if not isinstance(value, Percentage):
        return value
    return value * abs(whole) / 100 if isinstance(whole, float) else None


def _filled_down(points: SeriesColumns, column: int) -> list[str]:
    cells = points.cells[column]
    if any(cells[1:]):
        return cells
    return [cells[0] if any(row) else "" for row in zip(*points.cells, strict=True)]
