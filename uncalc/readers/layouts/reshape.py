"""One table as headed tables: its blocks, each with one result to a row."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from uncalc.errors import InputError
from uncalc.names import name_key
from uncalc.readers.layouts.across import as_rows
from uncalc.readers.layouts.blocks import MAX_BLOCKS, Block, find_blocks
from uncalc.readers.layouts.headed_table import FileColumn, HeadedTable, distinct_headings, signature_of
from uncalc.readers.layouts.layout import Layout, layout_for, own_layout
from uncalc.readers.layouts.stacks import Stack, read_stack
from uncalc.readers.layouts.titles import Title, read_titles
from uncalc.readers.log import equis
from uncalc.readers.log.headings import roles_of
from uncalc.readers.log.mapping import ANY_TABLE, Mapping
from uncalc.readers.table import Column, Table, column_letters

_INSTRUMENT = re.compile(
    r"(?i)\b(?:ret\w*\.? ?time|rt|area|vial|inj\w*|cps|rsd|acq\w*|cup|tray|rack|intensity|absorbance|nm|"
    r"solution label|dataset)\b"
)


class HeadedBlock:
    """A block with its headings read, before a layout's other steps."""

    def __init__(self, table: Table, block: Block, layout: Layout) -> None:
        self.stack: Stack | None = None
        if block.header is not None and (block.across != "nothing" or len(block.stack) > 1):
            self.stack = read_stack(table, block, layout)
        if block.across != "nothing" and not (self.stack and self.stack.groups):
            block = replace(block, across="nothing")
        self.block = block
        cells = [] if block.header is None else table.row(block.header)
        self.part = equis.headed_part(cells)
        self.header = distinct_headings(
            [c.lower().lstrip("#") for c in cells] if self.part else cells, len(table.columns)
        )
        self.headings = [text[:300] for text in dict.fromkeys(cells) if text]
        if self.stack and block.across != "nothing":
            shared = [
                c.heading
                for c in self.stack.columns
                if c.group is None and not c.heading.startswith("[column")
            ]
            self.signature = signature_of([block.across, *shared, *self.stack.label_rows])
            if block.across == "samples":
                self.headings = [text[:300] for text in (*shared, *self.stack.label_rows)]
        else:
            self.signature = _signature(self.header, self.part)


def reshaped(table: Table, mapping: Mapping) -> list[tuple[HeadedTable, list[Title]]]:
    """Return each block with one result to a row, and with the table's titles."""
    if not table.columns:
        fault = table.fault[:1].lower() + table.fault[1:].rstrip(".")
        return [(HeadedTable(table, None, [], np.zeros(0, np.int32), [], skipped=fault), [])]
    if source := _equis_without_headings(table):
        source.shape = own_layout(mapping.layout, source.signature, [])
        return [(source, [])]
    blocks = _headed_blocks(table, Layout())
    chief = max(blocks, key=lambda each: len(each.block.rows))
    layout = layout_for(mapping.layout, chief.signature, chief.headings)
    if layout.changes_shape:
        blocks = _headed_blocks(table, layout)
        for each in blocks if len(blocks) == 1 or layout.heading_row is not None else ():
            each.signature, each.headings = chief.signature, chief.headings
    elif chief.block.across != "nothing" and _names_a_result(mapping, chief):
        blocks = _headed_blocks(table, Layout(across="nothing"))
    titles = read_titles(table, [each.block for each in blocks])
    sources = [_with_rows(table, each, layout) for each in blocks]
    for source in sources:
        source.shape.signature, source.shape.headings = chief.signature, chief.headings
    if len(sources) > 1:
        sources[0].steps.insert(
            0, f"It has {len(sources):,} blocks, and each was read under its own headings."
        )
    return [(source, titles) for source in sources]


def _names_a_result(mapping: Mapping, chief: HeadedBlock) -> bool:
    """Return whether a person has named one of the table's own columns as the result. It is then long."""
    named = name_key(mapping.columns.get(ANY_TABLE, {}).get("result") or "")
    on_the_command_line = len(chief.block.stack) == 1 and named in map(name_key, chief.header)
    return on_the_command_line or bool(mapping.columns.get(signature_of(chief.header), {}).get("result"))


def shapes_of(table: Table) -> list[tuple[str, list[str]]]:
    """Return the signature and headings by which each block is recognised. Its rows are not reshaped."""
    if not table.columns:
        return []
    if source := _equis_without_headings(table):
        return [(source.signature, [])]
    blocks = _headed_blocks(table, Layout())
    return [(e.signature, e.headings) for e in blocks] + [(signature_of(e.header), []) for e in blocks[:1]]


def _signature(headings: list[str], part: equis.Part | None) -> str:
    joined = [heading for heading in equis.FROM_SAMPLES if part == "results" and heading not in headings]
    return signature_of([*headings, *joined])


def _equis_without_headings(table: Table) -> HeadedTable | None:
    if not (part := equis.headerless_part(table)):
        return None
    rows = np.flatnonzero(table.filled_cells())
    if any(
        len({role for cell in table.row(row) for role in roles_of(cell)}) >= 4 for row in rows[:60].tolist()
    ):
        return None
    headings = distinct_headings(equis.HEADINGS[part], len(table.columns))
    source = HeadedTable(table, None, headings, rows, [column.take(rows) for column in table.columns], part)
    source.signature, source.file_columns = _signature(headings, part), list(map(FileColumn, headings))
    return source


def _headed_blocks(table: Table, layout: Layout) -> list[HeadedBlock]:
    blocks = find_blocks(table, layout)
    if len(blocks) > MAX_BLOCKS:
        raise InputError.at(
            table.place(),
            f"The headings come more often than the limit of {MAX_BLOCKS:,} times. Split the file.",
        )
    return [HeadedBlock(table, block, layout) for block in blocks]


def _with_rows(table: Table, headed: HeadedBlock, layout: Layout) -> HeadedTable:
    block, stack = headed.block, headed.stack
    first_column = None
    if stack and block.across != "nothing":
        source = as_rows(table, block, stack)
        first_column = column_letters(stack.groups[0][0].position)
    else:
        headings = [column.heading for column in stack.columns] if stack else headed.header
        columns = [column.take(block.rows) for column in table.columns]
        source = HeadedTable(table, block.header, list(headings), block.rows, columns, headed.part)
        for column in stack.columns if stack else ():
            source.heading_units[column.heading] = Column.filled(column.units, len(block.rows))
        if block.header is None:
            source.steps.append("It has no headings, so its columns were known by what they hold.")
    if not source.file_columns:
        names = [column.name for column in stack.columns] if stack else [""] * len(table.columns)
        source.file_columns = list(map(FileColumn, source.headings, names))
    source.signature = headed.signature
    source.instrument_run = block.header is None or any(
        _INSTRUMENT.search(cell.replace("_", " ")) for row in block.stack for cell in table.row(row)
    )
    source.shape = layout.model_copy(
        update={
            "heading_row": int(table.row_numbers[block.stack[0]]) if block.stack else 0,
            "heading_rows": block.stack[-1] - block.stack[0] + 1 if block.stack else None,
            "across": block.across,
            "first_column": first_column,
        }
    )
    return source
