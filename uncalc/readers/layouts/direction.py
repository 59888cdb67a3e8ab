"""Whether a table has one result to a row, or analytes or samples across its columns."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable

from uncalc.readers.layouts.analytes import looks_like_analyte
from uncalc.readers.layouts.layout import Across
from uncalc.readers.layouts.sample_names import read_name
from uncalc.readers.layouts.vocabulary import heading_parts
from uncalc.readers.log.headings import RESULT_ROLES, SAMPLE_ROLES, loose_roles, roles_of
from uncalc.readers.names import squeezed
from uncalc.readers.sheet_headings import concentration_headings, series_heading
from uncalc.readers.table import Indices, Table


def guess_across(
    table: Table, header: int, above: list[int], below: Indices, figures: frozenset[int]
) -> Across:
    """Return what runs across the columns. Whether analytes really do is settled later, from the whole stack.

    `above` and `below` are the rows next to the header, and `figures` the columns that hold figures.
    """
    cells = table.row(header)
    roles = [set(loose_roles(cell)) for cell in cells]
    has, counts = set().union(*roles), Counter(cells)
    repeated = set().union(*(each for cell, each in zip(cells, roles, strict=True) if counts[cell] > 1))
    if {"analyte", "result"} <= repeated:
        return "analytes"
    if is_plain_header(cells):
        return "nothing"
    listed = [
        at for at, each in enumerate(roles) if "analyte" in each or ("cas" in each and at not in figures)
    ]
    first = listed[0] if listed else next((at for at in range(len(cells)) if at not in figures), 0)
    names = [name for name in table.columns[first].take(below).texts if name]
    analytes_down = _mostly(map(looks_like_analyte, names))
    free = [at for at in sorted(figures) if not roles[at]]
    analytes_over = [looks_like_analyte(heading_parts(cells[at]).name) for at in free]
    over = [table.columns[at][above[-1]] for at in figures] if above and has & RESULT_ROLES else []
    if not listed and "qc_type" not in has and _is_bench_sheet([cells[at] for at in sorted(figures)], over):
        return "samples"
    if _is_sheet(
        [cells[at] for at in figures], bool(listed), len(names) > 1 and (analytes_down or bool(listed))
    ):
        return "nothing"
    if _mostly(analytes_over) and not has & RESULT_ROLES and not (listed and analytes_down):
        return "analytes"
    if not listed and (has & (SAMPLE_ROLES | {"qc_type"}) or not analytes_down):
        return "analytes"
    if "qc_type" in has:
        return "nothing"
    typed = any(read_name(heading_parts(cells[at], of_sample=True).name).code for at in figures)
    if has & RESULT_ROLES:
        named_above = any(sum(bool(table.columns[at][row]) for at in figures) > 1 for row in above)
        samples = (typed and "result" not in map(squeezed, cells)) or (
            named_above and repeated & RESULT_ROLES
        )
    else:
        unheaded = bool(above) and any(not cells[at] for at in free)
        samples = typed or unheaded or (bool(listed) and len(free) > 1 and not has & SAMPLE_ROLES)
    return "samples" if samples else "nothing"


def is_plain_header(cells: list[str]) -> bool:
    """Return whether one row of headings names an analyte, a type and a result."""
    roles = {role for cell in cells for role in roles_of(cell)}
    return bool("qc_type" in roles and roles & {"analyte", "cas"} and roles & RESULT_ROLES)


def _is_sheet(headings: list[str], lists_analytes: bool, several_analytes: bool) -> bool:
    """Return whether these head a sheet of percent deviations: a column for each series, of one analyte."""
    series = sum(bool(series_heading(heading)) for heading in headings)
    if several_analytes or any(looks_like_analyte(heading_parts(heading).name) for heading in headings):
        return False
    if not lists_analytes:
        return series > 0
    has_true_values = any(roles_of(heading).keys() & {"reference", "spike"} for heading in headings)
    return 2 * series >= len(headings) and not has_true_values


def _is_bench_sheet(headings: list[str], over: list[str]) -> bool:
    """Return whether each QC sample has columns of its own, in a table with a row for each batch.

    They are headed `LCS True` and `LCS Found`, or `LCS (0.5 mg/L)`; or samples' names stand `over` them.
    """
    if concentration_headings(headings):
        return True
    if any(looks_like_analyte(heading) for heading in (*headings, *over)):
        return False
    return any(read_name(h).stated for h in headings) or sum(bool(read_name(name).code) for name in over) > 1


def _mostly(flags: Iterable[bool]) -> bool:
    return 2 * sum(listed := list(flags)) > len(listed)
