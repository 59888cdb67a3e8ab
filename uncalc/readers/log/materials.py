"""QC materials and their assigned values, and the table in which they can be given."""

from __future__ import annotations

import datetime as dt
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from uncalc.errors import InputError, Problem
from uncalc.quantities import Quantity, QuantityError
from uncalc.quantities.units import spelling
from uncalc.readers.dates import decide_date_order, read_dates
from uncalc.readers.files import read_tables
from uncalc.readers.log import codes
from uncalc.readers.names import squeezed
from uncalc.readers.numbers import decide_decimal_mark, is_missing
from uncalc.readers.table import Table, quoted

KINDS = (*codes.KNOWN_CONTENT, "blank")
_HEADINGS = {
    "material": "material, name, material name, qc material",
    "qc_type": "qc type, type, kind",
    "matrix": "matrix",
    "technology": "technology, method, test method",
    "lot": "lot, lot number",
    "from": "from, first day, start",
    "to": "to, last day, end",
    "analyte": "analyte, element, parameter",
    "value": "value, assigned value, true value, certified value",
    "units": "units, unit",
    "standard": "standard, standard uncertainty",
    "low": "low, lower limit",
    "high": "high, upper limit",
    "aliases": "sample names, aliases",
    "": "note, notes, comment, comments, remark, remarks, description, supplier, certificate",
}
_COLUMN_OF = {squeezed(text): name for name, texts in _HEADINGS.items() for text in texts.split(", ")}
_FIGURES = ("value", "standard", "low", "high")


class MaterialRow(NamedTuple):
    """One lot of a material, with what it holds of one analyte."""

    material: str
    kind: str
    matrix: str = ""
    lot: str = ""
    start: dt.date | None = None
    end: dt.date | None = None
    analyte: str = ""
    """Empty for every analyte that has no row of its own."""
    value: float | None = None
    units: str = ""
    standard: float | None = None
    """The value's standard uncertainty, in its units."""
    low: float | None = None
    high: float | None = None
    aliases: tuple[str, ...] = ()
    limits_are_recoveries: bool = False
    """Whether `low` and `high` are recoveries in percent, and not in the value's units."""
    technology: str = ""
    """Empty if every test method uses it."""
    pk: int = 0
    """The same for the rows of one lot."""


def read_materials(data: bytes, name: str) -> list[MaterialRow]:
    """Read a file of materials. Raises InputError with every problem."""
    return materials_in(read_tables(data, name))


def materials_in(tables: Sequence[Table]) -> list[MaterialRow]:
    problems: list[Problem] = []
    found: dict[tuple[object, ...], MaterialRow] = {}
    lots: dict[tuple[object, ...], int] = {}
    headed = [(table, header) for table in tables if (header := _header(table)) is not None]
    for table in {table.file: table for table in tables}.values():
        if not any(other.file == table.file for other, _ in headed):
            message = "No row of headings has both material and qc_type, as a table of materials must."
            problems.append(Problem(table.file, message))
    for table, header in headed:
        reader = _Reader(table, header, problems)
        for position in range(header + 1, table.height):
            if not any(table.row(position)) or not (row := reader.row(position)):
                continue
            lot = (row.material.casefold(), row.lot, row.kind, row.matrix, row.technology, row.start, row.end)
            row = row._replace(pk=lots.setdefault(lot, len(lots) + 1))
            if found.setdefault((lot, row.analyte.casefold()), row) != row:
                message = f"{quoted(row.material)} has other figures for this analyte in an earlier row."
                problems.append(Problem(table.place(position), message))
    if problems:
        raise InputError(problems)
    return list(found.values())


def _header(table: Table) -> int | None:
    for position in range(min(table.height, 60)):
        if {"material", "qc_type"} <= {_COLUMN_OF.get(squeezed(cell)) for cell in table.row(position)}:
            return position
    return None


class _Reader:
    def __init__(self, table: Table, header: int, problems: list[Problem]) -> None:
        self.table, self.problems, self.headings = table, problems, table.row(header)
        self.columns: dict[str, int] = {}
        for at, heading in enumerate(self.headings):
            name = _COLUMN_OF.get(squeezed(heading))
            if name and name not in self.columns:
                self.columns[name] = at
            elif name != "" and any(table.columns[at].cells()[header + 1 :]):
                known = ", ".join(filter(None, _HEADINGS))
                message = f"This column is repeated or not understood. The columns are {known}."
                problems.append(Problem(table.place(header, at, heading), message))
        self.mark = decide_decimal_mark(self._texts(*_FIGURES))
        self.order = decide_date_order(self._texts("from", "to"))

    def _texts(self, *names: str) -> list[str]:
        return [
            t for name in names if name in self.columns for t in self.table.columns[self.columns[name]].texts
        ]

    def _cell(self, name: str) -> str:
        text = self.table.columns[self.columns[name]][self.position] if name in self.columns else ""
        return "" if is_missing(text) and (name, text) != ("analyte", "Na") else " ".join(text.split())

    def _refuse(self, name: str, message: str) -> None:
        at = self.columns[name]
        self.problems.append(Problem(self.table.place(self.position, at, self.headings[at]), message))

    def row(self, position: int) -> MaterialRow | None:
        self.position, before = position, len(self.problems)
        if not self._cell("material"):
            self._refuse("material", "Give the material's name.")
        code = self._cell("qc_type")
        kind = next((each for each in KINDS if squeezed(each) == squeezed(code)), codes.kind_of(code))
        if kind not in KINDS:
            self._refuse("qc_type", f"{quoted(code)} is no kind of material. Use one of {', '.join(KINDS)}.")
        start, end = self._day("from"), self._day("to")
        if start and end and end < start:
            self._refuse("to", "The last day is before the first.")
        row = MaterialRow(
            self._cell("material"),
            kind or "",
            **{name: self._cell(name) for name in ("matrix", "lot", "analyte", "technology")},  # type: ignore[arg-type]
            start=start,
            end=end,
            aliases=tuple(filter(None, map(str.strip, self._cell("aliases").replace(";", ",").split(",")))),
        )
        row = self._with_figures(row)
        return row if len(self.problems) == before else None

    def _day(self, name: str) -> dt.date | None:
        dates = read_dates([self._cell(name)], self.order)
        if dates.problems or dates.undecided:
            doubt = (
                f"{quoted(self._cell(name))} could have the month or the day first. Write it like 2024-03-31."
            )
            self._refuse(name, dates.problems.get(0, doubt))
        return None if np.isnat(dates.values[0]) else dates.values[0].astype("datetime64[D]").item()

    def _with_figures(self, row: MaterialRow) -> MaterialRow:
        name = "value"
        try:
            given = {}
            for name in _FIGURES:
                given[name] = Quantity.parse(self._cell(name), decimal_mark=self.mark)
                if given[name].qualifier:
                    raise QuantityError(f"{quoted(self._cell(name))} must be a plain number.")
            name = "value"
            units = spelling(self._cell("units")) or given[name].units
            value = given[name].to(units).value
            name, standard = "standard", given["standard"]
            if standard.value is not None and (value is None or standard.value < 0):
                raise QuantityError("A standard uncertainty needs a value, and cannot be negative.")
            uncertainty = None if standard.value is None else standard.amount_of(value or 0, units)
            name = "low" if "low" in self.columns else "high"
            low, high, are_recoveries = _limits(given["low"], given["high"], value, units)
        except QuantityError as error:
            self._refuse(name, str(error))
            return row
        return row._replace(
            value=value,
            units=units,
            standard=uncertainty,
            low=low,
            high=high,
            limits_are_recoveries=are_recoveries,
        )


def _limits(
    low: Quantity, high: Quantity, value: float | None, units: str
) -> tuple[float | None, float | None, bool]:
    """Return the acceptance limits, and whether they are recoveries.

    They are in the value's units, unless they have a % or lie about 100 and not about the value.
    """

    def enclose(figure: float) -> bool:
        return (low.value is None or low.value <= figure) and (high.value is None or figure <= high.value)

    if low.value is None and high.value is None:
        return None, None, False
    if ("%" in (low.units, high.units) and units != "%") or (value is None and not units):
        return low.value, high.value, True
    plain = not low.units and not high.units
    low, high = low.to(units), high.to(units)
    if value is None or enclose(value):
        return low.value, high.value, False
    if plain and enclose(100):
        return low.value, high.value, True
    raise QuantityError("The limits must lie either side of the value, or be recoveries with a %.")
