"""Turning analytes or samples that run across the columns into rows."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass, field, replace

import numpy as np

from uncalc import limits
from uncalc.errors import InputError, Problem
from uncalc.names import name_key
from uncalc.readers.layouts.analytes import element_symbol, looks_like_analyte
from uncalc.readers.layouts.blocks import RESULT_ROLES, SAMPLE_ROLES, Block
from uncalc.readers.layouts.headed_table import HeadedTable, Origin, distinct_headings
from uncalc.readers.layouts.layout import Layout
from uncalc.readers.layouts.sample_names import read_name
from uncalc.readers.layouts.vocabulary import HeadingParts, heading_parts, is_bookkeeping, label_role
from uncalc.readers.log.headings import ROLES, loose_roles, roles_of
from uncalc.readers.table import Column, Indices, Table, column_letters, column_position, quoted

MAX_CELLS = 100_000_000
RESULT = "Result"
_OF_ANALYTES = {"analyte", "units", "technology", "quantitation_limit", "cas", "fraction", "matrix", ""}
_OF_WHOLE_ROW = SAMPLE_ROLES | {"qc_type", "date", "time", "matrix", "batch", "analyte", "cas", "collected"}
_PAIR_MARK = re.compile(r"(?P<before>[AB12])[_ .-](?P<rest>.+)|(?P<stem>.+?)[_ .-]\(?(?P<after>[AB12])\)?")
_FLAGS = re.compile(r"[<>]|[UJBEHRDQ*]{1,3}|ND")


@dataclass
class ColumnHeading:
    """What a stack of headings says of one column."""

    position: int
    heading: str
    """For a column that is not an analyte's or a sample's."""
    name: str = ""
    measure: str = ""
    units: str = ""
    labelled: dict[str, str] = field(default_factory=dict)
    """Its cell in each row that has a label, by the label's role."""
    group: int | None = None
    """Which analyte or sample it belongs to."""


@dataclass
class Stack:
    columns: list[ColumnHeading]
    name_row: int | None
    label_rows: dict[str, int]

    @property
    def groups(self) -> list[list[ColumnHeading]]:
        found: dict[int, list[ColumnHeading]] = {}
        for column in self.columns:
            if column.group is not None:
                found.setdefault(column.group, []).append(column)
        return list(found.values())


def read_stack(table: Table, block: Block, layout: Layout) -> Stack:
    """Return what a block's rows of headings say of each column, and group the columns."""
    samples = block.across == "samples"
    lines, label_rows = _split_labels(table, block)
    parts = {row: [heading_parts(cell, samples) for cell in cells] for row, cells in lines.items()}
    unlabelled = [row for row in lines if row not in label_rows.values() or label_rows.get("analyte") == row]
    name_row = (
        None if block.across == "nothing" else label_rows.get("analyte", _name_row(parts, unlabelled, block))
    )
    measure_rows = {row for row in unlabelled if row != name_row and _is_measure_row(parts[row], block)}
    tops = [
        next((cell for cell in reversed(cells) if loose_roles(cell)), " ".join(filter(None, cells)))
        for cells in ([lines[row][at] for row in unlabelled] for at in range(len(table.columns)))
    ]
    columns = []
    for at, heading in enumerate(distinct_headings(tops, len(tops))):
        column = ColumnHeading(
            at, heading, labelled={role: lines[row][at] for role, row in label_rows.items()}
        )
        stacked = [parts[row][at] for row in unlabelled]
        column.name = parts[name_row][at].name if name_row is not None else ""
        column.units = column.labelled.pop("units", "") or next((p.units for p in stacked if p.units), "")
        others = (
            " ".join(filter(None, p[row not in measure_rows : 2]))
            for row, p in zip(unlabelled, stacked, strict=True)
        )
        column.measure = " ".join(dict.fromkeys(filter(None, others)))
        columns.append(column)
    stack = Stack(columns, name_row, label_rows)
    if block.across != "nothing":
        _group(table, block, layout, stack, tops)
    return stack


def _split_labels(table: Table, block: Block) -> tuple[dict[int, list[str]], dict[str, int]]:
    """Return each row of headings, less any label at its start, and the row of each label's role."""
    lines, label_rows = {}, {}
    for row in block.stack:
        cells = lines[row] = table.row(row)
        end = min((at for at in block.figures if cells[at] and at), default=0)
        labels = [
            (at, role) for at in range(end) if cells[at] and (role := label_role(cells[at])) is not None
        ]
        if not labels or block.across == "nothing":
            continue
        at, role = labels[-1]
        if block.across == "samples":
            fits = row != block.header
        elif len(labels) > 1 or (role == "" and cells[at].endswith(":")):
            fits = False
        else:
            fits = role == "analyte" if row == block.header else role in _OF_ANALYTES
        if fits and role and role not in label_rows:
            lines[row], label_rows[role] = [""] * (at + 1) + cells[at + 1 :], row
        elif fits:
            del lines[row]
    return lines, label_rows


def _is_measure_row(parts: list[HeadingParts], block: Block) -> bool:
    return any(not parts[at].name and RESULT_ROLES & set(roles_of(parts[at].measure)) for at in block.figures)


def _name_row(parts: dict[int, list[HeadingParts]], rows: list[int], block: Block) -> int | None:
    def merit(row: int) -> tuple[bool, int, int, int]:
        names = {parts[row][at].name for at in range(min(block.figures, default=0), len(parts[row]))} - {""}
        known = sum(map(looks_like_analyte, names)) if block.across == "analytes" else 0
        return bool(names) and not _is_measure_row(parts[row], block), known, len(names), row

    return max(rows, key=merit, default=None)


def _group(table: Table, block: Block, layout: Layout, stack: Stack, tops: list[str]) -> None:
    """Give each analyte's or sample's columns a group number."""
    counts, skipped = Counter(tops), set(map(name_key, layout.skip))
    start = column_position(layout.first_column) if layout.first_column else 0
    columns = [
        c for c in stack.columns[start:] if skipped.isdisjoint({name_key(c.heading), name_key(c.name)})
    ]
    if block.across == "analytes" and any(counts[top] > 1 and "analyte" in roles_of(top) for top in counts):
        for column in columns:
            column.measure, column.name = tops[column.position], ""
        _group_by_repeats([column for column in columns if counts[column.measure] > 1 and column.measure])
        return
    measures = Counter(column.measure for column in columns if column.measure)
    leaders = _leaders(table, block, layout, columns, measures)
    if not leaders:
        return
    _mark_flag_columns(table, block, columns[max(0, columns.index(leaders[0]) - 1) :], measures)
    # A name may stand over the middle of its columns, which start where their headings begin to repeat.
    first_repeat = next(
        (
            c.position
            for c in columns
            if measures[c.measure] >= max(2, len(leaders)) and c.measure != "Qualifier"
        ),
        None,
    )
    named = [column.position for column in columns if column.name and column.position >= leaders[0].position]
    shift = leaders[0].position - first_repeat if first_repeat is not None else 0
    shift = shift if 0 < shift < min(np.diff(named), default=0) else 0
    starts = {
        position - shift: stack.columns[position] for position in {*named, *(c.position for c in leaders)}
    }
    chosen, leader = {column.position for column in leaders}, None
    numbers: dict[tuple[str, ...], int] = {}
    seen: Counter[tuple[str, ...]] = Counter()
    spanning = ""
    for column in [replace(column) for column in columns]:
        leader = starts.get(column.position, leader)
        follows = bool(column.measure) and (
            measures[column.measure] > 1
            or (len(block.stack) > 1 and not _OF_WHOLE_ROW & set(loose_roles(column.measure)))
        )
        if (
            leader is None
            or leader.position not in chosen
            or not (leader.position == column.position or follows)
        ):
            continue
        member = stack.columns[column.position]
        # So may a measure stand over several analytes.
        alone = (
            stack.name_row is not None
            and table.columns[column.position][stack.name_row]
            and len(block.stack) > 1
        )
        if any(
            heading_parts(table.columns[column.position][row]).measure
            for row in block.stack
            if row < (stack.name_row or 0)
        ):
            spanning = column.measure
        member.measure = column.measure or (spanning if alone else "") or RESULT
        member.name, member.labelled = (
            leader.name,
            {r: member.labelled[r] or v for r, v in leader.labelled.items()},
        )
        key = (
            name_key(leader.name),
            *(
                leader.labelled.get(role, "")
                for role in sorted(leader.labelled)
                if role != "quantitation_limit"
            ),
        )
        seen[*key, member.measure] += 1
        if (again := seen[*key, member.measure]) > 1 and block.across == "analytes":
            member.name = f"{leader.name} [column {column_letters(column.position)}]"
        member.group = numbers.setdefault((*key, str(again)), len(numbers))
    if block.across == "analytes":
        _pair_marked(stack)
        _name_elements(stack)


def _leaders(
    table: Table, block: Block, layout: Layout, columns: list[ColumnHeading], measures: Counter[str]
) -> list[ColumnHeading]:
    """Return the columns that an analyte's or a sample's name stands over."""

    def could_be(column: ColumnHeading) -> bool:
        if column.position in block.figures or measures[column.measure] > 1:
            return True
        return bool(column.measure) or not any(table.columns[column.position].take(block.rows[:200]).texts)

    if block.across == "samples":
        named = [
            c
            for c in columns
            if (c.name or any(c.labelled.values())) and could_be(c) and not label_role(c.name)
        ]
        if not layout.first_column:
            named = [
                c
                for c in named
                if not (roles_of(c.heading).keys() - RESULT_ROLES - {"parent"} and measures[c.measure] < 2)
            ]
            codes = [c for c in named if c.measure and read_name(c.name).code]
            named = codes if codes and len(block.stack) == 1 else named
        return named
    named = [
        column for column in columns if column.name and could_be(column) and not is_bookkeeping(column.name)
    ]
    if layout.first_column:
        return [column for column in columns if column.name and could_be(column)]
    sure = [
        c
        for c in named
        if looks_like_analyte(c.name) or c.units or c.labelled or "result" in roles_of(c.measure)
    ]
    if layout.across is None and (not sure or 3 * len(sure) < len(named)):
        return []
    symbols = 2 * sum(len(column.name) <= 2 for column in sure) > len(named)
    return (
        sure if symbols else [column for column in named if not sure or column.position >= sure[0].position]
    )


def _mark_flag_columns(
    table: Table, block: Block, columns: list[ColumnHeading], measures: Counter[str]
) -> None:
    """Head the columns that have no heading, and hold only flags such as U or <."""
    for column in columns:
        if not column.name and not column.measure:
            texts = set(table.columns[column.position].take(block.rows).texts) - {""}
            if texts and all(map(_FLAGS.fullmatch, texts)):
                signs = texts <= {"<", ">"} and column is not columns[-1]
                column.measure = "Prefix" if signs else "Qualifier"
                measures[column.measure] = 2
                if signs:
                    after = columns[columns.index(column) + 1]
                    column.name, column.labelled = after.name, after.labelled


def _group_by_repeats(columns: list[ColumnHeading]) -> None:
    seen: Counter[str] = Counter()
    for column in columns:
        column.group = seen[column.measure]
        seen[column.measure] += 1


def _pair_marked(stack: Stack) -> None:
    """Make one analyte of `A_Mn` and `B_Mn`, if all the analytes come in such pairs."""
    pairs: dict[str, dict[bool, ColumnHeading]] = {}
    columns = [column for column in stack.columns if column.group is not None]
    for column in columns:
        if match := _PAIR_MARK.fullmatch(column.name):
            pairs.setdefault(match["rest"] or match["stem"], {})[
                (match["before"] or match["after"]) in "B2"
            ] = column
    if 2 * len(pairs) == len(columns) and all(len(pair) == 2 for pair in pairs.values()):
        for number, (name, pair) in enumerate(pairs.items()):
            for second, column in pair.items():
                column.name, column.measure, column.group = (
                    name,
                    "Duplicate" if second else "Original",
                    number,
                )


def _name_elements(stack: Stack) -> None:
    """Call `60 Ni [He]` Ni, unless nickel was measured at another mass or line too."""
    symbols = Counter(element_symbol(group[0].name) for group in stack.groups)
    for column in stack.columns:
        if column.group is not None and (symbol := element_symbol(column.name)) and symbols[symbol] == 1:
            column.name = symbol


def as_rows(table: Table, block: Block, stack: Stack) -> HeadedTable:
    """Return a row for each analyte of each sample."""
    groups, height = stack.groups, len(block.rows)
    measures = list(dict.fromkeys(column.measure for group in groups for column in group))
    shared = [column for column in stack.columns if column.group is None and not _is_result(column, block)]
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
    for measure, columns in members.items():
        cells = stacked.pop(measure).take(group * height + line)
        heading = source.append(measure, cells, Origin(column=positions(columns)))
        units[heading] = by_group([column.units if column else "" for column in columns])
    for column in shared:
        cells = table.columns[column.position].take(block.rows).take(line)
        heading = source.append(column.heading, cells, Origin(column=column.position))
        units[heading] = Column.filled(column.units, len(line))
    firsts = [members[0] for members in groups]
    origin = positions(list(firsts))
    about = {
        role: (row, [c.labelled.get(role, "") for c in firsts]) for role, row in stack.label_rows.items()
    }
    if stack.name_row is not None:
        name_role = "analyte" if block.across == "analytes" else "sample_name"
        about = {name_role: (stack.name_row, [column.name for column in firsts])} | {
            r: v for r, v in about.items() if r != "analyte"
        }
    for role, (row, texts) in about.items():
        if any(texts) and not (role in source.roles or role == "units"):
            source.roles[role] = source.append(
                f"{ROLES[role].label} in row {table.row_numbers[row]}", by_group(texts), Origin(row, origin)
            )
            source.derived.add(source.roles[role])
    source.dropped = [c.heading for c in stack.columns if c.group is None and _is_result(c, block)]
    source.steps.append(_described(block, firsts, stack))
    return source


def _is_result(column: ColumnHeading, block: Block) -> bool:
    """Return whether a column that is in no group holds some other analyte's or sample's figures."""
    return bool(
        column.name
        and column.position in block.figures
        and column.measure
        and block.across == "analytes"
        and len(block.stack) > 1
    )


def _described(block: Block, firsts: list[ColumnHeading], stack: Stack) -> str:
    grouped = [column.position for column in stack.columns if column.group is not None]
    span = " to ".join(dict.fromkeys(map(column_letters, (grouped[0], grouped[-1]))))
    names = [quoted(column.name) for column in firsts if column.name]
    listed = f": {', '.join(names[:4])}{', …' * (len(names) > 4)}" if names else ""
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
