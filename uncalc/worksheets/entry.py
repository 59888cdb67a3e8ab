"""An estimate's data as they were entered: text, kept whether or not it makes sense yet."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field

from uncalc import limits
from uncalc.metrology.rounding import plain

# PostgreSQL cannot store the null character.
Text = Annotated[str, Field(max_length=10_000, pattern=r"^[^\x00]*$")]
Key = Annotated[str, Field(max_length=60, pattern=r"^[\w.-]*$")]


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

    def cell(self, column: int) -> str:
        return self.cells[column].strip() if column < len(self.cells) else ""


class SeriesEntry(EntryPart):
    form: Key = ""
    figures: dict[Key, Text] = Field(default_factory=dict)
    points: Annotated[list[Point], Field(max_length=limits.SERIES_POINTS)] = Field(default_factory=list)

    @property
    def is_blank(self) -> bool:
        return not any(self.figures.values()) and not any(any(point.cells) for point in self.points)


class Entry(EntryPart):
    settings: dict[Key, Text] = Field(default_factory=dict)
    series: Annotated[dict[Key, SeriesEntry], Field(max_length=limits.COLUMNS)] = Field(default_factory=dict)

    def with_settings(self, settings: Mapping[str, str]) -> "Entry":
        merged = {key: text for key, text in {**self.settings, **settings}.items() if text}
        return self.model_copy(update={"settings": merged})


def as_text(value: object) -> str:
    """Return a document's value as a person would type it."""
    if value is None:
        return ""
    return plain(value) if isinstance(value, float) else str(value)


def series_of(form: str, rows: Iterable[Sequence[object]] = (), **figures: object) -> SeriesEntry:
    """Return a series holding these values, for building an entry from a document."""
    return SeriesEntry(
        form=form,
        figures={key: as_text(value) for key, value in figures.items() if value is not None},
        points=[Point(cells=[as_text(value) for value in row]) for row in rows],
    )
