"""What a stack of headings says of each column, and which columns belong to one analyte or sample."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass, field, replace

import numpy as np

from uncalc.names import name_key
from uncalc.readers.layouts.analytes import ELEMENTS, element_symbol, looks_like_analyte
from uncalc.readers.layouts.blocks import Block
from uncalc.readers.layouts.headed_table import distinct_headings
from uncalc.readers.layouts.layout import Layout
from uncalc.readers.layouts.modifiers import is_mark_heading
from uncalc.readers.layouts.sample_names import read_name
from uncalc.readers.layouts.vocabulary import HeadingParts, heading_parts, is_bookkeeping, label_role
from uncalc.readers.log.codes import KNOWN_CONTENT, kind_of
from uncalc.readers.log.headings import RESULT_ROLES, SAMPLE_ROLES, loose_roles, roles_of
from uncalc.readers.table import Table, column_letters, column_position

RESULT = "Result"
_OF_ANALYTES = {"analyte", "units", "technology", "quantitation_limit", "cas", "fraction", "matrix", ""}
_OF_WHOLE_ROW = SAMPLE_ROLES | {"qc_type", "date", "time", "matrix", "batch", "analyte", "cas", "collected"}
_PAIR_MARK = re.compile(r"(?P<before>[AB12])[_ .-](?P<rest>.+)|(?P<stem>.+?)[_ .-]\(?(?P<after>[AB12])\)?")
_FLAGS = re.compile(r"[<>]|[UJBEHRDQ*]{1,3}|ND")


@dataclass(eq=False)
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
    dropped: bool = False
    """Whether it belongs to one that is not read."""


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
        first = next((at for at, cell in enumerate(cells) if cell), 0) if block.across == "analytes" else 0
        end = min(
            (at for at in block.figures if at > first and cells[at] and not cells[at].endswith(":")),
            default=0,
        )
        if block.across == "samples":
            end = max(
                [end, *(at + 1 for at, cell in enumerate(cells[:-1]) if cell.endswith(":") and cells[at + 1])]
            )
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
    columns = stack.columns[column_position(layout.first_column) if layout.first_column else 0 :]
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
    leaders += [c for c in columns if c.measure == "Prefix" and c.name and c not in leaders]
    chosen = {
        c.position
        for c in leaders
        if skipped.isdisjoint(
            {name_key(c.heading), name_key(c.name), name_key(element_symbol(c.name) or "")} - {""}
        )
    }
    starts = _starts(columns, leaders, measures)
    upper = [table.row(row) for row in block.stack if row < (stack.name_row or 0)]
    numbers: dict[tuple[str, ...], int] = {}
    seen: Counter[tuple[str, ...]] = Counter()
    leader, spanning, last = None, "", max(starts)
    for column in columns:
        leader = starts.get(column.position, leader)
        own = leader is not None and leader.position == column.position
        if leader is None or not (own or _follows(column, block, measures, column.position < last)):
            # One recovery cannot be that of several results.
            column.dropped = len(leaders) > 1 and "recovery" in roles_of(column.measure)
            continue
        if leader.position not in chosen:
            column.dropped = not own or (column.position in block.figures and len(block.stack) > 1)
            continue
        # A measure may stand over several analytes, as a name may over several measures.
        if any(heading_parts(cells[column.position]).measure for cells in upper):
            spanning = column.measure
        column.measure, column.name = column.measure or spanning or RESULT, leader.name
        column.labelled = {role: column.labelled[role] or text for role, text in leader.labelled.items()}
        key = (name_key(leader.name), *(t for r, t in leader.labelled.items() if r != "quantitation_limit"))
        seen[*key, column.measure] += 1
        if (again := seen[*key, column.measure]) > 1 and block.across == "analytes":
            column.name = f"{leader.name} [column {column_letters(column.position)}]"
        column.group = numbers.setdefault((*key, str(again)), len(numbers))
    _unify_measures(stack)
    if block.across == "analytes":
        _pair_marked(stack)
        _name_elements(stack)


def _starts(
    columns: list[ColumnHeading], leaders: list[ColumnHeading], measures: Counter[str]
) -> dict[int, ColumnHeading]:
    """Return the column at which each name starts to hold, with the column that it stands over.

    A name may stand over the middle of its columns. They start where the headings begin to repeat.
    """
    first = min(leader.position for leader in leaders)
    named = {c.position: replace(c) for c in (*columns, *leaders) if c.position >= first and c.name}
    named |= {leader.position: replace(leader) for leader in leaders}
    repeats = (
        c.position
        for c in columns
        if measures[c.measure] >= max(2, len(leaders)) and c.heading[:7] != "[column"
    )
    shift = first - next(repeats, first)
    shift = shift if 0 < shift < min(np.diff(sorted(named)), default=0) else 0
    return {position - shift: column for position, column in named.items()}


def _follows(column: ColumnHeading, block: Block, measures: Counter[str], before_last: bool) -> bool:
    """Return whether a column with no name of its own belongs to the name before it."""
    if before_last and roles_of(column.measure).keys() & {"qualifier", "recovery"}:
        return True
    of_whole_row = len(block.stack) == 1 or _OF_WHOLE_ROW & set(loose_roles(column.measure))
    return bool(column.measure) and (measures[column.measure] > 1 or not of_whole_row)


def _leaders(
    table: Table, block: Block, layout: Layout, columns: list[ColumnHeading], measures: Counter[str]
) -> list[ColumnHeading]:
    """Return the columns that an analyte's or a sample's name stands over."""

    def could_be(column: ColumnHeading) -> bool:
        if column.position in block.figures or measures[column.measure] > 1:
            return True
        return bool(column.measure) or not any(table.columns[column.position].take(block.rows[:200]).texts)

    columns = [column for column in columns if not is_mark_heading(column.name)]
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
                or ("reference" in roles_of(c.measure) and kind_of(c.name) in KNOWN_CONTENT)
            ]
            codes = [c for c in named if c.measure and read_name(c.name).code]
            if codes and len(block.stack) == 1:
                named = [c for c in named if c in codes or kind_of(read_name(c.name).code) == "blank"]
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
    # Symbols in capitals are known by their company, and the marks of a pair by its other half.
    capitals = [c for c in named if _PAIR_MARK.sub(r"\g<rest>\g<stem>", c.name).title() in ELEMENTS]
    if len(capitals) > 1 and 2 * len(capitals) > len(named):
        sure = [column for column in named if column in sure or column in capitals]
    if layout.across is None and (not sure or 3 * len(sure) < len(named)):
        return []
    if not sure:
        worded = [c.position for c in columns if c.position not in block.figures and not could_be(c)]
        first = min(worded, default=-1)
        return [column for column in named if column.position > first] or named
    symbols = 2 * sum(len(column.name) <= 2 for column in sure) > len(named)
    return sure if symbols else [column for column in named if column.position >= sure[0].position]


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


def _unify_measures(stack: Stack) -> None:
    """Give one heading to measures that mean the same, as in `LCS Found` and `MS Result`."""
    groups = stack.groups
    for role in ("result", "reference", "spike", "recovery"):
        each = [[column for column in group if roles_of(column.measure).keys() == {role}] for group in groups]
        if all(len(columns) <= 1 for columns in each) and (found := [c for columns in each for c in columns]):
            for column in found:
                column.measure = found[0].measure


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
