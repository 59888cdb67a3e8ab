"""The rows under one set of headings in a table of samples' results."""

from __future__ import annotations

from typing import cast

import numpy as np

from uncalc.errors import InputError, Problem
from uncalc.metrology.documents import Rule
from uncalc.quantities import units
from uncalc.quantities.cells import DecimalMark, read_cell, split_cell
from uncalc.readers.log import codes, kinds
from uncalc.readers.log.arrays import filled
from uncalc.readers.log.cells import CellReader
from uncalc.readers.log.headed_tables import HeadedTable
from uncalc.readers.log.mapping import Mapping
from uncalc.readers.names import squeezed
from uncalc.readers.numbers import ambiguity, is_missing, marks_shown
from uncalc.readers.samples.columns import LABELS, find_columns, limit_named
from uncalc.readers.samples.sample import Sample, Stated
from uncalc.readers.table import Column, Flags, quoted

IS_QC = "It is a QC result."
_RULES = {
    "": "",
    "simple": "simple",
    "simpleacceptance": "simple",
    "guardband": "guard_band",
    "fourway": "four_way",
}
_YES = {"", "y", "yes", "true", "t", "1", "d", "detect", "detected"}
_NUMERIC = ("result", "quantitation_limit", "lower", "upper", "dilution")


class SampleBlock:
    """Rows of one result each, as they are stated."""

    def __init__(self, source: HeadedTable, decimal_mark: DecimalMark | None = None) -> None:
        cells = CellReader(source, Mapping(), [])
        cells.check_shape()
        open_questions = [Problem(each.place, each.message) for each in source.questions if not each.optional]
        if problems := source.problems + cells.problems + open_questions:
            raise InputError(problems)
        self.source, self.columns = source, find_columns(source)
        source.roles |= self.columns.roles
        self.analyte = kinds.analytes(source)
        self.matrix, self.technology = kinds.names(source, "matrix"), kinds.names(source, "technology")
        self.fault = Column.filled("", len(self))
        """Why a row can be given no figure, whatever the estimates."""
        self._cells = {role: source.column(role) for role in _NUMERIC}
        self._units = {role: self._units_of(role) for role in _NUMERIC}
        self.units = self._units["result"]
        self.has_limits = not self.columns.roles.keys().isdisjoint({"lower", "upper"})
        if source.shape.across in ("analytes", "samples"):
            self._take_limits_from_among_the_samples()
        self._qualifiers = [self._headed(heading) for heading in self.columns.qualifiers]
        self._rule = kinds.names(source, "rule").map(lambda text: _RULES.get(squeezed(text), "?"))
        detected = kinds.names(source, "detected").map(squeezed)
        self._non_detect = detected.each(codes.NO.__contains__)
        self._marks = self._decimal_marks(decimal_mark)
        self._mark_faults(detected)

    def __len__(self) -> int:
        return len(self.source.rows)

    def name(self, at: int) -> str:
        """Return what a row calls its sample."""
        roles = (role for role in ("sample_id", "sample_name", "lab_id") if role in self.source.roles)
        return next((name for role in roles if (name := self.source.column(role)[at])), "")

    def units_in_use(self) -> set[str]:
        """Return the units that are stated for the results, in whatever place."""
        in_cells = (parts.units for text in self._cells["result"].texts if (parts := split_cell(text)))
        return {units.spelling(text) for text in (*self.units.texts, *in_cells)} - {""}

    def sample(self, at: int, defaults: Sample) -> Sample:
        """Return a row. Each name, limit and rule that it does not give comes from `defaults`."""
        dilution = self._cells["dilution"][at]
        return defaults._replace(
            analyte=self.analyte[at] or defaults.analyte,
            matrix=self.matrix[at] or defaults.matrix,
            technology=self.technology[at] or defaults.technology,
            result=self._cells["result"][at],
            units=self.units[at] or defaults.units,
            qualifier=", ".join(dict.fromkeys(filter(None, (column[at] for column in self._qualifiers)))),
            non_detect=bool(self._non_detect[at]),
            dilution=None if is_missing(dilution) else dilution,
            quantitation_limit=self._stated("quantitation_limit", at),
            lower=self._stated("lower", at) or defaults.lower,
            upper=self._stated("upper", at) or defaults.upper,
            rule=(rule := cast(Rule, self._rule[at] or defaults.rule)),
            risk=defaults.risk if rule == "guard_band" else None,
            decimal_mark=self._marks["result"],
        )

    def _take_limits_from_among_the_samples(self) -> None:
        """Give each analyte the limits in a row or column that a wide table has in place of a sample."""
        names = self.source.column("sample_id")
        named = names.replaced(~filled(names), self.source.column("sample_name")).map(limit_named)
        across_samples = self.source.shape.across == "samples"
        analyte = self.source.rows if across_samples else self.source.cells_of("result")[1]
        for role in set(named.texts) - {""}:
            is_limit = named.each(role.__eq__)
            rows = {int(analyte[at]): at for at in np.flatnonzero(is_limit).tolist()}
            if len(rows) < is_limit.sum() or role in self.columns.roles:
                place = self.source.place(int(is_limit.argmax()))
                raise InputError.at(place, f"The {LABELS[role].lower()} is given twice. Keep one.")
            source_row = np.array([rows.get(key, -1) for key in analyte.tolist()])
            for columns in (self._cells, self._units):
                columns[role] = columns["result"].take(source_row).replaced(source_row < 0, "")
            self._stop(is_limit, f"It is the {LABELS[role].lower()} of the other results.")
            self.has_limits |= role != "quantitation_limit"

    def _stated(self, role: str, at: int) -> Stated | None:
        cell = self._cells[role][at]
        return (
            Stated(cell, self._units[role][at], self._marks[role]) if cell and not is_missing(cell) else None
        )

    def _headed(self, heading: str) -> Column:
        column = self.source.columns[self.source.headings.index(heading)]
        return column.map(lambda text: "" if is_missing(text) else " ".join(text.split()))

    def _units_of(self, role: str) -> Column:
        """Return each row's units for a figure, from its column of units or else from its heading."""
        in_heading = self.columns.in_heading.get(role, "")
        if role not in self.columns.units:
            stacked = self.source.heading_units.get(self.columns.roles.get(role, ""))
            return stacked if stacked and any(stacked.texts) else Column.filled(in_heading, len(self))
        given = self._headed(self.columns.units[role])
        if in_heading:
            differs = given.each(lambda text: bool(text) and units.factor(text, in_heading) != 1)
            self._stop(differs, f"{quoted(self.columns.roles[role])} and its row state different units.")
        return given.replaced(~filled(given), in_heading)

    def _decimal_marks(self, chosen: DecimalMark | None) -> dict[str, DecimalMark | None]:
        """Return each column's mark: the one that it shows, or else the table, or else the one chosen."""
        read = {
            role: [
                read_cell(parts.number if (parts := split_cell(t.lstrip("<>=≤≥ "))) else t)
                for t in column.texts
            ]
            for role, column in self._cells.items()
        }
        shown = {role: set(marks_shown(cells)) for role, cells in read.items()}
        found = {}
        for role, column in self._cells.items():
            marks = shown[role] or set().union(*shown.values())
            found[role] = next(iter(marks)) if len(marks) == 1 else chosen
            for code, cell in enumerate(read[role] if found[role] is None else ()):
                if cell.depends_on_mark and (marks or "," in column.texts[code]):
                    place = self.source.place(int(np.argmax(column.codes == code)), role)
                    raise InputError.at(place, ambiguity(column.texts[code], cell))
        return found

    def _mark_faults(self, detected: Column) -> None:
        source = self.source
        is_qc = source.column("qc_type").each(
            lambda code: codes.kind_of(code) in (*codes.KNOWN_CONTENT, "blank")
        )
        is_qc |= self.units.each(lambda text: units.spelling(text) == units.RECOVERY)
        self._stop(is_qc | kinds.surrogates(source, self.analyte), IS_QC)
        withheld = source.column("reportable").each(lambda text: squeezed(text) in codes.NO)
        self._stop(withheld, "It is marked as not reportable.")
        unclear = ~(self._non_detect | detected.each(_YES.__contains__))
        self._stop(unclear, f"{quoted(source.roles.get('detected', ''))} must be yes or no.")
        self._stop(self._rule.each("?".__eq__), "The decision rule must be simple, guard band or four-way.")

    def _stop(self, where: Flags, why: str) -> None:
        self.fault = self.fault.replaced(where & ~filled(self.fault), why)
