"""An estimate's data as they were entered: text, kept whether or not it makes sense yet."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import zip_longest
from typing import Annotated, NamedTuple

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from uncalc import limits
from uncalc.metrology.rounding import plain
from uncalc.worksheets import log_selection
from uncalc.worksheets.log_selection import LogSelection

# PostgreSQL cannot store the null character.
Text = Annotated[str, Field(max_length=10_000, pattern=r"^[^\x00]*$")]
Key = Annotated[str, Field(max_length=60, pattern=r"^[\w.-]*$")]
Day = Annotated[str, Field(pattern=r"^([0-9]{4}-[0-9]{2}-[0-9]{2})?$")]


class EntryPart(BaseModel):
    model_config = ConfigDict(extra="forbid", defer_build=True)


class Origin(EntryPart):
    """Where in the laboratory's log a point was copied from."""

    result: int
    place: Text
    date: Text = ""


class Point(EntryPart):
    """A row of a series. It is excluded, not deleted, by giving the reason."""

    cells: Annotated[list[Text], Field(max_length=limits.COLUMNS)] = Field(default_factory=list)
    excluded: Text = ""
    origin: Origin | None = None
    date: Day = ""
    """The day of analysis of a point that has no origin. Read `day`, which serves both."""
    sample: Text = ""

    @property
    def day(self) -> str:
        """The day of analysis in ISO form, or empty."""
        return self.origin.date[:10] if self.origin else self.date

    def cell(self, column: int) -> str:
        return self.cells[column].strip() if column < len(self.cells) else ""


class SeriesColumns(NamedTuple):
    """A series' points, by column."""

    cells: list[list[str]]
    excluded: list[str]
    days: list[str]
    samples: list[str]


class SeriesEntry(EntryPart):
    form: Key = ""
    figures: dict[Key, Text] = Field(default_factory=dict)
    points: Annotated[list[Point], Field(max_length=limits.SERIES_POINTS)] = Field(default_factory=list)

    @property
    def is_blank(self) -> bool:
        return not any(self.figures.values()) and not any(any(point.cells) for point in self.points)

    @property
    def is_from_log(self) -> bool:
        return any(point.origin for point in self.points)

    def columns(self, width: int) -> SeriesColumns:
        points = self.points
        return SeriesColumns(
            [[point.cell(column) for point in points] for column in range(width)],
            [point.excluded for point in points],
            [point.day for point in points],
            [point.sample for point in points],
        )


class Entry(EntryPart):
    settings: dict[Key, Text] = Field(default_factory=dict)
    series: Annotated[dict[Key, SeriesEntry], Field(max_length=limits.COLUMNS)] = Field(default_factory=dict)

    @property
    def is_from_log(self) -> bool:
        return any(series.is_from_log for series in self.series.values())

    @property
    def selection(self) -> LogSelection | None:
        """How its data were selected from the QC log, if they were."""
        try:
            return LogSelection.model_validate_json(self.settings[log_selection.SETTING])
        except (KeyError, ValidationError):
            return None

    def with_settings(self, settings: Mapping[str, str]) -> "Entry":
        merged = {key: text for key, text in {**self.settings, **settings}.items() if text}
        return self.model_copy(update={"settings": merged})


def as_text(value: object) -> str:
    """Return a document's value as a person would type it."""
    if value is None:
        return ""
    return plain(value) if isinstance(value, float) else str(value)


def series_of(
    form: str,
    rows: Iterable[Sequence[object]] = (),
    *,
    dates: Iterable[object] | None = None,
    samples: Iterable[str | None] | None = None,
    **figures: object,
) -> SeriesEntry:
    """Return a series holding these values, for building an entry from a document."""
    return SeriesEntry(
        form=form,
        figures={key: as_text(value) for key, value in figures.items() if value is not None},
        points=[
            Point(cells=[as_text(value) for value in row], date=as_text(date)[:10], sample=sample or "")
            for row, date, sample in zip_longest(rows, dates or (), samples or ())
            if row is not None
        ],
    )
