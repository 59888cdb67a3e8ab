"""From tables to a log."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from uncalc.readers.log import codes, duplicates, kinds, surrogates
from uncalc.readers.log.arrays import among, filled, groups
from uncalc.readers.log.cells import CellReader
from uncalc.readers.log.headed_tables import HeadedTable, find_headed_tables
from uncalc.readers.log.headings import LOOKED_FOR, ROLES
from uncalc.readers.log.log import Log
from uncalc.readers.log.mapping import ImportQuestion, Mapping
from uncalc.readers.log.parents import find_parents
from uncalc.readers.log.recoveries import calculate_recoveries
from uncalc.readers.log.repeats import find_repeats
from uncalc.readers.log.results import Rows
from uncalc.readers.log.rows import read_rows
from uncalc.readers.table import Table, quoted

_MAX_CODES_ASKED = 50


def read_log(tables: Sequence[Table], mapping: Mapping | None = None) -> Log:
    """Read all that can be read, for a preview. Call `Log.check` before relying on the results."""
    mapping = mapping or Mapping()
    return read_headed_tables(find_headed_tables(tables, mapping), mapping)


def read_headed_tables(sources: list[HeadedTable], mapping: Mapping) -> Log:
    readable = [source for source in sources if not source.lacks]
    questions, remarks = _unread(sources, readable)
    all_cells: list[CellReader] = []
    all_cells += [CellReader(source, mapping, all_cells) for source in readable]
    parts = [read_rows(cells, number) for number, cells in enumerate(all_cells)]
    problems = [problem for source in sources for problem in source.problems]
    if not mapping.leave_out_unreadable:
        problems += [problem for cells in all_cells for problem in cells.problems]
    asked = [question for cells in all_cells for question in cells.questions]
    questions += {question.topic: question for question in reversed(asked)}.values()
    if not parts:
        return Log(sources, questions, problems, remarks, [], [], None, np.zeros(0, bool))

    rows = Rows.joined(parts)
    del parts
    all_cells.clear()
    _sort_untyped(rows)
    surrogates.mark_surrogates(rows)
    offered_pairs = duplicates.offer_pairs(rows)
    seen_surrogates = surrogates.sort_surrogates(rows, mapping.surrogates)
    questions += _ask_about_codes(rows)
    duplicates.confirm_pairs(rows, mapping.field_duplicates)
    find_parents(rows)
    calculate_recoveries(rows)
    duplicates.check_pairs(rows)
    repeated = find_repeats(rows, among(rows.kind, *codes.QC))
    return Log(sources, questions, problems, remarks, offered_pairs, seen_surrogates, rows, repeated)


def _unread(
    sources: list[HeadedTable], readable: list[HeadedTable]
) -> tuple[list[ImportQuestion], list[str]]:
    """Report the tables that were not read.

    A file with no log in it needs a mapping. A worksheet beside one that has a log is only mentioned.
    """
    files = {source.table.file for source in readable}
    delivery = any(source.part == "results" for source in sources)
    questions, remarks = [], []
    for source in sources:
        if not source.lacks or (source.part and delivery):
            continue
        place = source.table.place()
        lacks = " or ".join(f"the {ROLES[role].label.lower()}" for role in source.lacks)
        if source.table.sheet and source.table.file in files:
            remarks.append(f"{place} was not read: no column was found for {lacks}.")
        elif source.part:
            message = f"This is the file of {source.part} of an EQuIS delivery. Give its result file with it."
            questions.append(ImportQuestion("columns", place, message, source.signature))
        else:
            message = f"No column was found for {lacks}. Looked for {LOOKED_FOR}, with one result to a row."
            questions.append(ImportQuestion("columns", place, message, source.signature))
    for source in readable:
        if source.roles.keys().isdisjoint({"reference", "spike", "recovery"}):
            remarks.append(f"{source.table.place()} has no column for the true value, spike or recovery.")
        if absent := [role for role in ("matrix", "technology", "date") if role not in source.roles]:
            remarks.append(f"{source.table.place()} has no column for the {' or '.join(absent)}.")
    return questions, remarks


def _sort_untyped(rows: Rows) -> None:
    """Decide what the rows with no type are.

    Many exports leave the type of an ordinary sample blank. A row with a spike in it is not one.
    """
    untyped = among(rows.kind, kinds.UNTYPED)
    spiked = untyped & ((rows.reference > 0) | (rows.reported > 0)) & ~rows.surrogate
    rows.leave_out(spiked, "it has a true value or a recovery, but no type code")
    rows.kind = rows.kind.replaced(untyped, "sample").replaced(spiked, "ignore")


def _ask_about_codes(rows: Rows) -> list[ImportQuestion]:
    unknown, doubtful = among(rows.kind, kinds.UNKNOWN), among(rows.kind, kinds.DOUBTFUL)
    asked = (unknown | doubtful) & ~filled(rows.left_out)
    if not asked.any():
        return []
    rows.leave_out(unknown, "its type code is not known")
    rows.leave_out(doubtful, "it may be an interference check")
    questions = []
    found = sorted(groups(rows.code.map(codes.code_key).codes, np.flatnonzero(asked)), key=len, reverse=True)
    for positions in found[:_MAX_CODES_ASKED]:
        first = int(positions[0])
        code = rows.code[first].rstrip("0123456789 -_#") or rows.code[first]
        count = f"{len(positions):,} row{'s' * (len(positions) > 1)}"
        if doubtful[first]:
            message = (
                f"{quoted(code)} ({count}) may be an ICP interference check, not a calibration standard."
            )
            choices = {"ignore": "Interference check: not used", "ICS": codes.KIND_NAMES["ICS"]}
        else:
            message = f"The type code {quoted(code)} ({count}) is not known."
            choices = {str(kind): name for kind, name in codes.KIND_NAMES.items()}
        questions.append(ImportQuestion("codes", rows.place(first), message, code, choices))
    return questions
