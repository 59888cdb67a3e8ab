"""What the entry page shows beside the cells as one types."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class EntryError:
    """A problem, and the cell, figure or setting to mark. Rows and columns count from 0."""

    message: str
    place: str = ""
    series: str = ""
    row: int | None = None
    column: int | None = None
    key: str = ""
    """A figure of the series or, with no series, a setting."""

    def __str__(self) -> str:
        return f"{self.place}: {self.message}" if self.place else self.message


@dataclass(frozen=True)
class Answer:
    """An answer to a question. Choosing it gives the question's series this form and these figures."""

    label: str
    form: str
    figures: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class EntryQuestion:
    """A doubt about what a series holds. There is no estimate until it is answered."""

    series: str
    text: str
    answers: tuple[Answer, ...]


@dataclass(frozen=True)
class SeriesFeedback:
    """A series' own statistics."""

    figures: dict[str, str]
    """Label and text, shown under the series."""
    flags: dict[int, str] = field(default_factory=dict)
    """Remarks on single rows, such as outliers."""
