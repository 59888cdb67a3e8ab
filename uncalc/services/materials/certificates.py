"""Reading a certificate's table of values, pasted from a spreadsheet or from the text of a PDF."""

import re
from typing import NamedTuple

from uncalc.names import clean_text
from uncalc.quantities import units
from uncalc.readers.names import words
from uncalc.services.materials.values import ValueRow

MAX_LINES = 2_000

_NUMBER = r"\d+(?:[.,]\d+)*(?:[eE][+-]?\d+)?"
_UNITS = r"%|[^\W\d_][^\s±()]*/\S+|pp[mbt]|NTU"
_RANGE = rf"(?P<low>{_NUMBER}\s*%?)\s*(?:[-–—]|to)\s*(?P<high>{_NUMBER}\s*%?)"
_FIGURES = (
    rf"(?P<value>{_NUMBER})\s*(?P<units>{_UNITS})?"
    rf"(?:\s*(?:±|\+/?-)\s*(?P<uncertainty>{_NUMBER})\s*(?P<after>{_UNITS})?)?"
    rf"(?:[\s,(]*k\s*=\s*(?P<coverage_factor>{_NUMBER})\)?)?(?:\s+{_RANGE})?"
)
_LINE = re.compile(rf"(?P<analyte>.+?):?\s+{_FIGURES}")
# The first that a heading has a word of is its meaning.
_HEADINGS = {
    "coverage_factor": {"coverage", "k"},
    "uncertainty": {"uncertainty", "u", "uc", "ucrm", "standard"},
    "low": {"low", "lower", "min", "minimum"},
    "high": {"high", "upper", "max", "maximum"},
    "range": {"acceptance", "limits", "range"},
    "value": {"value", "values", "certified", "assigned", "concentration", "conc", "fraction", "true"},
    "units": {"unit", "units"},
    "analyte": {
        "analyte",
        "element",
        "component",
        "constituent",
        "parameter",
        "compound",
        "name",
        "measurand",
    },
}
_COVERAGE = re.compile(rf"\bk\s*=\s*({_NUMBER})")


class Certificate(NamedTuple):
    rows: list[ValueRow]
    unread_lines: list[str]
    unread_columns: list[str]


class _Column(NamedTuple):
    role: str
    units: str
    coverage_factor: str


def read_certificate(text: str, coverage_factor: str) -> Certificate:
    """Return the rows in pasted text, as cells for a person to check, and whatever was not understood.

    `coverage_factor` goes with the uncertainties for which the text states none.
    """
    found = Certificate([], [], [])
    columns: list[_Column] = []
    lines = [line for line in text.splitlines() if line.strip()]
    for line in lines[:MAX_LINES]:
        cells = [clean_text(cell) for cell in line.split("\t")]
        if headed := _columns(cells):
            columns = headed
            found.unread_columns.extend(
                c for c, each in zip(cells, columns, strict=True) if c and not each.role
            )
        elif row := _by_columns(cells, columns) if columns and len(cells) > 1 else _by_pattern(cells):
            stated = row.coverage_factor or coverage_factor
            found.rows.append(row._replace(coverage_factor=stated if row.uncertainty else ""))
        else:
            found.unread_lines.append(line)
    found.unread_lines.extend(lines[MAX_LINES:])
    return found


def _columns(cells: list[str]) -> list[_Column]:
    columns: list[_Column] = []
    for cell in cells:
        said = set(words(_COVERAGE.sub("", cell.replace("±", " uncertainty "))))
        role = next((role for role, known in _HEADINGS.items() if said & known), "")
        if role in (column.role for column in columns):
            role = ""
        given_in = [
            each for each in re.split(r"[\s,()\[\]]+", _COVERAGE.sub("", cell)) if units.is_unit(each)
        ]
        percent = re.search(r"(?<!\d)(?<!\d )%", cell) or said & {"relative", "recovery"}
        factor = match[1] if (match := _COVERAGE.search(cell)) else "1" * bool(said & {"standard"})
        columns.append(_Column(role, "%" if percent else next((u for u in given_in if u != "%"), ""), factor))
    return columns if {"analyte", "value"} <= {column.role for column in columns} else []


def _by_columns(cells: list[str], columns: list[_Column]) -> ValueRow | None:
    found: dict[str, str] = {}
    after: dict[str, str] = {}
    given = {column.role: (cell, column.units) for cell, column in zip(cells, columns, strict=False)}
    stated = given.get("units", [""])[0] or given.get("value", ["", ""])[1]
    for cell, column in zip(cells, columns, strict=False):
        if not cell or not column.role:
            continue
        after[column.role] = column.units
        if column.role == "range":
            if not (match := re.fullmatch(_RANGE, cell)):
                return None
            found |= _range(match)
            after["low"] = after["high"] = column.units
        elif column.role == "value" and (match := re.fullmatch(_FIGURES, cell)):
            found = _cells(match, stated) | found
        else:
            found[column.role] = cell.removeprefix("±").strip()
        if column.coverage_factor and column.role in ("value", "uncertainty"):
            found.setdefault("coverage_factor", column.coverage_factor)
    if not found.get("analyte") or any(cells[len(columns) :]):
        return None
    found["units"] = stated or found.get("units", "")
    for role in ("uncertainty", "low", "high"):
        if found.get(role, "")[-1:].isdigit() and after.get(role) not in (None, "", found["units"]):
            found[role] += f" {after[role]}"
    return ValueRow(**found)


def _by_pattern(cells: list[str]) -> ValueRow | None:
    if len(filled := [cell for cell in cells if cell]) > 1:
        match = re.fullmatch(_FIGURES, " ".join(filled[1:]))
        return match and ValueRow(analyte=filled[0], **_cells(match))
    match = _LINE.fullmatch("".join(filled))
    if match and match["value"].isdigit() and not (match["units"] or match["uncertainty"]):
        return None  # Such as "Table 1".
    # In "Copper 20.1 0.4", nothing says what the second number is.
    if not match or re.search(rf"\s\d+[.,]\d+$|\s\d.*\s({_UNITS}|[-–—]|to)(\s|$)|±", match["analyte"]):
        return None
    return ValueRow(analyte=match["analyte"], **_cells(match))


def _cells(match: re.Match[str], stated: str = "") -> dict[str, str]:
    """Return the figures that were matched. Those in other units than the `stated` ones keep their own."""
    found = {
        name: match[name] for name in ("value", "units", "uncertainty", "coverage_factor") if match[name]
    }
    # In "12.0 ± 0.4 %", the sign is the units of both, unless the table states others.
    own = match["units"] or ("" if stated and match["after"] == "%" else match["after"]) or stated
    found["units"] = stated or own
    for name, written in (("value", own), ("uncertainty", match["after"] or own)):
        if name in found and units.spelling(written) != units.spelling(found["units"]):
            found[name] += f" {written}"
    return found | (_range(match) if match["low"] else {})


def _range(match: re.Match[str]) -> dict[str, str]:
    sign = " %" if "%" in match["low"] + match["high"] else ""
    return {end: match[end].rstrip("% ") + sign for end in ("low", "high")}
