"""What a person tells the reader about a log, and what the reader asks."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal

from pydantic import ValidationError

from uncalc.errors import InputError, Problem
from uncalc.metrology.documents import Document
from uncalc.readers.dates import DateOrder
from uncalc.readers.layouts.layout import Layout
from uncalc.readers.log.codes import Kind
from uncalc.readers.numbers import DecimalMark
from uncalc.readers.table import quoted

ANY_TABLE = "*"
"""In `Mapping.columns`, stands for whichever tables have the headings named."""


class Surrogate(Document):
    """A surrogate whose recoveries in ordinary samples stand as MIS for a method."""

    analyte: str
    technology: str


class FieldDuplicate(Document):
    """Two ordinary samples, by name, that a person confirms as a pair."""

    sample: str
    duplicate: str
    kind: Literal["FDS", "CLS", "lab_duplicate"] = "FDS"


class Mapping(Document):
    """A person's choices for reading files.

    Each part overrides what would be recognised. Save it with `model_dump(mode="json")`.
    """

    layout: list[Layout] = []
    """Where several fit a table, the later overrides the earlier."""
    columns: dict[str, dict[str, str | None]] = {}
    """For each `HeadedTable.signature`: a role in `headings.ROLES`, and its heading or None for no column."""
    codes: dict[str, Kind] = {}
    qualifiers: dict[str, Literal["detected", "estimated", "non_detect", "above_range", "rejected"]] = {}
    spike_reference: Literal["added", "total"] | None = None
    """Whether a matrix spike's true value is the amount added, or that plus the parent."""
    corrections: Literal["replace", "keep", "both"] | None = None
    """What to do with rows that correct results in the log."""
    decimal_mark: DecimalMark | None = None
    """For files that do not prove their own. The same holds for `date_order`."""
    date_order: DateOrder | None = None
    recoveries: Literal["percentages", "fractions"] | None = None
    analytes: dict[str, str] = {}
    """A name as it is read, and the name to use. The empty name stands for a blank cell or no column."""
    matrices: dict[str, str] = {}
    technologies: dict[str, str] = {}
    surrogates: list[Surrogate] = []
    field_duplicates: list[FieldDuplicate] = []
    leave_out_unreadable: bool = False
    """Whether a row with an unreadable cell is left out, rather than stopping the reading."""

    @classmethod
    def of(cls, saved: object) -> Mapping:
        try:
            return cls.model_validate(saved)
        except ValidationError as error:
            raise InputError(
                Problem(".".join(map(str, ("mapping", *each["loc"]))), f"{each['msg']}.")
                for each in error.errors()
            ) from None

    def overridden(self, other: Mapping) -> Mapping:
        """Return this mapping with another's choices on top."""
        parts = self.model_dump(exclude_defaults=True)
        for key, value in other.model_dump(exclude_defaults=True).items():
            if isinstance(value, dict):
                parts[key] = parts.get(key, {}) | value
            else:
                parts[key] = parts.get(key, []) + value if isinstance(value, list) else value
        return Mapping.of(parts)


@dataclass(frozen=True)
class ImportQuestion:
    topic: str
    """The part of the mapping that answers it, such as `columns`, `layout`, `codes` or `date_order`."""
    place: str
    message: str
    subject: str = ""
    """The code, or the source's signature."""
    choices: dict[str, str] = field(default_factory=dict)
    """Each answer, with its label."""
    optional: bool = False
    """Whether the rows that it bears on are left out meanwhile, so that the rest can be imported."""
    flags: str = ""
    """What answers it on the command line, where its topic does not tell."""

    @property
    def blocking(self) -> bool:
        """Whether it must be answered before importing.

        Rows whose code is in question are left out and counted, so the rest can be used meanwhile.
        """
        return self.topic not in ("codes", "qualifiers", "spike_reference") and not self.optional

    @property
    def how_to_answer(self) -> str:
        """A sentence that names the commands' flag for the answer. Empty if there is none."""
        if self.flags:
            return f"To settle it, give {self.flags}."
        if self.topic == "codes":
            code = quoted(f"{self.subject}=KIND")
            return f"To settle it, give --code {code}, where KIND is one of {', '.join(self.choices)}."
        return _HOW_TO_ANSWER.get(self.topic, "")


_HOW_TO_ANSWER = {
    "columns": "Name a column with --column ROLE=HEADING, give every row one value with --fill ROLE=TEXT, "
    "or give a --layout.",
    "decimal_mark": "Give --decimal-mark point or --decimal-mark comma.",
    "date_order": "Give --date-order month-first or --date-order day-first.",
}
