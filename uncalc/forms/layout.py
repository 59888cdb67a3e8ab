"""The guided page's controls. Only what a person changes goes into the layout."""

from typing import NamedTuple

import numpy as np
from django.http import QueryDict
from pydantic import ValidationError

from uncalc.errors import InputError
from uncalc.names import clean_text
from uncalc.readers.layouts.headed_table import FileColumn
from uncalc.readers.layouts.layout import MAX_HEADING_ROWS, Layout
from uncalc.readers.layouts.trial import Trial
from uncalc.readers.log.codes import KIND_NAMES, QC
from uncalc.readers.log.headings import ROLES
from uncalc.readers.table import column_letters, column_position, shortened

MAX_COLUMNS_SHOWN = 120
_ROWS_ABOVE, _ROWS_BELOW = 12, 7
_USUAL_ROLES = (
    "result",
    "analyte",
    "sample_name",
    "qc_type",
    "date",
    "units",
    "reference",
    "parent",
    "recovery",
    "matrix",
    "technology",
)
ROLE_CHOICES = {
    "Usual": [(role, ROLES[role].label) for role in _USUAL_ROLES],
    "Others": [(role, about.label) for role, about in ROLES.items() if role not in _USUAL_ROLES],
}
SHAPES = {
    "nothing": "One result in each row",
    "analytes": "A column for each analyte",
    "samples": "A column for each sample",
}
_VALUES = {
    "analyte": "Analyte",
    "matrix": "Matrix",
    "technology": "Technology or method",
    "units": "Units",
    "date": "Date of analysis",
}
_OPTIONS = {
    "types_in_names": "Sample names such as CCV or Blank give the type of QC",
    "true_values_in_names": "A figure in a QC sample's name, as in CCV 50, is its true value",
    "parent_above": "Each spike or duplicate was made from the last sample above it",
    "spikes_are_recoveries": "The results of standards and spikes are recoveries in percent",
}
OPTION_CHOICES = [("", "As the file shows"), ("yes", "Yes"), ("no", "No")]
TYPE_CHOICES = [("", "Ordinary samples"), *((kind, name) for kind, name in KIND_NAMES.items() if kind in QC)]
_ANSWERS = {None: "", True: "yes", False: "no"}


class GridRow(NamedTuple):
    number: int
    is_heading: bool
    cells: list[tuple[str, str]]
    """Each cell's text, and its column's style."""


class GridColumn(NamedTuple):
    letters: str
    role: str


def layout_in(sent: QueryDict) -> Layout:
    """Return the layout that the page was showing."""
    try:
        return Layout.model_validate_json(sent.get("layout", "{}"))
    except ValidationError:
        raise InputError.at("", "The page's layout could not be read. Open the page again.") from None


class LayoutForm:
    def __init__(self, trial: Trial) -> None:
        self.trial, self.source, self.layout = trial, trial.source, trial.layout
        shape = self.source.shape
        self.across = self.layout.across or shape.across
        first = shape.heading_row or 0
        self.heading_rows = list(range(first, first + (shape.heading_rows or 1))) if first else []
        roles = {heading: role for role, heading in reversed(self.source.column_roles.items())}
        if name := self.source.column_roles.get("sample_name"):
            roles[name] = "sample_name"
        self.columns = [
            GridColumn(
                column_letters(at),
                roles.get(column.heading, "") if column.heading in self.source.headings else "",
            )
            for at, column in enumerate(self.source.file_columns[:MAX_COLUMNS_SHOWN])
        ]
        self.rows = self._rows()
        self.values = [
            (role, label, self.layout.values.get(role, ""))
            for role, label in _VALUES.items()
            if role in self.layout.values or role not in self.source.roles
        ]
        self.type = self.layout.values.get("qc_type", "")
        self.asks_type = bool(self.type) or "qc_type" not in self.source.column_roles
        self.options = [(key, label, _ANSWERS[getattr(self.layout, key)]) for key, label in _OPTIONS.items()]
        self.state = self.layout.model_dump_json(exclude_defaults=True, exclude={"signature", "headings"})

    def _rows(self) -> list[GridRow]:
        table = self.trial.table
        filled = table.row_numbers[np.flatnonzero(table.filled_cells())].tolist()
        first, last = (self.heading_rows[at] if self.heading_rows else 0 for at in (0, -1))
        shown = [n for n in filled if n < first][-(_ROWS_ABOVE if len(self.trial.blocks) == 1 else 3) :] + [
            n for n in filled if first <= n <= last
        ]
        shown += [n for n in filled if n > last][
            : _ROWS_BELOW + 4 * (len(shown) < 4 and bool(self.source.lacks))
        ]
        styles = [
            "result" if column.role == "result" else "read" if column.role else "" for column in self.columns
        ]
        return [
            GridRow(
                n,
                n in self.heading_rows,
                list(zip((shortened(cell, 28) for cell in table.row(n - 1)), styles, strict=False)),
            )
            for n in shown
        ]

    def changed(self, sent: QueryDict) -> Layout:
        """Return the layout with what was changed on the page."""
        new = self.layout.model_copy(deep=True)
        shown = [row.number for row in self.rows]
        ticked = [number for number in shown if str(number) in sent.getlist("heading")]
        across = sent.get("across", self.across)
        if ticked != [number for number in shown if number in self.heading_rows]:
            new.heading_row = ticked[0] if ticked else 0
            new.heading_rows = min(ticked[-1] - ticked[0] + 1, MAX_HEADING_ROWS) if ticked else None
            new.columns, new.skip, new.first_column = {}, [], None
        elif across != self.across and across in SHAPES:
            new.across, new.columns, new.skip, new.first_column = across, {}, [], None  # type: ignore[assignment]
        else:
            for at, column in enumerate(self.columns):
                role = sent.get(f"column-{column.letters}", column.role)
                if role != column.role and (role in ROLES or not role):
                    self._give_role(new, at, role)
        for role in (*_VALUES, "qc_type"):
            new.values[role] = clean_text(sent.get(f"value-{role}", new.values.get(role, "")))[:200]
        new.values = {role: text for role, text in new.values.items() if text}
        for key, _, answer in self.options:
            setattr(new, key, {"yes": True, "no": False}.get(sent.get(key, answer)))
        sheets = [name for name in self.trial.sheets if f"sheet:{name}" in sent.getlist("sheets")]
        if sheets != [name for name, read in self.trial.sheets.items() if read]:
            new.sheets = sheets if sheets != [""] else None
        return new

    def _give_role(self, new: Layout, at: int, role: str) -> None:
        column, before = self.source.file_columns[at], self.columns[at].role
        turned = [each for each in self.source.file_columns if each.turned]
        is_result = role == "result" and self.across != "nothing"
        if is_result and not column.turned:
            self._turn(new, at, turned)
            return
        if column.turned and before == "result" and (not role or len({each.heading for each in turned}) == 1):
            new.skip.append(_key(column))
            new.across = new.across or self.across
            if role:
                new.columns[role] = column.file_heading
            return
        if before:
            new.columns |= {
                each: None for each, heading in self.source.column_roles.items() if heading == column.heading
            }
        if role:
            new.columns[role] = column.heading

    def _turn(self, new: Layout, at: int, turned: list[FileColumn]) -> None:
        """Make a column an analyte's or a sample's. If it is the first, so are those after it."""
        columns = self.source.file_columns
        start = column_position(self.source.shape.first_column or column_letters(at))
        new.across, new.first_column = self.across, column_letters(min(at, start))
        if turned:
            new.skip += [_key(each) for each in columns[min(at, start) :] if not each.turned and each.name]
        new.skip = [
            key for key in dict.fromkeys(new.skip) if key not in (_key(columns[at]), columns[at].name)
        ]
        new.columns = {role: h for role, h in new.columns.items() if h != columns[at].heading}


def _key(column: FileColumn) -> str:
    return (column.name or column.file_heading)[:300]
