"""What a method's data-entry page asks for. The page, the history and the report are drawn from this."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from uncalc.worksheets.entry import Entry


@dataclass(frozen=True)
class Box:
    """Something to fill in: a column of a series, one of its figures, or a setting."""

    key: str
    label: str
    kind: Literal["number", "text", "paragraph", "choice"] = "number"
    help: str = ""
    choices: tuple[tuple[str, str], ...] = ()
    """(value, label). The first is the default."""
    default: str = ""
    required: bool = True
    fills_down: bool = False
    """In a column: a value given once, in the first row, stands for every row."""
    non_detects: bool = False
    """In a column: non-detects are let through, as their text."""
    spikes: bool = False
    """In a column of samples that hold the analyte: a non-detect is a failure, set aside with a warning."""
    in_units: bool = False
    """A figure in the estimate's units. Units typed after it are converted, and a percentage refused."""
    percent_of: str = ""
    """The key of the box beside it of which it may be typed as a percentage."""

    def text_or_default(self, text: str) -> str:
        return text.strip() or self.default or (self.choices[0][0] if self.choices else "")

    def shown(self, text: str) -> str:
        return dict(self.choices).get(text, text)


@dataclass(frozen=True)
class SeriesForm:
    """One way of giving a series: rows under `columns`, single `figures`, or both."""

    key: str
    label: str
    columns: tuple[Box, ...] = ()
    figures: tuple[Box, ...] = ()
    help: str = ""
    units_figure: str = ""
    """The key of the figure that holds this series' own units, where they are not the estimate's."""


@dataclass(frozen=True)
class SeriesLayout:
    key: str
    title: str
    forms: tuple[SeriesForm, ...]
    name: str = ""
    """What the title stands for, where it is an abbreviation."""
    help: str = ""
    optional: bool = False
    """Kept out of sight until it is asked for or has data."""

    def form_in(self, entry: Entry) -> SeriesForm:
        chosen = entry.series[self.key].form if self.key in entry.series else ""
        return next((form for form in self.forms if form.key == chosen), self.forms[0])


@dataclass(frozen=True)
class Grid:
    """Series shown side by side."""

    title: str
    series: tuple[SeriesLayout, ...]
    help: str = ""
    rows: int = 20


@dataclass(frozen=True)
class WorksheetLayout:
    grids: tuple[Grid, ...]
    settings: tuple[Box, ...] = ()
    """Shown above the grids."""
    options: tuple[Box, ...] = ()
    """Settings that few people change, folded away below the grids."""

    @cached_property
    def series(self) -> dict[str, SeriesLayout]:
        return {series.key: series for grid in self.grids for series in grid.series}

    @cached_property
    def boxes(self) -> dict[str, Box]:
        return {box.key: box for box in (*self.settings, *self.options)}
