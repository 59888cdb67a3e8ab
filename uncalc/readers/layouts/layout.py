"""A layout as data: what a person says of a table's shape."""

from __future__ import annotations

from typing import Annotated, Any, Literal

from pydantic import Field

from uncalc import limits
from uncalc.metrology.documents import Document
from uncalc.names import name_key

MAX_HEADING_ROWS = 20

Across = Literal["nothing", "analytes", "samples"]
Text = Annotated[str, Field(max_length=300)]


class Layout(Document):
    """How to get from a table's cells to one result a row. What is None is worked out from the file."""

    name: Text = ""
    signature: Text = ""
    """With `headings`, how its tables are recognised. A layout that has neither is for every table."""
    headings: Annotated[list[Text], Field(max_length=limits.COLUMNS)] = []
    sheets: list[Text] | None = None
    """The worksheets to read, in a workbook that has any of them. `*` is all, and an empty list none."""
    heading_row: Annotated[int, Field(ge=0, le=limits.ROWS)] | None = None
    """The first row of headings, from 1. 0 for a table that has none."""
    heading_rows: Annotated[int, Field(ge=1, le=MAX_HEADING_ROWS)] | None = None
    across: Across | None = None
    """What runs across the columns."""
    first_column: Annotated[str, Field(pattern=r"^[A-Z]{1,3}$")] | None = None
    """The letters of the column in which the analytes or samples start."""
    skip: list[Text] = []
    """The headings of columns that are not to be read."""
    columns: dict[Text, Text | None] = {}
    """A role in `headings.ROLES`, and its heading or None for no column."""
    values: dict[Text, Text] = {}
    """A role, and its value in every row that has none."""
    types_in_names: bool | None = None
    true_values_in_names: bool | None = None
    parent_above: bool | None = None
    """Whether a spike or duplicate was made from the last ordinary sample above it."""
    spikes_are_recoveries: bool | None = None
    """Whether the results of control samples and spikes are recoveries, whatever units are given."""
    true_is_dissolved: bool | None = None
    """What TRUE means in a column headed Filtered that holds nothing else."""

    @property
    def changes_shape(self) -> bool:
        return bool(self.skip or self.first_column or self.across) or self.heading_row is not None

    def for_next_files(self) -> Layout:
        """Return it without what holds for one file only."""
        return self.model_copy(
            update={"values": {k: v for k, v in self.values.items() if k not in ("date", "batch")}}
        )

    def fits(self, signature: str, headings: list[str]) -> bool:
        """Return whether this is for such a table. A few analytes or columns more or fewer do not matter."""
        own, other = (set(map(name_key, each)) for each in (self.headings, headings))
        if not own:
            return self.signature in ("", signature)
        shared = len(own & other)
        if self.signature == signature:
            return shared >= 0.6 * min(len(own), len(other))
        return shared >= 0.8 * len(own) and (not self.signature or shared >= max(3, 0.7 * len(other)))


def layout_for(layouts: list[Layout], signature: str, headings: list[str]) -> Layout:
    """Return the layouts that fit a table as one. The later overrides the earlier."""
    parts: dict[str, Any] = {}
    for layout in layouts:
        if layout.fits(signature, headings):
            for key, value in layout.model_dump(exclude_defaults=True).items():
                parts[key] = parts.get(key, {}) | value if isinstance(value, dict) else value
    return Layout(**parts)


def own_layout(layouts: list[Layout], signature: str, headings: list[str]) -> Layout:
    """Return what has been said of a table, as one layout that recognises it."""
    return layout_for(layouts, signature, headings).model_copy(
        update={"signature": signature, "headings": headings}
    )


def with_layout(layouts: list[Layout], own: Layout) -> list[Layout]:
    """Return the layouts, with this one in place of those that were for its table."""
    others = [e for e in layouts if not ((e.signature or e.headings) and e.fits(own.signature, own.headings))]
    for index, other in enumerate(others):
        if own.sheets and set(own.sheets) & set(other.sheets or ()):
            others[index] = other.model_copy(update={"sheets": None})
    return [*others, own]
