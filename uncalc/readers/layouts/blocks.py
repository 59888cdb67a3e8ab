"""Finding the headings of a table, and its blocks where the headings come again."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from uncalc.readers.layouts.analytes import is_isotope
from uncalc.readers.layouts.direction import guess_across, is_plain_header
from uncalc.readers.layouts.layout import Across, Layout
from uncalc.readers.layouts.vocabulary import (
    is_date,
    is_figure,
    is_heading_word,
    is_value,
    label_role,
)
from uncalc.readers.log.headings import NUMERIC, RESULT_ROLES, is_result_unit, loose_roles, roles_of
from uncalc.readers.table import Indices, Table

MAX_BLOCKS = 2_000
_OTHER_FIGURES = set(NUMERIC) - RESULT_ROLES
_MAX_TITLE_ROWS = 60
_MAX_STACK = 8
_SAMPLE_ROWS = 120
_ROW_LABELS = {"analyte", "units", "technology", "quantitation_limit", "cas", "fraction", ""}


@dataclass(frozen=True)
class Block:
    """A run of rows under one set of headings. All are positions in the table."""

    header: int | None
    """The chief row of headings."""
    stack: list[int]
    """All the rows of headings."""
    rows: Indices = field(repr=False)
    titles: list[int] = field(default_factory=list)
    """The rows above the headings, back to the block before."""
    figures: frozenset[int] = frozenset()
    """The columns that hold figures."""
    across: Across = "nothing"


def find_blocks(table: Table, layout: Layout) -> list[Block]:
    """Return a table's blocks. There is always at least one."""
    filled = table.filled_cells()
    rows = np.flatnonzero(filled)
    given = layout.heading_row
    if given:
        top = list(
            range(min(given, table.height) - 1, min(given - 1 + (layout.heading_rows or 1), table.height))
        )
        header: int | None = max(top, key=lambda row: _score(table.row(row)), default=None)
    else:
        top = rows[:_MAX_TITLE_ROWS].tolist()
        header = _chief_header(table, top, filled) if given is None else None
    if header is None:
        return [Block(None, [], rows, figures=_figure_columns(table, rows))]
    headers = _all_headers(table, header, rows[rows >= top[0]] if given else rows, bool(given))
    blocks: list[Block] = []
    for each, end in zip(headers, [*headers[1:], table.height], strict=True):
        above: Indices = rows[: np.searchsorted(rows, each)]
        if blocks:
            above = _preamble(table, blocks[-1])
            blocks[-1] = replace(blocks[-1], rows=blocks[-1].rows[: len(blocks[-1].rows) - len(above)])
        below = rows[np.searchsorted(rows, each, "right") : np.searchsorted(rows, end)]
        stack = [row - header + each for row in top] if given and layout.heading_rows else None
        blocks.append(_block(table, each, above[-_MAX_TITLE_ROWS:].tolist(), below, layout, stack))
    return blocks


def _role_count(cells: list[str]) -> int:
    return len({role for cell in set(cells) if not cell.endswith(":") for role in roles_of(cell)})


def _score(cells: list[str]) -> int:
    distinct = {cell for cell in cells if not cell.endswith(":")}
    return sum(2 if loose_roles(cell) else is_heading_word(cell) for cell in distinct)


def _is_data(cells: list[str]) -> bool:
    """Return whether a row has figures or dates in it, beyond the odd heading that looks like one."""
    given = [cell for cell in cells if cell]
    return sum(is_value(cell) or is_date(cell) for cell in given) > len(given) // 8


def _has_label(cells: list[str]) -> bool:
    return any(cell.endswith(":") for cell in cells)


def _chief_header(table: Table, top: list[int], filled: Indices) -> int | None:
    lines = {row: table.row(row) for row in top}
    best = max(top, key=lambda row: _role_count(lines[row]), default=None)
    if best is None or is_plain_header(lines[best]):
        return best
    wide_enough = 0.6 * filled[top].max()
    first_data = next(
        (
            row
            for row in top
            if filled[row] >= wide_enough and _is_data(lines[row]) and not _has_label(lines[row])
        ),
        top[-1] + 1,
    )
    candidates = [
        row
        for row in top
        if _role_count(lines[row]) >= 3
        or (filled[row] > 1 and not _is_data(lines[row]) and (row < first_data or _score(lines[row]) >= 4))
        or (row <= first_data and label_role(next(filter(None, lines[row]))) == "analyte" and filled[row] > 2)
    ]
    # A list of labels and their values is no header, whatever its words.
    scores = {
        row: _score(lines[row]) * (1 if filled[row] >= min(3, wide_enough) else 0.4) for row in candidates
    }
    if scores and max(scores.values()) >= 2:
        return max(scores, key=scores.__getitem__)
    full = [row for row in candidates if filled[row] >= wide_enough]
    return full[0] if full else None if first_data in lines else top[0]


def _all_headers(table: Table, header: int, rows: Indices, only_repeats: bool) -> list[int]:
    """Return the chief row of headings of each block: this one again, or any other row of known headings."""
    chief = table.row(header)
    plain, words = is_plain_header(chief), set(chief) - {""}
    # A figure rules a row out, and the columns most likely to have one are looked at first.
    for position in sorted(range(len(chief)), key=lambda at: not RESULT_ROLES & set(roles_of(chief[at]))):
        if len(rows) and not is_figure(chief[position]):
            rows = rows[~table.columns[position].take(rows).each(is_figure)]
    known, given, same = (np.zeros(len(rows), np.int32) for _ in range(3))
    for column in table.columns:
        cells = column.take(rows)
        given += cells.each(bool)
        same += cells.each(words.__contains__)
        if len(cells.texts) < 5_000 and not only_repeats:
            known += cells.each(lambda text: not text.endswith(":") and bool(roles_of(text)))
    likely = rows[
        ((known >= 3) & (2 * known > given)) | ((same >= 2) & (same >= 0.8 * given) & (2 * same > len(words)))
    ]
    lines = {row: table.row(row) for row in {header, *likely[: 2 * MAX_BLOCKS].tolist()}}
    if plain and all(cells == chief for cells in lines.values()) and not _has_titles(table, sorted(lines)):
        return [header]
    headers: list[int] = []
    for row in sorted(lines):
        if row != header and row < header and plain and not is_plain_header(lines[row]):
            continue
        between = range(headers[-1] + 1, min(row, headers[-1] + 40)) if headers else ()
        if not headers or row - headers[-1] >= 40 or any(_holds_results(table.row(at)) for at in between):
            headers.append(row)
        elif headers[-1] != header or lines[row] == chief:
            headers[-1] = row
    return headers


def _has_titles(table: Table, headers: list[int]) -> bool:
    """Return whether labels above repeated headings say something, as of each block's matrix."""
    above = (table.row(row) for header in headers[1:20] for row in range(max(0, header - 3), header))
    return any(
        label_role(cell.partition(":")[0] + ":") in ("matrix", "units")
        for cells in above
        for cell in cells
        if ":" in cell
    )


def _holds_results(cells: list[str]) -> bool:
    first = next(filter(None, cells), "")
    labelled = _has_label(cells) or label_role(first) in _ROW_LABELS
    return not labelled and any(map(is_value, cells)) and sum(map(bool, cells)) > 1


def _preamble(table: Table, before: Block) -> Indices:
    """Return the last rows of a block, which are the next one's titles."""
    count = 0
    for row in before.rows[::-1][:_MAX_TITLE_ROWS].tolist():
        if _holds_results(table.row(row)):
            break
        count += 1
    return before.rows[len(before.rows) - count :]


def _figure_columns(table: Table, rows: Indices) -> frozenset[int]:
    step = max(1, len(rows) // _SAMPLE_ROWS)
    sample = rows[::step]
    cells = [[column.texts[code] for code in column.codes[sample].tolist()] for column in table.columns]
    results = [_holds_results(list(line)) for line in zip(*cells, strict=True)]
    found = set()
    for position, column in enumerate(cells):
        # `238U` may be an analyte's name or a non-detect, so the other cells decide.
        given = [c for c, wanted in zip(column, results, strict=True) if c and wanted and not is_isotope(c)]
        if given and sum(map(is_value, given)) >= 0.6 * len(given):
            found.add(position)
    return frozenset(found)


def _block(
    table: Table, header: int, above: list[int], below: Indices, layout: Layout, stack: list[int] | None
) -> Block:
    cells = table.row(header)
    figures = _figure_columns(table, below)
    across = layout.across or guess_across(table, header, above[-_MAX_STACK:], below[:_SAMPLE_ROWS], figures)
    if stack is None:
        long = across == "nothing" and any("analyte" in loose_roles(cell) for cell in cells)
        lower = _lower_headings(table, below[:_MAX_STACK].tolist(), figures, only_units=long)
        upper = [] if long or layout.heading_row else _upper_headings(table, header, above, figures, across)
        stack = [*upper, header, *lower]
    stack = [row for row in stack if 0 <= row < table.height]
    titles = [row for row in above if row not in stack]
    return Block(header, stack, below[below > stack[-1]], titles, figures, across)


def _lower_headings(table: Table, rows: list[int], figures: frozenset[int], only_units: bool) -> list[int]:
    found = []
    for row in rows:
        cells = table.row(row)
        # A label may stand over a first column of running numbers.
        first = next(at for at, cell in enumerate(cells) if cell)
        is_label = first <= min(figures, default=0) and label_role(cells[first]) in _ROW_LABELS
        under = figures - {first} if is_label and len(figures) > 1 else figures
        over = [cells[at] for at in under if cells[at]]
        beside = [cell for at, cell in enumerate(cells) if cell and at not in under]
        labelled = bool(beside) and label_role(beside[-1]) in _ROW_LABELS and not beside[-1].endswith(":")
        wordy = (
            bool(over)
            and not any(is_date(cell) or is_figure(cell) for cell in cells)
            and not all(map(is_value, over))
        )
        if only_units:
            fits = wordy and all(is_result_unit(cell.strip("()[] ")) for cell in cells if cell)
        else:
            fits = (labelled and bool(over)) or (wordy and (not beside or any(map(is_heading_word, over))))
        if not fits:
            break
        found.append(row)
    return found


def _upper_headings(
    table: Table, header: int, above: list[int], figures: frozenset[int], across: Across
) -> list[int]:
    found: list[int] = []
    for row in above[::-1][: 2 * _MAX_STACK]:
        cells = table.row(row)
        given = [at for at, cell in enumerate(cells) if cell]
        labels = [at for at in given if label_role(cells[at]) is not None and at < given[-1]]
        over = [at for at in given if at in figures and at not in labels and at > 0]
        touching = row == (found[0] if found else header) - 1
        if across == "samples":
            own = [
                at
                for at in over
                if not _OTHER_FIGURES & set(roles_of(table.columns[at][header])) or not labels
            ]
            # One value after a label such as `Printed:` is about the report, and not about its first sample.
            is_note = len(own) == 1 and bool(labels) and not any(label_role(cells[at]) for at in labels)
            fits = bool(own) and (touching or bool(labels)) and not is_note
        elif labels and label_role(cells[labels[0]]) in _ROW_LABELS and not _has_second_label(cells, labels):
            fits = len([at for at in given if at > labels[0]]) > 1 and bool(over)
        else:
            fits = (
                touching and bool(over) and not _is_data(cells) and not any(":" in cells[at] for at in given)
            )
        if fits:
            found.insert(0, row)
    return found


def _has_second_label(cells: list[str], labels: list[int]) -> bool:
    return any(cells[at].endswith(":") for at in labels[1:])
