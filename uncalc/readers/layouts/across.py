"""Turning analytes or samples that run across the columns into rows."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from uncalc import limits
from uncalc.errors import InputError, Problem
from uncalc.readers.layouts.blocks import Block
from uncalc.readers.layouts.headed_table import FileColumn, HeadedTable, Origin
from uncalc.readers.layouts.stacks import ColumnHeading, Stack
from uncalc.readers.layouts.vocabulary import is_date
from uncalc.readers.log.headings import RESULT_ROLES, ROLES, loose_roles
from uncalc.readers.table import Column, Indices, Table, column_letters, quoted

MAX_CELLS = 100_000_000


def as_rows(table: Table, block: Block, stack: Stack) -> HeadedTable:
    """Return a row for each analyte of each sample."""
    groups, height = stack.groups, len(block.rows)
    measures = list(dict.fromkeys(column.measure for group in groups for column in group))
    shared = [column for column in stack.columns if column.group is None and not column.dropped]
    if height * len(groups) > limits.ROWS or height * len(groups) * (len(measures) + len(shared)) > MAX_CELLS:
        raise InputError.at(
            table.place(), f"It holds more results than the limit of {limits.ROWS:,}. Split the file."
        )
    members = {m: [next((c for c in group if c.measure == m), None) for group in groups] for m in measures}
    blank = Column.filled("", height)
    stacked = {
        measure: Column.joined([table.columns[c.position].take(block.rows) if c else blank for c in columns])
        for measure, columns in members.items()
    }
    telling = [
        m for m in measures if m in ("Original", "Duplicate") or RESULT_ROLES & set(loose_roles(m))
    ] or measures
    held = np.any([stacked[measure].each(lambda text: text.strip("-")) for measure in telling], axis=0)
    line, group = (each.astype(np.int32) for each in np.nonzero(held.reshape(len(groups), height).T))
    source = HeadedTable(replace(table, lengths=None), None, [], block.rows[line], [])
    source.problems += _slipped_rows(table, block)

    def by_group(texts: list[str]) -> Column:
        distinct = Column.of(texts)
        return Column(distinct.texts, distinct.codes[group])

    def positions(columns: list[ColumnHeading | None]) -> Indices:
        return np.array([column.position if column else -1 for column in columns], np.int32)[group]

    units = source.heading_units
    renamed: dict[int, str] = {}
    for measure, columns in members.items():
        cells = stacked.pop(measure).take(group * height + line)
        heading = source.append(measure, cells, Origin(column=positions(columns)))
        renamed |= {column.position: heading for column in columns if column}
        units[heading] = by_group([column.units if column else "" for column in columns])
    for column in shared:
        cells = table.columns[column.position].take(block.rows).take(line)
        heading = source.append(column.heading, cells, Origin(column=column.position))
        renamed[column.position] = heading
        units[heading] = Column.filled(column.units, len(line))
    firsts = [members[0] for members in groups]
    origin = positions(list(firsts))
    about = {
        role: (row, [c.labelled.get(role, "") for c in firsts]) for role, row in stack.label_rows.items()
    }
    if stack.name_row is not None:
        name_role = "analyte" if block.across == "analytes" else "sample_name"
        if block.across == "samples" and "date" not in about and all(is_date(c.name) for c in firsts):
            name_role = "date"
        about = {name_role: (stack.name_row, [column.name for column in firsts])} | {
            r: v for r, v in about.items() if r != "analyte"
        }
    for role, (row, texts) in about.items():
        if any(texts) and not (role in source.roles or role == "units"):
            source.roles[role] = source.append(
                f"{ROLES[role].label} in row {table.row_numbers[row]}", by_group(texts), Origin(row, origin)
            )
            source.derived.add(source.roles[role])
    source.dropped = list(dict.fromkeys(c.name or c.heading for c in stack.columns if c.dropped))
    source.file_columns = [
        FileColumn(renamed.get(c.position, c.heading), c.name, c.group is not None, c.heading)
        for c in stack.columns
    ]
    held_any = np.bincount(group, minlength=len(groups)) > 0
    source.steps.append(
        _described(block, [c for c, some in zip(firsts, held_any, strict=True) if some] or firsts, stack)
    )
    return source


def _described(block: Block, firsts: list[ColumnHeading], stack: Stack) -> str:
    grouped = [column.position for column in stack.columns if column.group is not None]
    span = " to ".join(dict.fromkeys(map(column_letters, (grouped[0], grouped[-1]))))
    names = [quoted(column.name) for column in firsts if column.name]
    listed = f": {', '.join(names[:4])}{' and others' * (len(names) > 4)}" if names else ""
    what = block.across.removesuffix("s")
    if len(firsts) == 1:
        return f"The {what} was taken from the headings of column{'s' * (len(grouped) > 1)} {span}{listed}."
    return f"{len(firsts):,} {what}s run across columns {span}, and each of their cells became a row{listed}."


def _slipped_rows(table: Table, block: Block) -> list[Problem]:
    if table.lengths is None or not len(block.rows):
        return []
    lengths, width = table.lengths[block.rows], int(table.lengths[block.stack].max())
    slipped = lengths > max(width, int(np.bincount(lengths).argmax()))
    for column in table.columns[width:]:
        slipped |= column.take(block.rows).each(bool)
    message = f"Look for a {quoted(table.separator)} inside a cell, and put that cell in quotation marks."
    return [
        Problem(
            table.place(int(block.rows[at])),
            f"There are {lengths[at]} cells under {width} headings. {message}",
        )
        for at in np.flatnonzero(slipped)[:20]
    ]
