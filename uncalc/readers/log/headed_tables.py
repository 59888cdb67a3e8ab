"""From tables in any shape to tables of one result a row, and what must be asked about them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from uncalc.errors import InputError, Problem
from uncalc.names import name_key
from uncalc.readers.layouts import joins
from uncalc.readers.layouts.headed_table import OWN_LAYOUT as OWN_LAYOUT
from uncalc.readers.layouts.headed_table import HeadedTable as HeadedTable
from uncalc.readers.layouts.reshape import reshaped
from uncalc.readers.layouts.roles import Chosen, assign_roles
from uncalc.readers.layouts.steps import fill_in
from uncalc.readers.layouts.worksheets import choose_worksheets
from uncalc.readers.log.headings import LOOKED_FOR, RESULT_ROLES, ROLES
from uncalc.readers.log.mapping import ANY_TABLE, ImportQuestion, Mapping
from uncalc.readers.names import squeezed
from uncalc.readers.table import Table, quoted


def find_headed_tables(tables: Sequence[Table], mapping: Mapping | None = None) -> list[HeadedTable]:
    """Return every block of every table, reshaped by its layout. Those that `lack` nothing can be read."""
    mapping = mapping or Mapping()
    found = [each for table in tables for each in reshaped(table, mapping)]
    sources = [source for source, _ in found]
    for source in sources:
        if source.part == "results":
            joins.join_equis(source, sources)
        if source.part not in ("samples", "batches"):
            assign_roles(source, _chosen_columns(source, mapping))
    for source in sources:
        if joins.join_samples(source, sources):
            assign_roles(source, _chosen_columns(source, mapping))
    _check_names(sources, mapping)
    for source, titles in found:
        fill_in(source, _chosen_columns(source, mapping), titles, mapping)
    files: dict[str, list[HeadedTable]] = {}
    for source in sources:
        files.setdefault(source.table.file, []).append(source)
    for of_one_file in files.values():
        choose_worksheets(of_one_file)
        for source in of_one_file:
            if source.lacks and not source.part and (source.skipped or not all(s.lacks for s in of_one_file)):
                source.problems.clear()
    # A table with no results in any block is one table, which may yet be a sheet.
    with_results = {id(s.table) for s in sources if s.roles.keys() & RESULT_ROLES or s.part}
    firsts = {id(source.table): source for source in reversed(sources)}
    return [s for s in sources if id(s.table) in with_results or firsts[id(s.table)] is s]


def _chosen_columns(source: HeadedTable, mapping: Mapping) -> Chosen:
    """Return the columns that a person chose, of those that this table has."""
    keys = set(map(name_key, source.headings))
    choices = (
        source.shape.columns,
        mapping.columns.get(source.signature, {}),
        mapping.columns.get(ANY_TABLE, {}),
    )
    return {
        role: h
        for each in choices
        for role, h in each.items()
        if role in ROLES and (not h or name_key(h) in keys)
    }


def _check_names(sources: list[HeadedTable], mapping: Mapping) -> None:
    """Report a role, a column or a worksheet that a person named and that does not exist."""
    in_file = Counter(source.table.file for source in sources)
    for source in sources:
        keys = set(map(name_key, source.headings))
        # A layout may be for only some of a file's worksheets or blocks.
        fitted = source.shape.columns if in_file[source.table.file] == 1 and not source.part else {}
        for role, heading in (fitted | mapping.columns.get(source.signature, {})).items():
            if role not in ROLES or (heading and name_key(heading) not in keys):
                message = (
                    f"The mapping gives {quoted(heading or '')} as {quoted(role)}, but one does not exist."
                )
                source.problems.append(Problem(source.table.place(), message))
    headings = {name_key(heading) for source in sources for heading in source.headings}
    for heading in mapping.columns.get(ANY_TABLE, {}).values():
        if sources and heading and name_key(heading) not in headings:
            raise InputError.at("--column", f"No file has a column headed {quoted(heading)}.")
    sheets = {name_key(source.table.sheet) for source in sources} | {"*"}
    for layout in mapping.layout:
        for sheet in layout.sheets or () if sources and not (layout.signature or layout.headings) else ():
            if name_key(sheet) not in sheets:
                raise InputError.at("--sheet", f"No file has a worksheet named {quoted(sheet)}.")


def table_questions(sources: Sequence[HeadedTable]) -> tuple[list[ImportQuestion], list[str]]:
    """Return what must be asked about the tables' shapes, and what is to be remarked.

    A file with no log in it needs a layout. A worksheet or a block beside a log is only mentioned.
    """
    readable = [source for source in sources if not source.lacks]
    settled = {source.table.file for source in readable}
    delivery = any(source.part == "results" for source in sources)
    blocks = Counter(source.table.place() for source in sources)
    questions, remarks = [], []
    for source in sorted(sources, key=lambda source: (len(source.lacks), -len(source.rows))):
        if not source.lacks or (source.part and delivery and not source.skipped):
            continue
        place = source.table.place()
        if blocks[place] > 1:
            place = source.table.place(source.header)
        lacks = " or ".join(f"the {ROLES[role].label.lower()}" for role in source.lacks)
        if source.skipped:
            remarks.append(f"{place} was not read: {source.skipped}.")
        elif source.table.file in settled and source.lacks == ["qc_type"]:
            remarks.append(f"{place} was not read: nothing in it is marked as QC.")
        elif source.table.file in settled:
            remarks.append(f"{place} was not read: no column was found for {lacks}.")
        else:
            settled.add(source.table.file)
            questions.append(
                ImportQuestion("columns", place, _what_is_lacking(source, lacks), source.signature)
            )
    asked = {
        (q.topic, squeezed(q.subject)): q for source in reversed(readable) for q in reversed(source.questions)
    }
    questions += reversed(asked.values())
    for source in readable:
        place = source.table.place()
        if source.roles.keys().isdisjoint({"reference", "spike", "recovery"}) and not any(
            "%" in text for text in source.column("units").texts
        ):
            remarks.append(f"{place} has no column for the true value, spike or recovery.")
        if absent := [role for role in ("matrix", "technology", "date") if role not in source.roles]:
            remarks.append(f"{place} has no column for the {' or '.join(absent)}.")
    return questions, list(dict.fromkeys(remarks))


def _what_is_lacking(source: HeadedTable, lacks: str) -> str:
    keys = set(map(squeezed, source.headings))
    if source.part:
        return f"This is the file of {source.part} of an EQuIS delivery. Give its result file with it."
    if source.lacks == ["qc_type"] and {"samplecode", "chemcode"} <= keys:
        return (
            "This is the Chemistry file of an ESdat delivery. Give its Sample file with it, for the QC types."
        )
    if "result" in source.lacks and {"samplecode", "sampletype"} <= keys:
        return "This is the Sample file of an ESdat delivery. Give its Chemistry file with it."
    if source.lacks == ["qc_type"]:
        return "No column was found for the type code, and no sample is named like QC or analysed repeatedly."
    return f"No column was found for {lacks}. Looked for {LOOKED_FOR}."
