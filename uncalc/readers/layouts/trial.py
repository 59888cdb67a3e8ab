"""Trying a layout on the top of a table, so that a person sees its rows as they choose."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from uncalc.errors import InputError
from uncalc.readers.layouts.headed_table import HeadedTable
from uncalc.readers.layouts.layout import Layout, own_layout, with_layout
from uncalc.readers.log.headed_tables import find_headed_tables
from uncalc.readers.log.log import Log
from uncalc.readers.log.mapping import Mapping
from uncalc.readers.log.materials import MaterialRow
from uncalc.readers.log.pipeline import read_headed_tables
from uncalc.readers.table import Table

_MAX_ROWS = 1_000
_MAX_CELLS = 40_000


@dataclass(frozen=True)
class Trial:
    """One table of an import, as a layout reads it."""

    table: Table
    sheets: dict[str, bool]
    """Whether each of the file's worksheets is read."""
    layout: Layout
    """What the person has said."""
    mapping: Mapping
    """The import's mapping, with that layout."""
    blocks: list[HeadedTable]
    log: Log

    @property
    def source(self) -> HeadedTable:
        """The block that is shown: the longest."""
        return max(self.blocks, key=lambda block: len(block.rows))


def try_layout(
    table: Table,
    tables: Sequence[Table],
    mapping: Mapping,
    layout: Layout | None,
    materials: Sequence[MaterialRow],
) -> Trial:
    """Return one of the tables as a layout reads it, or else as the mapping does. Raises InputError."""
    if table.fault:
        raise InputError.at(table.place(), table.fault)
    blocks = _blocks(table, find_headed_tables([table], mapping))
    shape = blocks[0].shape
    if layout is None:
        layout = own_layout(mapping.layout, shape.signature, shape.headings)
        for block in blocks:
            layout.columns = layout.columns | mapping.columns.get(block.signature, {})
    layout = layout.model_copy(update={"signature": shape.signature, "headings": shape.headings})
    others = {
        key: columns for key, columns in mapping.columns.items() if key not in {b.signature for b in blocks}
    }
    mapping = mapping.model_copy(update={"layout": with_layout(mapping.layout, layout), "columns": others})
    found = find_headed_tables(tables, mapping)
    sheets = {each.table.sheet: False for each in found if each.table.file == table.file}
    sheets |= {
        each.table.sheet: True
        for each in found
        if each.table.file == table.file
        and not each.skipped
        and (not each.lacks or each.table.sheet == table.sheet)
    }
    blocks = _blocks(table, found)
    return Trial(table, sheets, layout, mapping, blocks, read_headed_tables(blocks, mapping, materials))


def _blocks(table: Table, sources: list[HeadedTable]) -> list[HeadedTable]:
    return [each for each in sources if each.table.place() == table.place()]


def top_of(table: Table) -> Table:
    """Return the first rows of a table, as many as can be read again at each choice."""
    top = slice(min(_MAX_ROWS, max(200, _MAX_CELLS // max(1, len(table.columns)))))
    lengths = None if table.lengths is None else table.lengths[top].copy()
    columns = [replace(cells := column.take(top), codes=cells.codes.copy()) for column in table.columns]
    return replace(table, columns=columns, row_numbers=table.row_numbers[top].copy(), lengths=lengths)
