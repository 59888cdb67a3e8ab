"""A table of samples' results, to which estimates are to be applied."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from uncalc.errors import InputError, Problem
from uncalc.readers import units
from uncalc.readers.files import read_tables
from uncalc.readers.log import codes, kinds
from uncalc.readers.log.arrays import filled
from uncalc.readers.log.cells import CellReader
from uncalc.readers.log.headed_tables import HeadedTable, find_headed_tables
from uncalc.readers.log.headings import ROLES, heading_units
from uncalc.readers.log.mapping import Mapping
from uncalc.readers.log.rows import factors
from uncalc.readers.names import squeezed
from uncalc.readers.number_arrays import NumberArrays
from uncalc.readers.numbers import DecimalMark, is_missing, not_a_number
from uncalc.readers.table import Column, Flags, Floats, quoted

# A column headed only "Limit" is left alone: it is as often a reporting limit as a specification.
_OWN_ROLES = {
    "upper": (
        "Upper limit",
        r"(upper(spec|specification)?|action|regulatory|permit|max|maximum)(limit|level)|upper|usl|mcl",
    ),
    "lower": ("Lower limit", r"(lower(spec|specification)?|min|minimum)(limit|level)|lower|lsl"),
    "rule": ("Decision rule", r"(decision)?rule"),
    "dilution_factor": ("Dilution factor", r"dilution|dil(ution)?fac(tor)?|df"),
    "limit_units": ("Limits' units", r"(limit|actionlevel|mcl)units?"),
    "quantitation_units": (
        "Quantitation limit's units",
        r"((detection|quantitation|reporting)limit|loq|rl)units?",
    ),
}
_USED = (
    "analyte",
    "cas",
    "fraction",
    "matrix",
    "technology",
    "qc_type",
    "result",
    "units",
    "qualifier",
    "detected",
)
_RULES = {
    "": "",
    "simple": "simple",
    "simpleacceptance": "simple",
    "guardband": "guard_band",
    "fourway": "four_way",
}
_ESTIMATED = re.compile(r"\bB?J[BHQ]?\b|\bDNQ\b")


@dataclass(frozen=True)
class SampleTable:
    """A column for each thing known of the rows. A missing figure is NaN, and limits are in `units`."""

    source: HeadedTable
    analyte: Column
    matrix: Column
    technology: Column
    result: Floats
    units: Column
    non_detect: Flags
    estimated: Flags
    """Qualified as detected but not quantified."""
    quantitation_limit: Floats
    lower: Floats
    upper: Floats
    rule: Column
    dilution_factor: Floats
    """Only counts need it, so one that cannot be read is missing and no fault."""
    fault: Column
    """Why a row can be given no figure, whatever the estimates."""

    def __len__(self) -> int:
        return len(self.result)

    @property
    def columns_used(self) -> list[tuple[str, str]]:
        labels = {role: ROLES[role].label for role in (*_USED, "quantitation_limit")}
        labels |= {role: label for role, (label, _) in _OWN_ROLES.items()}
        return [
            (label, self.source.roles[role]) for role, label in labels.items() if role in self.source.roles
        ]


def read_samples(data: bytes, name: str, decimal_mark: DecimalMark | None = None) -> SampleTable:
    """Read a table of samples' results.

    A cell that cannot be read marks its row. What puts the whole table in doubt raises InputError.
    """
    source = _source(data, name)
    reader = _Reader(source, decimal_mark)
    given = kinds.names(source, "units")
    given = given.replaced(~filled(given), heading_units(source.roles["result"]))
    is_qc = source.column("qc_type").each(lambda code: codes.kind_of(code) in (*codes.KNOWN_CONTENT, "blank"))
    reader.mark(is_qc | given.each(lambda text: units.spelling(text) == units.RECOVERY), "It is a QC result.")
    qualifier = source.column("qualifier")
    over = source.column("result").each(_is_over) | qualifier.each(_is_over)
    reader.mark(over, "The result is above the range.")
    result, non_detect = reader.numbers("result")
    non_detect |= qualifier.each(codes.NON_DETECT_FLAG.search)
    non_detect |= source.column("detected").each(lambda text: squeezed(text) in codes.NO)
    limits = [reader.limit(role, units_role, given) for role, units_role in (
        ("quantitation_limit", "quantitation_units"), ("lower", "limit_units"), ("upper", "limit_units")
    )]  # fmt: skip
    rule = kinds.names(source, "rule").map(lambda text: _RULES.get(squeezed(text), "?"))
    reader.mark(rule.each("?".__eq__), "The decision rule must be simple, guard band or four-way.")
    dilution_factor = reader.cells.numbers("dilution_factor", ~filled(reader.fault))[0]
    if reader.cells.questions:
        raise InputError(Problem(each.place, each.message) for each in reader.cells.questions[:1])
    analyte, matrix, technology = (
        kinds.analytes(source),
        kinds.names(source, "matrix"),
        kinds.names(source, "technology"),
    )
    estimated = qualifier.each(_ESTIMATED.search)
    return SampleTable(
        source, analyte, matrix, technology, result, given, non_detect, estimated,
        limits[0], limits[1], limits[2], rule, dilution_factor, reader.fault,
    )  # fmt: skip


def _is_over(text: str) -> bool:
    return text.startswith((">", "≥"))


def _source(data: bytes, name: str) -> HeadedTable:
    sources = [source for source in find_headed_tables(read_tables(data, name)) if "result" in source.roles]
    if not sources:
        raise InputError.at(
            name,
            "No column of results was found. Give one result to a row, under headings such as "
            "analyte, matrix, technology, result and units.",
        )
    if len(sources) > 1:
        sheets = ", ".join(quoted(source.table.sheet) for source in sources[:5])
        raise InputError.at(name, f"Several sheets hold results ({sheets}). Give one sheet at a time.")
    [source] = sources
    for role, (label, pattern) in _OWN_ROLES.items():
        fitting = [h for h in source.headings if re.fullmatch(pattern, squeezed(re.split(r"[(\[,]", h)[0]))]
        if len(fitting) > 1:
            both = " and ".join(map(quoted, fitting[:2]))
            raise InputError.at(
                source.table.place(), f"{both} could both be the {label.lower()}. Rename one."
            )
        if fitting:
            source.roles[role] = fitting[0]
    return source


class _Reader:
    def __init__(self, source: HeadedTable, decimal_mark: DecimalMark | None) -> None:
        self.source, self.cells = source, CellReader(source, Mapping(decimal_mark=decimal_mark), [])
        for role in source.roles.keys() & {"lower", "upper", "dilution_factor"}:
            self.cells.arrays[role] = NumberArrays(source.column(role).texts)
            self.cells.marks |= self.cells.arrays[role].marks
        self.cells.check_shape()
        if problems := source.problems + self.cells.problems:
            raise InputError(problems)
        self.fault = Column.filled("", len(source.rows))

    def mark(self, where: Flags, why: Column | str) -> None:
        self.fault = self.fault.replaced(where & ~filled(self.fault), why)

    def numbers(self, role: str) -> tuple[Floats, Flags]:
        values, non_detect = self.cells.numbers(role, ~filled(self.fault))
        column = self.source.column(role)
        # A limit written "<5" may be a limit or a non-detect, so only a result may be written so.
        unread = np.isnan(values) & ~column.each(is_missing) & ~(non_detect & (role == "result"))
        if unread.any():
            self.mark(unread, column.map(lambda text: f"{self.source.roles[role]}: {not_a_number(text)}"))
        return values, non_detect

    def limit(self, role: str, units_role: str, wanted: Column) -> Floats:
        values = self.numbers(role)[0]
        given = kinds.names(self.source, units_role)
        factor = factors(
            given.replaced(~filled(given), heading_units(self.source.roles.get(role, ""))), wanted
        )
        if role in self.source.roles:
            self.mark(
                np.isnan(factor) & ~np.isnan(values),
                f"{self.source.roles[role]} is in other units than the result.",
            )
        return values * factor
