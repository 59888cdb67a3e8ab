"""The columns that a table of results has and a QC log has not, and the columns that qualify its figures."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

import numpy as np

from uncalc.errors import InputError
from uncalc.quantities import units
from uncalc.quantities.cells import split_cell
from uncalc.readers.log.headed_tables import HeadedTable
from uncalc.readers.log.headings import ROLES, heading_units, roles_of
from uncalc.readers.names import squeezed
from uncalc.readers.numbers import is_missing
from uncalc.readers.table import Column, quoted

LABELS = {role: ROLES[role].label for role in ROLES} | {
    "upper": "Upper limit",
    "lower": "Lower limit",
    "rule": "Decision rule",
}
_FROM_THE_LOG = (
    *("sample_id", "sample_name", "lab_id", "analyte", "cas", "fraction", "matrix", "technology", "qc_type"),
    *("analyte_role", "result", "detected", "reportable", "dilution", "quantitation_limit"),
)
_QUALIFYING = ("prefix", "qualifier", "second_qualifier", "detection_condition")
_FIGURES = ("result", "quantitation_limit", "lower", "upper")
# A column headed only "Limit" is left alone: it is as often a reporting limit as a specification.
_HEADINGS = {
    "upper": re.compile(
        r"(upper(spec|specification)?|action|regulatory|permit|max|maximum)(limit|level)|usl|mcl"
        r"|(upper|max|maximum|high)spec|spec(upper|max|maximum|high)(limit)?|(?P<bare>upper)"
    ),
    "lower": re.compile(
        r"(lower(spec|specification)?|min|minimum)(limit|level)|lsl"
        r"|(lower|min|minimum|low)spec|spec(lower|min|minimum|low)(limit)?|(?P<bare>lower)"
    ),
    "rule": re.compile(r"(?P<bare>(decision)?rule)"),
}
# Alone, these may be statistics or QC limits. Beside the opposite limit, they complete a specification.
_OPPOSITES = {
    "upper": (
        "lower",
        re.compile(r"(?i)(?:max(?:imum)?|high|hi)\.?(?:[ _]?(?:limit|value))?(?P<rest> ?\(.*)?"),
    ),
    "lower": (
        "upper",
        re.compile(r"(?i)(?:min(?:imum)?|low|lo)\.?(?:[ _]?(?:limit|value))?(?P<rest> ?\(.*)?"),
    ),
}
_FINAL = re.compile(r"(?i)final|report|corr")
# What a note that names units is about. The first that fits decides.
_SUBJECTS = (
    (r"(?i)\b(reporting|detection|quantitation|loq|rl)\b", ("quantitation_limit",)),
    (r"(?i)\b(limits?|mcls?|action levels?|specifications?)\b", ("lower", "upper")),
    (r"(?i)\b(results?|concentrations?|values|units)\b", ("result",)),
)
_RATIOS = ("ppm", "ppb", "ppt")
_MAX_NOTES = 100
_UNITS_WORD = re.compile(r"(?i)(?<![a-z])(units?|uom)(?![a-z])")
_LIMITS_UNITS = re.compile(r"(spec|specification|limit|speclimit|guideline|standard)s?(units?|uom)")


@dataclass
class SampleColumns:
    """Which heading holds what."""

    roles: dict[str, str]
    units: dict[str, str] = field(default_factory=dict)
    """For the role of a figure, the heading of the column of its units."""
    in_heading: dict[str, str] = field(default_factory=dict)
    """For the role of a figure, the units that its own heading states, whether or not they are known."""
    qualifiers: list[str] = field(default_factory=list)

    @property
    def used(self) -> list[tuple[str, str]]:
        """Each column that is read, as what it was read as and its heading."""
        return [
            *((LABELS[role], heading) for role, heading in self.roles.items()),
            *((f"Units of the {LABELS[role].lower()}", heading) for role, heading in self.units.items()),
            *(("Qualifier", heading) for heading in self.qualifiers),
        ]

    def unread(self, source: HeadedTable) -> list[str]:
        """Return the headings of the columns that hold something and are not read."""
        read = {heading for _, heading in self.used}
        read |= {*source.consulted.values(), *source.also_read, *source.derived}
        return [
            h
            for h, column in zip(source.headings, source.columns, strict=True)
            if h not in read and _cells(column)
        ]


def find_columns(source: HeadedTable) -> SampleColumns:
    """Return the columns of a table of results. Raises InputError where their meaning is in doubt."""
    found = SampleColumns({role: source.roles[role] for role in _FROM_THE_LOG if role in source.roles})
    found.qualifiers = [source.roles[role] for role in _QUALIFYING if role in source.roles]
    found.in_heading = {role: heading_units(source.roles.get(role, "")) for role in _FIGURES}
    found.in_heading["result"] = found.in_heading["result"] or unknown_units(source.roles["result"])
    for role, units_role in (("result", "units"), ("quantitation_limit", "quantitation_units")):
        if role in source.roles and units_role in source.roles:
            found.units[role] = source.roles[units_role]
    columns = dict(zip(source.headings, source.columns, strict=True))
    _find_limits(source, found, columns)
    _check_row_of_units(source, found, columns)
    _take_units_from_notes(source, found)
    _find_units(source, found, columns)
    return found


def final_result(source: HeadedTable) -> str | None:
    """Return the heading of a final, corrected or reported result that stands unread beside a plain one."""
    if _FINAL.search(source.roles.get("result", "final")):
        return None
    return next((h for h in source.spare if "result" in roles_of(h) and _FINAL.search(h)), None)


def unknown_units(heading: str) -> str:
    """Return what follows the word for a result, as in `Result (gr/gal)`, if it is no known unit."""
    match = re.fullmatch(r"(.{1,40}?) ?[(\[](.{1,40})[)\]]", heading.strip())
    return match[2] if match and "result" in roles_of(match[1]) and not roles_of(heading) else ""


def limit_named(name: str) -> str:
    """Return the role of a row or column of limits that stands among the samples, such as `MCL`."""
    role, rest, _ = _own_role(name)
    if role in ("lower", "upper") and not rest:
        return role
    return "quantitation_limit" if "quantitation_limit" in roles_of(name) else ""


def _find_limits(source: HeadedTable, found: SampleColumns, columns: dict[str, Column]) -> None:
    for heading in source.headings:
        role, rest, is_bare = _own_role(heading)
        if not role:
            continue
        if _UNITS_WORD.fullmatch(rest):
            found.units[role] = heading
            continue
        # Words after the name are the limit's units, unless the column is only about the limit.
        in_brackets, stated = rest.startswith(("(", "[")), _stated_units(rest)
        is_other = (is_bare and not in_brackets) or (role != "rule" and not _holds_numbers(columns[heading]))
        if stated and not units.is_unit(stated) and is_other:
            continue
        if role in found.roles:
            both = f"{quoted(found.roles[role])} and {quoted(heading)}"
            raise InputError.at(
                source.table.place(), f"{both} could both be the {LABELS[role].lower()}. Rename one."
            )
        found.roles[role], found.in_heading[role] = heading, stated
    for role, (opposite, pattern) in _OPPOSITES.items():
        for match in filter(None, map(pattern.fullmatch, source.headings)):
            if opposite in found.roles and role not in found.roles and _holds_numbers(columns[match[0]]):
                found.roles[role], found.in_heading[role] = match[0], _stated_units(match["rest"] or "")
    for heading in source.headings:
        if _LIMITS_UNITS.fullmatch(squeezed(heading)):
            found.units = dict.fromkeys(("lower", "upper"), heading) | found.units
    found.units = {role: heading for role, heading in found.units.items() if role in found.roles}


def _own_role(heading: str) -> tuple[str, str, bool]:
    """Return the role that a heading starts with, the rest of it, and whether the role is one plain word."""
    heading = re.sub(r" ?\[column [A-Z]+\]$", "", heading[:200])
    heading = re.sub(r"(?<=[a-z])(?=Units?$)|(?<=limit)(?=units?$)", " ", heading)
    ends = [match.start() for match in re.finditer(r"[\s_(\[,:]|$", heading)]
    for end in reversed(ends):
        for role, pattern in _HEADINGS.items():
            if match := pattern.fullmatch(squeezed(heading[:end])):
                return role, heading[end:].strip(" _,:)]") if end else "", bool(match["bare"])
    return "", "", False


def _stated_units(rest: str) -> str:
    text = re.sub(r"(?i)^in ", "", rest.strip("()[] "))
    return text.replace("_", "/") if units.is_unit(text.replace("_", "/")) else text


def _check_row_of_units(source: HeadedTable, found: SampleColumns, columns: dict[str, Column]) -> None:
    """Refuse a first row that gives units for the columns, and that the layout did not understand."""
    if not len(source.rows) or split_cell(source.column("result")[0]):
        return
    for role in (role for role in _FIGURES if role in found.roles):
        text = columns[found.roles[role]][0]
        if re.fullmatch(r"[(\[].*[)\]]|\S+/\S+", text) and not (is_missing(text) or split_cell(text)):
            message = f"{quoted(text)} under {quoted(found.roles[role])} is not a known unit. Correct it."
            raise InputError.at(source.place(0), message)


def _take_units_from_notes(source: HeadedTable, found: SampleColumns) -> None:
    """Take what a title or a footnote states, as in `Limits in µg/L`, for figures that state no units."""
    filled = source.table.filled_cells()
    stated: dict[str, set[str]] = {role: set() for role in _FIGURES}
    for row in np.flatnonzero(filled == 1)[:_MAX_NOTES].tolist():
        for clause in re.split(r"[;,.] |\band\b", "".join(source.table.row(row))[:300]):
            words = (word.strip("()[].:") for word in clause.split()[1:])
            named = {units.spelling(word) for word in words if units.per(word) or word in _RATIOS}
            for role in next((roles for pattern, roles in _SUBJECTS if re.search(pattern, clause)), ()):
                stated[role] |= named
    for role, named in stated.items():
        if named and role in found.roles and role not in found.units and not found.in_heading.get(role):
            if len(named) > 1:
                raise InputError.at(
                    source.table.place(),
                    f"The notes give several units for {quoted(found.roles[role])}. Give it a column of "
                    "units.",
                )
            found.in_heading[role] = named.pop()


def _find_units(source: HeadedTable, found: SampleColumns, columns: dict[str, Column]) -> None:
    """Give each figure the column of units that stands directly after it, and refuse one that fits none."""
    neighbours = dict(zip(source.headings, source.headings[1:], strict=False))
    shared = found.units.get("result")
    spare = [h for h in found.unread(source) if _holds_units(columns[h]) or _UNITS_WORD.search(h)]
    for role in _FIGURES:
        beside = neighbours.get(found.roles.get(role, ""))
        if beside in spare and (role == "result" or role not in found.units):
            found.units[role] = beside
            spare.remove(beside)
        elif beside and beside == shared != found.units.get("result"):
            found.units.setdefault(role, beside)
    lacking = [
        role for role in found.roles if role in ("result", "lower", "upper") and role not in found.units
    ]
    own = _cells(columns[found.units["result"]]) if "result" in found.units else [found.in_heading["result"]]
    for heading in spare:
        for role in (role for role in lacking if not found.in_heading.get(role)):
            stray = _cells(columns[heading])
            factors = {units.factor(text, name, in_water=True) for text in stray for name in own}
            if any(map(units.per, stray)) and (role == "result" or factors - {None, 1}):
                raise InputError.at(
                    source.table.place(),
                    f"{quoted(heading)} holds units, and {quoted(found.roles[role])} has none. If they are "
                    "its "
                    "units, put that column directly after it. If not, state its units in its heading, in "
                    "brackets.",
                )


def _cells(column: Column) -> list[str]:
    return [text for text in column.texts[:200] if not is_missing(text)]


def _holds_units(column: Column) -> bool:
    cells = _cells(column)
    return 2 * sum(map(units.is_unit, cells)) > len(cells)


def _holds_numbers(column: Column) -> bool:
    return any(split_cell(text.lstrip("<>=≤≥ ")) for text in _cells(column))
