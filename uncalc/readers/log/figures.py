"""A table's figures, each with its units and its qualifier."""

from __future__ import annotations

import re

import numpy as np

from uncalc.quantities import units
from uncalc.quantities.qualifiers import read_qualifier
from uncalc.quantities.quantity import QuantityError, read_dilution
from uncalc.readers.log import codes, kinds
from uncalc.readers.log.arrays import among, combined, each_combination, filled
from uncalc.readers.log.cells import CellReader
from uncalc.readers.log.headings import heading_units
from uncalc.readers.names import squeezed
from uncalc.readers.numbers import read_numbers
from uncalc.readers.table import Column, Flags, Floats

YES = {"y", "yes", "true", "t", "1", "x"}
NO = {"n", "no", "false", "f", "0", "nd"}
_QUALIFIER_ROLES = ("prefix", "qualifier", "second_qualifier", "detection_condition")
_RANGE = re.compile(r"[(\[]?([\d.,]+) ?%? ?(?:[-–—]|to) ?([\d.,]+) ?%?[)\]]?")


def factors(given: Column, wanted: Column, *, in_water: bool = False) -> Floats:
    """Return what converts each row's units to those wanted: 1 if either is blank, NaN if nothing does."""
    if given.texts == [""]:
        return np.ones(len(given))
    return each_combination(
        lambda a, b: units.factor(a, b, in_water=in_water) if a and b else 1, [given, wanted], float
    )


def converted(values: Floats, factor: Floats) -> Floats:
    """Multiply by powers of ten. Dividing by 1000 is exact where multiplying by 0.001 is not."""
    return np.where(factor < 1, values / np.rint(1 / np.minimum(factor, 1)), values * factor)


def _first(value: Floats, other: Floats) -> Floats:
    return np.where(np.isnan(value), other, value)


def _listed(*texts: str) -> str:
    return ", ".join(dict.fromkeys(text for text in texts if text not in ("", "=")))


class Qualifiers:
    """A column of qualifiers, and what each says."""

    def __init__(self, columns: list[Column], answers: dict[str, str]) -> None:
        self.text = combined(_listed, columns)
        said = {text: read_qualifier(text, answers) for text in self.text.texts}
        self.non_detect: Flags = self.text.each(lambda text: said[text].non_detect)
        self.above_range: Flags = self.text.each(lambda text: said[text].above_range)
        self.rejected: Flags = self.text.each(lambda text: said[text].rejected)
        self.caution: Flags = self.text.each(lambda text: said[text].caution)
        self.unknown = self.text.map(lambda text: said[text].unknown)


class Figures:
    """Result, reference, parent and reported recovery, from whichever columns hold them for each row.

    All are in the result's units. A figure whose qualifier forbids its use is NaN.
    """

    def __init__(self, cells: CellReader, kind: Column, needed: Flags) -> None:
        self.cells, self.source = cells, cells.source
        self.answers: dict[str, str] = dict(cells.mapping.qualifiers)
        self.unconverted = np.zeros(len(needed), bool)
        self.unusable_parent = np.zeros(len(needed), bool)
        spiked = needed & among(kind, *codes.KNOWN_CONTENT, "sample")
        paired = needed & among(kind, *codes.OF_OWN_MATRIX)

        result = self._result(needed)
        measured, undetected = self._figure("spike_measured", "units", spiked)
        true = self._figure("reference", "reference_units", spiked)[0]
        spike = self._figure("spike", "spike_units", spiked)[0]
        self.reference = np.where(among(kind, "MIS"), _first(spike, true), _first(true, spike))
        self.may_hold_parent = among(kind, "MIS") & np.isnan(spike)
        self.parent, self.parent_non_detect = self._figure("parent", "parent_units", paired)
        self.reported, percent_signs = self._reported("recovery", spiked)

        if any(role in self.source.roles for role in ("second_spike", "second_recovery")):
            added = self._figure("second_spike", "spike_units", spiked)[0]
            reported, signs = self._reported("second_recovery", spiked)
            second = self.source.column("qc_type").each(lambda c: codes.code_key(c) in codes.SECOND_OF_PAIR)
            second |= np.isnan(self.reference) & np.isnan(self.reported)
            second &= (added > 0) | ~np.isnan(reported)
            parent, parent_non_detect = self._figure("second_parent", "parent_units", paired)
            again, undetected_again = self._figure("second_measured", "units", spiked)
            measured = np.where(second, again, measured)
            undetected = np.where(second, undetected_again, undetected)
            self.reference = np.where(second, _first(added, self.reference), self.reference)
            self.may_hold_parent &= ~(second & (added > 0))
            self.reported = np.where(second, reported, self.reported)
            percent_signs = np.where(second, signs, percent_signs)
            own_parent = (second | np.isnan(self.parent)) & (~np.isnan(parent) | parent_non_detect)
            self.parent = np.where(own_parent, parent, self.parent)
            self.parent_non_detect = np.where(own_parent, parent_non_detect, self.parent_non_detect)

        known = among(kind, *codes.KNOWN_CONTENT)
        self.non_detect |= known & undetected
        self.result = np.where(known, _first(measured, result), result)
        self.result[self.non_detect | self.qualifiers.above_range] = np.nan
        unpaired = ~among(kind, *codes.OF_OWN_MATRIX)
        self.parent[unpaired], self.parent_non_detect[unpaired] = np.nan, False
        self.unusable_parent &= ~unpaired
        if self._are_fractions(spiked & ~np.isnan(self.reported), percent_signs):
            self.reported = np.where(percent_signs, self.reported, np.round(100 * self.reported, 10))

    def _result(self, needed: Flags) -> Floats:
        found = self.cells.quantities("result", needed)
        column = kinds.names(self.source, "units")
        stated = [column, Column.filled(self._heading_units("result"), len(column))]
        self.units = combined(
            lambda *texts: units.spelling(next(filter(None, texts), "")), [*stated, found.units]
        )
        if heading := self._heading_units("result"):
            # Which of the two is meant cannot be told. A recovery under a heading of mg/L is no such case.
            doubtful = column.each(
                lambda text: text and "%" not in text and units.factor(text, heading, in_water=True) != 1
            )
            self.unconverted |= needed & doubtful
        self._mark_recoveries(among(found.units, "%"), self.units)
        values = self._converted(found.values, found.units, needed)
        detected = self.source.column("detected").map(
            lambda text: "ND" if squeezed(text) in NO else "" if squeezed(text) in YES else text
        )
        flags = [kinds.names(self.source, role) for role in _QUALIFIER_ROLES]
        self.qualifiers = Qualifiers([found.qualifier, *flags, detected], self.answers)
        self.non_detect = found.non_detect | self.qualifiers.non_detect
        return values

    def _heading_units(self, role: str) -> str:
        return heading_units(self.source.column_roles.get(role, ""))

    def _units(self, units_role: str, role: str, of_cells: Column) -> Column:
        """Return the units in a figure's own cell, or else in its column of units, or else in its heading."""
        if units_role == "spike_units" and units_role not in self.source.roles:
            units_role = "reference_units"
        elif units_role == "reference_units" and self.source.roles.keys().isdisjoint({units_role, "spike"}):
            units_role = "spike_units"
        column, heading = kinds.names(self.source, units_role), self._heading_units(role)
        if units_role == "units":
            return of_cells.map(lambda cell: cell or heading)
        return combined(lambda cell, beside: cell or beside or heading, [of_cells, column])

    def _mark_recoveries(self, in_percent: Flags, against: Column) -> None:
        """A result in % against a figure in other units is itself the recovery."""
        if in_percent.any():
            others = against.each(lambda text: text and not units.spelling(text).startswith("%"))
            self.units = self.units.replaced(in_percent & others, units.RECOVERY)

    def _figure(self, role: str, units_role: str, needed: Flags) -> tuple[Floats, Flags]:
        """Return a figure in the result's units, and whether it is a non-detect."""
        if role not in self.source.roles:
            return self.cells.numbers(role, needed)
        found = self.cells.quantities(role, needed)
        given, is_parent = self._units(units_role, role, found.units), role.endswith("parent")
        beside = [kinds.names(self.source, "parent_qualifier")] if is_parent else []
        said = Qualifiers([found.qualifier, *beside], self.answers)
        unusable = said.above_range | said.rejected | filled(said.unknown)
        values = np.where(said.non_detect | unusable, np.nan, found.values)
        if is_parent:
            self.unusable_parent |= unusable
        elif units_role != "units":
            self._mark_recoveries(among(self.units, "%") & ~np.isnan(values), given)
        return self._converted(values, given, needed), found.non_detect | said.non_detect

    def _converted(self, values: Floats, given: Column, needed: Flags) -> Floats:
        if given.texts == [""]:
            return values
        # A standard named in ppb and its result in µg/L are figures of one solution.
        factor = np.where(among(self.units, units.RECOVERY), 1, factors(given, self.units, in_water=True))
        self.unconverted |= needed & np.isnan(factor) & ~np.isnan(values)
        return converted(values, factor)

    def _reported(self, role: str, needed: Flags) -> tuple[Floats, Flags]:
        return self.cells.numbers(role, needed)[0], self.source.column(role).each(lambda text: "%" in text)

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
        recovered = self.reported[rows & (self.reported != 0)]
        return bool(len(recovered) and np.median(recovered) < 3)

    def quantitation_limit(self, needed: Flags) -> Floats:
        found = self.cells.quantities("quantitation_limit", needed)
        given = self._units("quantitation_units", "quantitation_limit", found.units)
        factor = factors(given, self.units, in_water=True)
        self.unconverted |= needed & np.isnan(factor) & ~np.isnan(found.values)
        return converted(found.values, factor)

    def dilution(self) -> tuple[Floats, Flags]:
        """Return the dilution factors, and which cannot be read."""
        mark = next(iter(self.cells.marks), None) if len(self.cells.marks) == 1 else None

        def read(text: str) -> float:
            try:
                # Some exports write 0 for a standard, which is not diluted.
                return read_dilution(text, mark) if text.strip("0.,") else np.nan
            except QuantityError:
                return -1

        found = kinds.names(self.source, "dilution").each(read, float)
        return np.where(found > 0, found, np.nan), found < 0

    def acceptance_limits(self) -> tuple[Floats, Floats]:
        """Return the lowest and the highest acceptable recovery, in percent."""
        nowhere = np.zeros(len(self.result), bool)
        low, high = (self.cells.numbers(role, nowhere)[0] for role in ("recovery_low", "recovery_high"))
        if "acceptance_limits" in self.source.roles:
            column = self.source.column("acceptance_limits")
            ranges = np.array([_range(text) for text in column.texts], float).reshape(-1, 2)[column.codes]
            low, high = _first(low, ranges[:, 0]), _first(high, ranges[:, 1])
        headings = [
            self.source.roles.get(r, "") for r in ("recovery_low", "recovery_high", "acceptance_limits")
        ]
        true = self.reference
        with np.errstate(all="ignore"):
            scale = np.where((low < 1) & (high > 1) & (high < 2.5), 100.0, 1.0)
            if not re.search(r"(?i)rec|%|spike", " ".join(headings)):
                # Limits that lie close about the true value, and not about 100, are concentrations.
                about_true = (low < true) & (true < high) & (high - low < 0.7 * true)
                scale = np.where(about_true & ~((low <= 100) & (high >= 100)), 100 / true, scale)
        scale[(low >= high) | (high == 0)] = np.nan
        return np.round(low * scale, 10), np.round(high * scale, 10)


def _range(text: str) -> list[float | None]:
    match = _RANGE.fullmatch(text[:60])
    return read_numbers(match.groups()).values if match else [None, None]
