"""Finding the header of each table, and the role of each column."""

from __future__ import annotations

import hashlib
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from uncalc.errors import InputError, Problem
from uncalc.names import name_key
from uncalc.readers.dates import DateOrder
from uncalc.readers.log import equis, template
from uncalc.readers.log.codes import QC, kind_of
from uncalc.readers.log.headings import LOOKED_FOR, NUMERIC, ROLES, roles_of
from uncalc.readers.log.mapping import ANY_TABLE, ImportQuestion, Mapping
from uncalc.readers.names import squeezed
from uncalc.readers.numbers import is_missing, is_number, read_cell
from uncalc.readers.table import Column, Indices, Table, column_letters, quoted

OWN_LAYOUT = "uncalc's own layout"
_MAX_TITLE_ROWS = 60
_SAMPLE_ROWS = 300


@dataclass(eq=False)
class HeadedTable:
    """A table's rows below its header."""

    table: Table = field(repr=False)
    header: int | None
    """The header's position in the table. None for a file that has none."""
    headings: list[str]
    """One for each column, and all different."""
    rows: Indices = field(repr=False)
    """The positions in the table of the rows that hold anything."""
    columns: list[Column] = field(repr=False)
    part: equis.Part | None = None
    roles: dict[str, str] = field(default_factory=dict)
    """The heading in use for each role."""
    kinds: dict[str, str] = field(default_factory=dict)
    """What each type code was read as."""
    date_order: DateOrder | None = None
    """The order that the file's own dates prove."""
    problems: list[Problem] = field(default_factory=list)

    @cached_property
    def signature(self) -> str:
        """A hash of the headings.

        The same for all files with these headings, in whatever order, case or spacing.
        """
        keys = sorted(map(name_key, self.headings))
        return hashlib.sha256("\n".join(keys).encode(errors="replace")).hexdigest()[:16]

    @property
    def layout(self) -> str:
        keys = set(map(squeezed, self.headings))
        if self.part:
            return f"EQuIS delivery: {self.part}"
        if self.lacks:
            return "not recognised"
        if "syssamplecode" in keys:
            return "EQuIS"
        own = {"analyte", "technology", "qctype"} <= keys and len(
            keys & set(map(squeezed, template.HEADINGS))
        ) > 5
        return OWN_LAYOUT if own else "recognised by its headings"

    @property
    def lacks(self) -> list[str]:
        """The roles without which there are no results to read."""
        needs = (("analyte", "cas"), ("qc_type",), ("result", "recovery", "spike_measured"))
        return [roles[0] for roles in needs if not any(role in self.roles for role in roles)]

    def column(self, role: str) -> Column:
        if role not in self.roles:
            return Column.filled("", len(self.rows))
        return self.columns[self.headings.index(self.roles[role])]

    def cells_of(self, role: str) -> tuple[Indices, Indices]:
        """Return where this role's cells stand in the file: row numbers, and columns from 0 or else -1."""
        position = self.headings.index(self.roles[role]) if role in self.roles else -1
        position = position if position < len(self.table.columns) else -1
        return self.table.row_numbers[self.rows], np.full(len(self.rows), position, np.int32)

    def place(self, row: int, role: str | None = None) -> str:
        """Return where the cell for this role is, in the `row`th of the rows."""
        heading = self.roles.get(role or "", "")
        position = self.headings.index(heading) if heading else None
        in_table = position is not None and position < len(self.table.columns)
        return self.table.place(int(self.rows[row]), position if in_table else None, heading)


def find_headed_tables(tables: Sequence[Table], mapping: Mapping | None = None) -> list[HeadedTable]:
    sources = [_source(table) for table in tables]
    columns = mapping.columns if mapping else {}
    named = {role: heading for role, heading in columns.get(ANY_TABLE, {}).items() if heading}
    for heading in named.values():
        if not any(name_key(heading) in map(name_key, source.headings) for source in sources):
            raise InputError.at("--column", f"No file has a column headed {quoted(heading)}.")
    for source in sources:
        if source.part == "results":
            _join_samples(source, [other for other in sources if other.part == "samples"])
        if source.part not in ("samples", "batches"):
            keys = set(map(name_key, source.headings))
            own = {role: heading for role, heading in named.items() if name_key(heading) in keys}
            _assign_roles(source, columns.get(source.signature, {}) | own)
    return sources


def table_questions(sources: Sequence[HeadedTable]) -> tuple[list[ImportQuestion], list[str]]:
    """Return what must be asked about the tables' shapes, and what is to be remarked.

    A file with no log in it needs a mapping. A worksheet beside one that has a log is only mentioned.
    """
    readable = [source for source in sources if not source.lacks]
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


def _source(table: Table) -> HeadedTable:
    filled = table.filled_cells()
    rows = np.flatnonzero(filled)
    top = rows[:_MAX_TITLE_ROWS].tolist()
    scores = [len({role for cell in set(table.row(row)) for role in roles_of(cell)}) for row in top]
    best = max(scores, default=0)
    if best < 4 and (part := equis.headerless_part(table)):
        header, cells = None, equis.HEADINGS[part]
    elif not top:
        header, cells, part = None, [], None
    else:
        header = top[scores.index(best)] if best >= 3 else _likely_header(table, top, filled)
        cells = table.row(header)
        rows, part = rows[rows > header], equis.headed_part(cells)
    seen: Counter[str] = Counter()
    headings = []
    for position in range(len(table.columns)):
        heading = " ".join(cells[position].split()) if position < len(cells) else ""
        heading = heading.lower().lstrip("#") if part else heading
        seen[name_key(heading)] += 1
        plain = heading and seen[name_key(heading)] == 1
        headings.append(heading if plain else f"{heading} [column {column_letters(position)}]".strip())
    return HeadedTable(table, header, headings, rows, [column.take(rows) for column in table.columns], part)


def _likely_header(table: Table, top: list[int], filled: Indices) -> int:
    """Return the position of the header.

    With few headings known: the first row that is nearly as full as any, and holds no number.
    """
    full = [row for row in top if filled[row] >= 0.6 * filled[top].max()]
    return next((row for row in full if not any(map(is_number, table.row(row)))), full[0])


def _join_samples(results: HeadedTable, sample_files: list[HeadedTable]) -> None:
    """Add each result's sample columns. With several deliveries, the file that lists most of them leads."""
    codes = results.columns[results.headings.index("sys_sample_code")]
    wanted = set(codes.texts)

    def cells(source: HeadedTable, heading: str) -> list[str]:
        known = heading in source.headings
        return source.columns[source.headings.index(heading)].cells() if known else [""] * len(source.rows)

    samples: dict[str, list[str]] = {}
    for source in sorted(sample_files, key=lambda s: len(wanted.intersection(cells(s, "sys_sample_code")))):
        for code, *about in zip(
            *(cells(source, h) for h in ("sys_sample_code", *equis.FROM_SAMPLES)), strict=True
        ):
            samples[code] = about
    if not sample_files:
        message = (
            "This is the result file of an EQuIS delivery. Give its sample file with it, for the QC types."
        )
        results.problems.append(Problem(results.table.place(), message))
    else:
        results.problems += [
            Problem(results.place(int(row)), f"The sample {quoted(codes[row])} is in no sample file.")
            for row in np.unique(codes.codes, return_index=True)[1]
            if codes[row] not in samples and codes[row] != "sys_sample_code"
        ]
    blank = [""] * len(equis.FROM_SAMPLES)
    for index, heading in enumerate(equis.FROM_SAMPLES):
        if heading not in results.headings:
            results.headings.append(heading)
            results.columns.append(
                Column([samples.get(c, blank)[index] for c in codes.texts], codes.codes).map(str)
            )


def _assign_roles(source: HeadedTable, chosen: dict[str, str | None]) -> None:
    by_key = {name_key(heading): heading for heading in source.headings}
    columns = dict(zip(source.headings, source.columns, strict=True))
    for role, heading in chosen.items():
        if role not in ROLES or (heading and name_key(heading) not in by_key):
            message = (
                f"The mapping gives {quoted(heading or '')} as {quoted(role)}; one of them does not exist."
            )
            source.problems.append(Problem(source.table.place(), message))
        elif heading:
            source.roles[role] = by_key[name_key(heading)]
    for role in (role for role in ROLES if role not in chosen):
        free = [heading for heading in source.headings if heading not in source.roles.values()]
        fitting = sorted((h for h in free if role in roles_of(h)), key=lambda h: roles_of(h)[role])
        if role == "qc_type":
            fitting = _type_columns(fitting, free, columns)
        elif role in NUMERIC:
            fitting = [h for h in fitting if squeezed(h) == role != "parent" or not _holds_words(columns[h])]
        # An empty column gives way to one that holds something.
        fitting.sort(key=lambda h: all(map(is_missing, columns[h].texts)))
        if fitting:
            source.roles[role] = fitting[0]
            twin = name_key(f"{fitting[0]} [column")
            if role in (*NUMERIC, "analyte", "qc_type") and any(key.startswith(twin) for key in by_key):
                message = (
                    f"Two columns are headed {quoted(fitting[0])}. Rename the one that is not to be used."
                )
                source.problems.append(Problem(source.table.place(source.header), message))


def _holds_words(column: Column) -> bool:
    readings = [read_cell(text) for text in column.texts[:30] if not is_missing(text)]
    return len(readings) > 0 and not any(r.is_number or r.non_detect for r in readings)


def _type_columns(fitting: list[str], free: list[str], columns: dict[str, Column]) -> list[str]:
    """Choose the column of QC types.

    `Sample type` often holds something else, so the column whose cells are QC codes comes first.
    """

    def qc_share(heading: str) -> float:
        step = max(1, len(columns[heading]) // _SAMPLE_ROWS)
        sample = columns[heading].take(slice(None, None, step))
        return float(sample.each(lambda text: kind_of(text) in QC).sum() / max(1, len(sample)))

    if coded := [heading for heading in fitting if qc_share(heading) > 0]:
        return coded
    others = [h for h in free if set(roles_of(h)) <= {"sample_id", "sample_name"} and qc_share(h) >= 0.3]
    return fitting or sorted(others, key=qc_share, reverse=True)
