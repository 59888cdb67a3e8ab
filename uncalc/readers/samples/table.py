"""A table of samples' results, in any of the shapes that a QC log may have."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate

from uncalc.errors import InputError
from uncalc.quantities.cells import DecimalMark
from uncalc.readers.files import read_paste, read_tables
from uncalc.readers.log.headed_tables import find_headed_tables
from uncalc.readers.log.headings import roles_of
from uncalc.readers.log.mapping import ANY_TABLE, Mapping
from uncalc.readers.samples.blocks import SampleBlock
from uncalc.readers.samples.columns import final_result, unknown_units
from uncalc.readers.table import Table

_TITLE_ROWS = 20


class SampleTable:
    """The results of every block and worksheet of a file, one after another.

    A cell that cannot be read stops only its row. What puts the whole table in doubt raises InputError.
    """

    def __init__(self, tables: Sequence[Table], name: str, decimal_mark: DecimalMark | None = None) -> None:
        found = find_headed_tables(tables, _mapping(tables))
        # A decision is about the figure that the client gets, and not about a reading on the way to it.
        if finals := {each.signature: {"result": final} for each in found if (final := final_result(each))}:
            found = find_headed_tables(tables, Mapping.of({"columns": finals}))
        sources = [each for each in found if "result" in each.roles and not each.skipped]
        if not sources:
            raise InputError.at(
                name,
                "No column of results was found. Give one result to a row, under headings such as analyte, "
                "matrix, result and units; or one sample to a row, under headings such as “Cu (mg/L)”.",
            )
        self.name, self.blocks = name, [SampleBlock(source, decimal_mark) for source in sources]
        self._starts = [0, *accumulate(map(len, self.blocks))]
        read = {source.table.sheet for source in sources}
        self.sheets_not_read = [table.sheet for table in tables if table.sheet not in read]

    def __len__(self) -> int:
        return self._starts[-1]

    def locate(self, at: int) -> tuple[SampleBlock, int]:
        """Return the block that holds a result, and its position there."""
        number = bisect_right(self._starts, at) - 1
        return self.blocks[number], at - self._starts[number]

    @property
    def headings(self) -> list[str]:
        return list(dict.fromkeys(heading for block in self.blocks for heading in block.source.headings))

    @property
    def columns_used(self) -> list[tuple[str, str]]:
        return list(dict.fromkeys(column for block in self.blocks for column in block.columns.used))

    @property
    def columns_not_read(self) -> list[str]:
        each = ([*block.columns.unread(block.source), *block.source.dropped] for block in self.blocks)
        return list(dict.fromkeys(heading for headings in each for heading in headings))

    @property
    def steps(self) -> list[str]:
        """How the table was reshaped, in sentences."""
        return list(dict.fromkeys(step for block in self.blocks for step in block.source.steps))


def _mapping(tables: Sequence[Table]) -> Mapping:
    """Keep a lone column of results in unknown units from being taken for a sample or an analyte."""
    top = (table.row(row) for table in tables for row in range(min(len(table.row_numbers), _TITLE_ROWS)))
    headings = [" ".join(cell.split()) for cells in top for cell in cells]
    odd = [heading for heading in headings if unknown_units(heading)]
    if len(odd) == 1 and not any("result" in roles_of(heading) for heading in headings):
        return Mapping(columns={ANY_TABLE: {"result": odd[0]}})
    return Mapping()


def read_samples(data: bytes, name: str, decimal_mark: DecimalMark | None = None) -> SampleTable:
    return SampleTable(read_tables(data, name), name, decimal_mark)


def read_pasted_samples(text: str, decimal_mark: DecimalMark | None = None) -> SampleTable:
    return SampleTable([read_paste(text)], "", decimal_mark)
