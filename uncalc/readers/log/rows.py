"""One source as typed rows."""

from __future__ import annotations

import numpy as np

from uncalc.names import name_key
from uncalc.readers import units
from uncalc.readers.log import codes, kinds
from uncalc.readers.log.arrays import among, filled, group_numbers
from uncalc.readers.log.cells import CellReader
from uncalc.readers.log.headed_tables import HeadedTable
from uncalc.readers.log.headings import heading_units
from uncalc.readers.log.results import Rows
from uncalc.readers.names import squeezed
from uncalc.readers.table import Column, Flags, Floats

UNREADABLE = "a cell is unreadable"
OTHER_UNITS = "its figures are in units that cannot be converted"


def read_rows(cells: CellReader, number: int) -> Rows:
    source, mapping = cells.source, cells.mapping
    height = len(source.rows)
    cells.check_shape()
    analyte, technology = kinds.analytes(source), kinds.names(source, "technology")
    kind = kinds.kinds(source, mapping, analyte, technology)
    surrogate = kinds.surrogates(source, analyte)
    other_role = source.column("analyte_role").each(lambda text: squeezed(text) in codes.OTHER_ROLES)
    qc = among(kind, *codes.QC) & ~surrogate & ~other_role
    # Ordinary samples are read leniently, unless a person has made QC of some of them.
    needed = qc.copy()
    if mapping.surrogates:
        chosen = {name_key(each.analyte) for each in mapping.surrogates}
        needed |= among(kind, "sample") & analyte.each(lambda name: name_key(name) in chosen)
    figures = _Figures(cells, kind, needed)
    rows = Rows(
        analyte=_merged(analyte, mapping.analytes),
        matrix=_merged(kinds.names(source, "matrix"), mapping.matrices),
        technology=_merged(technology, mapping.technologies),
        kind=kind,
        code=source.column("qc_type"),
        analysed=cells.dates(needed),
        result=figures.result,
        reference=figures.reference,
        parent=figures.parent,
        recovery=np.full(height, np.nan),
        quantitation_limit=cells.numbers("quantitation_limit", among(kind, *codes.FIELD_DUPLICATES))[0],
        units=figures.units,
        non_detect=figures.non_detect,
        parent_non_detect=figures.parent_non_detect,
        surrogate=surrogate,
        sample_id=source.column(
            next((r for r in ("sample_id", "sample_name") if r in source.roles), "lab_id")
        ),
        left_out=Column.filled("", height),
        note=Column.filled("", height),
        file=Column.filled(source.table.file, height),
        sheet=Column.filled(source.table.sheet, height),
        row=source.table.row_numbers[source.rows],
        source=np.full(height, number, np.int32),
        analyte_as_read=analyte,
        technology_as_read=technology,
        sample_name=source.column("sample_name" if "sample_name" in source.roles else "sample_id"),
        lab_id=source.column("lab_id"),
        parent_sample=kinds.names(source, "parent_sample"),
        collected=kinds.names(source, "collected"),
        reported=figures.reported,
        parent_as_read=figures.parent.copy(),
        seeks_parent=np.full(height, "parent" not in source.roles),
        is_recovery=figures.is_recovery,
    )
    rows.leave_out(cells.unreadable, UNREADABLE)
    rows.leave_out(
        among(kind, *codes.QC) & other_role, "it is an internal standard or an unidentified compound"
    )
    rows.leave_out(qc & ~filled(rows.analyte), "it names no analyte")
    rows.leave_out(qc & _says_no(source, "reportable"), "the laboratory marked it as not reportable")
    rows.leave_out(qc & figures.above_range, "its result is above the range")
    rows.leave_out(qc & figures.unconverted & np.isnan(figures.reported), OTHER_UNITS)
    return rows


def _merged(column: Column, merges: dict[str, str]) -> Column:
    targets = {name_key(name): " ".join(target.split()) for name, target in merges.items()}
    return column.map(lambda name: targets.get(name_key(name), name)) if targets else column


def _says_no(source: HeadedTable, role: str) -> Flags:
    return source.column(role).each(lambda text: squeezed(text) in codes.NO)


def _first(*choices: Floats) -> Floats:
    value = choices[0]
    for other in choices[1:]:
        value = np.where(np.isnan(value), other, value)
    return value


def factors(given: Column, wanted: Column) -> Floats:
    """Return what converts each row's units to those wanted: 1 if either is blank, NaN if nothing does."""
    if given.texts == [""]:
        return np.ones(len(given))
    pairs = group_numbers(given, wanted)
    firsts = np.unique(pairs, return_index=True)[1]
    found = [units.factor(given[row], wanted[row]) if given[row] and wanted[row] else 1 for row in firsts]
    return np.array(found, float)[pairs]


class _Figures:
    """Result, reference, parent and reported recovery, from whichever columns hold them for each row."""

    def __init__(self, cells: CellReader, kind: Column, needed: Flags) -> None:
        self.cells, source = cells, cells.source
        spiked = needed & among(kind, *codes.KNOWN_CONTENT, "sample")
        paired = needed & among(kind, *codes.OF_OWN_MATRIX)
        self.units = self._units("units", "result").map(units.spelling)
        self.is_recovery = among(self.units, units.RECOVERY)
        self.unconverted = np.zeros(len(needed), bool)

        result, self.non_detect = cells.numbers("result", needed)
        self.non_detect |= _says_no(source, "detected")
        self.non_detect |= source.column("qualifier").each(codes.NON_DETECT_FLAG.search)
        self.above_range = source.column("qualifier").each(lambda text: text.startswith(">"))
        if "result" in cells.arrays and cells.arrays["result"].bad.any():
            self.above_range |= source.column("result").each(lambda text: text.startswith((">", "≥")))
        measured = cells.numbers("spike_measured", spiked)[0]
        true, spike = (self._in_result_units(role, spiked) for role in ("reference", "spike"))
        self.reference = np.where(among(kind, "MIS"), _first(spike, true), _first(true, spike))
        parent, self.parent_non_detect = cells.numbers("parent", paired)
        self.parent = self._converted(parent, self._units("parent_units", "parent"), paired)
        self.reported, percent_signs = self._reported("recovery", spiked)

        if any(role.startswith("second_") for role in source.roles):
            added = cells.numbers("second_spike", spiked)[0]
            reported, signs = self._reported("second_recovery", spiked)
            second = source.column("qc_type").each(lambda code: codes.code_key(code) in codes.SECOND_OF_PAIR)
            second |= np.isnan(self.reference) & np.isnan(self.reported)
            second &= (added > 0) | ~np.isnan(reported)
            parent, parent_non_detect = cells.numbers("second_parent", paired)
            measured = np.where(second, cells.numbers("second_measured", spiked)[0], measured)
            self.reference = np.where(second, _first(added, self.reference), self.reference)
            self.reported = np.where(second, reported, self.reported)
            percent_signs = np.where(second, signs, percent_signs)
            own_parent = (second | np.isnan(self.parent)) & (~np.isnan(parent) | parent_non_detect)
            self.parent = np.where(own_parent, parent, self.parent)
            self.parent_non_detect = np.where(own_parent, parent_non_detect, self.parent_non_detect)

        self.result = np.where(among(kind, *codes.KNOWN_CONTENT), _first(measured, result), result)
        self.result[self.non_detect | self.above_range] = np.nan
        unpaired = ~among(kind, *codes.OF_OWN_MATRIX)
        self.parent[unpaired], self.parent_non_detect[unpaired] = np.nan, False
        if self._are_fractions(spiked & ~np.isnan(self.reported), percent_signs):
            self.reported = np.where(percent_signs, self.reported, np.round(100 * self.reported, 10))

    def _units(self, role: str, figure: str) -> Column:
        source = self.cells.source
        column = kinds.names(source, role)
        return column.replaced(~filled(column), heading_units(source.roles.get(figure, "")))

    def _in_result_units(self, role: str, needed: Flags) -> Floats:
        values, given = self.cells.numbers(role, needed)[0], self._units("reference_units", role)
        if "%" in self.units.texts:
            concentration = given.each(lambda text: text and units.spelling(text) != "%")
            self.is_recovery |= among(self.units, "%") & concentration
        return self._converted(values, given, needed)

    def _converted(self, values: Floats, given: Column, needed: Flags) -> Floats:
        factor = np.where(self.is_recovery, 1, factors(given, self.units))
        self.unconverted |= needed & np.isnan(factor) & ~np.isnan(values)
        return values * factor

    def _reported(self, role: str, needed: Flags) -> tuple[Floats, Flags]:
        return self.cells.numbers(role, needed)[0], self.cells.source.column(role).each(
            lambda text: "%" in text
        )

    def _are_fractions(self, rows: Flags, percent_signs: Flags) -> bool:
        """Return whether the reported recoveries are fractions.

        For the whole column: against the rows' own figures where there are any, or else against 100.
        """
        if self.cells.mapping.recoveries or not rows.any():
            return self.cells.mapping.recoveries == "fractions"
        with np.errstate(all="ignore"):
            ratio = self.reported / (100 * (self.result - np.nan_to_num(self.parent)) / self.reference)
        telling = rows & ~percent_signs
        hundredths, equal = (np.sum(telling & (np.abs(ratio / each - 1) < 0.2)) for each in (0.01, 1))
        if hundredths != equal:
            return bool(hundredths > equal)
        return bool(np.median(self.reported[rows]) < 3)
