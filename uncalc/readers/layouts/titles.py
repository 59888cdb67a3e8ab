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
from uncalc.readers.log.headings import ROLES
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
                said = dict(_unlabelled(text, block.across == "samples")) or (
                    {"analyte": text} if row in names else {}
                )
                said = said or dict.fromkeys(passing if place != "top" else (), "")
                found += [Title(row, cells.index(text), role, value, place) for role, value in said.items()]
                passing |= set(said)
    return found


def _may_be_a_name(title: str) -> bool:
    return not (is_date(title) or re.search(r"(?i)\b(?:page|batch|run|set|day|week|sample|table)\b|:", title))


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
    elif len(plain.split()) <= 3 and looks_like_analyte(plain) and ":" not in text:
        parts = heading_parts(re.sub(r"(?i)\b(?:qc|data|results?|summary)\b", "", text).strip(" -_"))
        yield "analyte", parts.name
        if parts.units:
            yield "units", parts.units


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
