"""What titles and labelled cells say of the rows below them."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from uncalc.readers.layouts.analytes import looks_like_analyte
from uncalc.readers.layouts.blocks import Block
from uncalc.readers.layouts.headed_table import HeadedTable, Origin
from uncalc.readers.layouts.vocabulary import heading_parts, is_date, is_value, label_role
from uncalc.readers.log import codes
from uncalc.readers.log.headings import ROLES, is_result_unit, roles_of
from uncalc.readers.table import Column, Table, quoted

_LABELLED = {
    "analyte",
    "matrix",
    "technology",
    "units",
    "qc_type",
    "date",
    "batch",
    "instrument",
    "material",
    "lot",
    "reference",
    "spike",
}
# A table that has all it needs has always been read without its titles, and its results are known by that.
_FOR_PLAIN_TABLES = {"matrix", "units"}
_METHOD = re.compile(r"[A-Z]{1,5}[- ]?\d{2,}[\w.-]*(?:[: ]|$)")
_FILLER = re.compile(
    r"(?i)\b(?:results?|data|summary|report|recover(?:y|ies)|table|qc|quality control|for|of)\b|\(.*?\)|[:\d]"
)
_ABOUT_THE_SHEET = re.compile(r"(?i)\b(?:qc|data|results?|summary|(?:control )?charts?|bench ?sheet)\b")
_STANDARDS = re.compile(r"\b(?:LCS|LFB|CCV|ICV|QCS|CRM|SRM)\b")
_FIELD = re.compile(r"(?P<analyte>.+?)(?: in (?P<matrix>.+?))?(?: by (?P<technology>.+))?")
_VERDICT = re.compile(r"(?i)(?:pass|fail|ok|yes|no|none|accept)\w*$|[\d<>±]")
_NOT_SHEET_TYPES = {"MS", "SD", "Blank", "Duplicate", "Repeat"}
_MAX_TITLES = 20_000


class Title(NamedTuple):
    row: int
    column: int
    role: str
    text: str
    """Empty where an earlier title stops holding."""
    place: str = "top"
    """For a title with no label: at the `top`, `between` blocks, or `within` one."""


def read_titles(table: Table, blocks: list[Block]) -> list[Title]:
    """Return what each title says, from the top down. The worksheet's name comes first."""
    filled = table.filled_cells()
    found = [
        Title(-1, -1, role, text)
        for role, text in _unlabelled(table.sheet, False)
        if text not in _NOT_SHEET_TYPES
    ]
    lone = [block.titles[-1] for block in blocks if block.titles and filled[block.titles[-1]] == 1]
    names = {row: text for row in lone if _may_be_a_name(text := next(filter(None, table.row(row))))}
    # Blocks that each have a title of their own are named for their analytes, known to us or not.
    names = names if len(set(names.values())) == len(blocks) > 1 else {}
    passing: set[str] = set()
    for block in blocks:
        # Over a list of analytes, a title names their method. A bench sheet's names its one analyte.
        header = [] if block.header is None else table.row(block.header)
        headed = {role for cell in header for role in roles_of(cell)}
        lists_analytes = block.across == "samples" and ("analyte" in headed or "date" not in headed)
        within = block.rows[filled[block.rows] <= 2][:_MAX_TITLES].tolist() if len(table.columns) > 2 else []
        for row in sorted(block.titles + within + block.stack * (block.across == "samples")):
            cells = table.row(row)
            place = "within" if row > (block.header or 0) else "top" if block is blocks[0] else "between"
            if row in block.stack:
                found += [t for t in _labelled(row, cells) if t.role == "matrix"]
            elif labelled := [
                t
                for t in _labelled(row, cells)
                if place != "within" or ":" in "".join(cells) or not is_value(t.text)
            ]:
                found += labelled
                passing -= {title.role for title in labelled}
            elif filled[row] == 1 and not is_value(text := next(filter(None, cells))):
                said = dict(_unlabelled(text, lists_analytes)) or ({"analyte": text} if row in names else {})
                said = said or dict.fromkeys(passing if place != "top" else (), "")
                found += [Title(row, cells.index(text), role, value, place) for role, value in said.items()]
                passing |= set(said)
    return found


def _may_be_a_name(title: str) -> bool:
    return not (is_date(title) or re.search(r"(?i)\b(?:page|batch|run|set|day|week|sample|table)\b|:", title))


def _is_name(text: str) -> bool:
    """Return whether what follows a label such as `Control sample:` names it, and is no figure or verdict."""
    return bool(re.search(r"[^\W\d]", text)) and not is_value(text) and not _VERDICT.match(text)


def _labelled(row: int, cells: list[str]) -> Iterator[Title]:
    given = [(at, cell) for at, cell in enumerate(cells) if cell]
    index = 0
    while index < len(given):
        at, cell = given[index]
        label, colon, value = cell.partition(":")
        role, index = label_role(label + colon), index + 1
        if (
            role is not None
            and not value.strip()
            and index < len(given)
            and not given[index][1].endswith(":")
        ):
            (at, value), index = given[index], index + 1
        value = " ".join(value.split())
        if not role and colon and codes.kind_of(label) in ("LCS", "reference_material") and _is_name(value):
            yield from (Title(row, at, "qc_type", label), Title(row, at, "material", value))
        if role == "date" and not (is_date(value) and re.search(r"(?i)analy|run|test", label)):
            continue
        if (
            role in _LABELLED
            and value
            and (role != "qc_type" or codes.kind_of(value))
            and not (role == "reference" and not value[0].isdigit())
        ):
            parts = heading_parts(value)
            if role == "analyte" and parts.units and parts.name and not parts.measure:
                yield Title(row, at, "units", parts.units)
                value = parts.name
            yield Title(row, at, role, value)


def _unlabelled(text: str, may_be_method: bool) -> Iterator[tuple[str, str]]:
    plain = " ".join(_FILLER.sub(" ", text[:200]).split()).strip(" -")
    if code := next(
        (
            each
            for each in (plain, plain.removesuffix("s"))
            if codes.kind_of(each) in codes.QC and len(each) > 1 and each != each.title()[:2]
        ),
        "",
    ):
        yield "qc_type", code
    elif may_be_method:
        if _METHOD.match(text):
            yield "technology", " ".join(text.split())
    elif ":" not in text:
        yield from _field_in(text[:200])


def _field_in(title: str) -> Iterator[tuple[str, str]]:
    """Yield what a title such as `Nitrate LCS control chart` or `Lead (mg/kg) in soil by ICP` says."""
    standards = _STANDARDS.findall(title)
    bare = _ABOUT_THE_SHEET.sub("", _STANDARDS.sub("", title))
    if not (match := _FIELD.fullmatch(" ".join(bare.split()).strip(" -_,"))):
        return
    name = _FILLER.sub(" ", match["analyte"]).strip(" -")
    if len(name.split()) > 3 or not looks_like_analyte(name):
        return
    parts = heading_parts(match["analyte"])
    said = match.groupdict("") | {"analyte": parts.name, "units": parts.units}
    if is_result_unit(said["matrix"]):
        said["units"], said["matrix"] = said["matrix"], ""
    if len(standards) == 1 and not re.search(r"(?i)\b(?:and|with|samples?)\b|[&+]", name):
        said["qc_type"] = standards[0]
    yield from ((role, text) for role, text in said.items() if text)


def take_titles(source: HeadedTable, titles: list[Title], fill: bool = False) -> None:
    """Give each role that has no column what the nearest title above says. Or `fill` its empty cells."""
    for role in dict.fromkeys(title.role for title in titles):
        if (
            (role in source.roles and not fill)
            or (source.plain and role not in _FOR_PLAIN_TABLES)
            or not len(source.rows)
        ):
            continue
        own = [Title(-2, -1, role, ""), *(title for title in titles if title.role == role)]
        rows, columns = (np.array([title[part] for title in own], np.int32) for part in (0, 1))
        nearest = np.searchsorted(rows, source.rows, "left") - 1
        column = Column([title.text for title in own], nearest).take(slice(None)).map(str)
        if texts := [text for text in column.take(~source.column(role).each(bool)).texts if text]:
            origin = Origin(np.where(rows[nearest] < 0, source.rows, rows[nearest]), columns[nearest])
            source.derive(role, column, origin=origin)
            where = "the worksheet's name" if rows[nearest].max() < 0 else "above the results"
            examples = ", ".join(map(quoted, texts[:3])) + " and others" * (len(texts) > 3)
            source.steps.append(f"{ROLES[role].label}, from {where}: {examples}.")
