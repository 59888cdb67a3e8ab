"""One table as headed tables: its blocks, each with one result to a row."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from uncalc.errors import InputError, Problem
from uncalc.names import name_key
from uncalc.readers.layouts import neighbours, roles, sample_names
from uncalc.readers.layouts.across import Stack, as_rows, read_stack
from uncalc.readers.layouts.blocks import MAX_BLOCKS, Block, find_blocks
from uncalc.readers.layouts.headed_table import HeadedTable, distinct_headings, signature_of
from uncalc.readers.layouts.layout import Layout, layout_for
from uncalc.readers.layouts.titles import Title, read_titles, take_titles
from uncalc.readers.layouts.vocabulary import SUMMARY
from uncalc.readers.log import codes, equis
from uncalc.readers.log.headings import ROLES, heading_units, roles_of
from uncalc.readers.log.mapping import ANY_TABLE, ImportQuestion, Mapping
from uncalc.readers.names import squeezed
from uncalc.readers.table import Column, Table, column_letters, quoted

_UNITS_OF = {
    "result": "units",
    "reference": "reference_units",
    "spike": "spike_units",
    "parent": "parent_units",
    "quantitation_limit": "quantitation_units",
}
_OVERLOADS = {"S", "SAT", "Sat", "Saturated", "OR", "OVER", "Over", "OVFL", "Overflow"}
_INSTRUMENT = re.compile(
    r"(?i)\b(?:ret\w*\.? ?time|rt|area|vial|inj\w*|cps|rsd|acq\w*|cup|tray|rack|intensity|absorbance|"
    r"solution label|dataset)\b"
)


class Draft:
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
            self.signature = signature_of(self.header)


def reshaped(table: Table, mapping: Mapping) -> list[tuple[HeadedTable, roles.Chosen, list[Title]]]:
    """Return each block with its columns, what a person chose for them, and the table's titles."""
    if not table.columns:
        source = HeadedTable(
            table,
            None,
            [],
            np.zeros(0, np.int32),
            [],
            skipped=table.fault[0].lower() + table.fault[1:].rstrip(".") if table.fault else "",
            signature=signature_of([]),
        )
        return [(source, {}, [])]
    top = np.flatnonzero(table.filled_cells())[:60].tolist()
    if (part := equis.headerless_part(table)) and all(
        len({r for cell in table.row(row) for r in roles_of(cell)}) < 4 for row in top
    ):
        rows, headings = (
            np.flatnonzero(table.filled_cells()),
            distinct_headings(equis.HEADINGS[part], len(table.columns)),
        )
        source = HeadedTable(
            table,
            None,
            headings,
            rows,
            [c.take(rows) for c in table.columns],
            part,
            signature=signature_of(headings),
        )
        return [(source, {}, [])]
    drafts = _drafts(table, Layout())
    chief = max(drafts, key=lambda draft: len(draft.block.rows))
    layout = layout_for(mapping.layout, chief.signature, chief.headings)
    # Columns that a person has named in a table of one result to a row say that it is one.
    named = mapping.columns.get(ANY_TABLE, {}).get("result") or ""
    by_header = mapping.columns.get(signature_of(chief.header), {})
    if (
        layout.across is None
        and chief.block.across != "nothing"
        and (
            by_header.get("result")
            or (
                name_key(named) in map(name_key, chief.header)
                and chief.header.count(named)
                and len(chief.block.stack) == 1
            )
        )
    ):
        layout.across = "nothing"
    if layout.changes_shape:
        drafts = _drafts(table, layout)
        for draft in drafts:
            draft.signature, draft.headings = chief.signature, chief.headings
    titles = read_titles(table, [draft.block for draft in drafts])
    found = []
    for draft in drafts:
        source = _headed(table, draft, layout)
        keys = set(map(name_key, source.headings))
        loose = layout.columns | mapping.columns.get(ANY_TABLE, {})
        chosen = {
            role: h for role, h in loose.items() if h is None or name_key(h) in keys or role not in ROLES
        }
        own = (
            by_header | mapping.columns.get(source.signature, {})
            if draft.header == chief.header
            else mapping.columns.get(source.signature, {})
        )
        found.append(
            (
                source,
                chosen | own | {r: h for r, h in mapping.columns.get(ANY_TABLE, {}).items() if r in chosen},
                titles,
            )
        )
    if len(found) > 1:
        found[0][0].steps.insert(
            0, f"The headings come {len(found):,} times, and each block was read under its own."
        )
    return found


def _drafts(table: Table, layout: Layout) -> list[Draft]:
    blocks = find_blocks(table, layout)
    if len(blocks) > MAX_BLOCKS:
        raise InputError.at(
            table.place(),
            f"The headings come more often than the limit of {MAX_BLOCKS:,} times. Split the file.",
        )
    return [Draft(table, block, layout) for block in blocks]


def _headed(table: Table, draft: Draft, layout: Layout) -> HeadedTable:
    block, stack = draft.block, draft.stack
    first_column = None
    if stack and block.across != "nothing":
        source = as_rows(table, block, stack)
        first_column = column_letters(stack.groups[0][0].position)
    else:
        headings = [column.heading for column in stack.columns] if stack else draft.header
        columns = [column.take(block.rows) for column in table.columns]
        source = HeadedTable(table, block.header, list(headings), block.rows, columns, draft.part)
        for column in stack.columns if stack else ():
            source.heading_units[column.heading] = Column.filled(column.units, len(block.rows))
        if block.header is None:
            source.steps.append("It has no headings, so its columns were known by what they hold.")
    source.signature = draft.signature
    source.instrument_run = block.header is None or any(
        _INSTRUMENT.search(cell.replace("_", " ")) for row in block.stack for cell in table.row(row)
    )
    source.shape = layout.model_copy(
        update={
            "signature": draft.signature,
            "headings": draft.headings,
            "heading_row": int(table.row_numbers[block.stack[0]]) if block.stack else 0,
            "heading_rows": block.stack[-1] - block.stack[0] + 1 if block.stack else None,
            "across": block.across,
            "first_column": first_column,
        }
    )
    return source


def fill_in(source: HeadedTable, chosen: roles.Chosen, titles: list[Title], mapping: Mapping) -> None:
    """Work out what has no column of its own, from headings, titles, names and neighbouring rows."""
    layout = source.shape
    if source.part in ("samples", "batches") or source.skipped:
        return
    for figure, role in _UNITS_OF.items():
        if (given := source.heading_units.get(source.roles.get(figure, ""))) and any(given.texts):
            source.derive(role, given, None if role in source.roles else given.each(bool))
    if not source.plain and (units := heading_units(source.roles.get("result", ""))):
        source.derive("units", units)
    take_titles(
        source, [title for title in titles if title.role not in chosen and title.role not in layout.values]
    )
    if not source.plain:
        sample_names.choose_name_column(source, chosen)
        neighbours.take_certified_rows(source)
    if layout.types_in_names is not False and (
        not source.plain or source.instrument_run or layout.types_in_names
    ):
        sample_names.take_types(source, mapping.codes, source.instrument_run)
    if source.header is None and layout.across == "nothing" and not source.part and "result" not in chosen:
        roles.choose_unheaded_result(source)
    _take_values(source)
    _read_yes_or_no(source)
    _read_own_marks(source)
    _read_overloads(source)
    if "qc_type" not in source.roles:
        return
    if not source.plain:
        _pass_over_summaries(source)
    _set_usual_kinds(source)
    answered = codes.chosen_kinds(mapping.codes)
    kind = source.column("qc_type").map(
        lambda code: (
            answered(code)
            or source.usual_kinds.get(codes.code_key(code))
            or codes.kind_of(code)
            or ("" if code else "sample")
        )
    )
    if layout.true_values_in_names is not False and (
        not source.plain or source.roles.keys().isdisjoint({"reference", "spike", "recovery"})
    ):
        sample_names.take_true_values(source, kind, trusted=bool(layout.true_values_in_names))
    neighbours.take_recoveries(source, kind)
    neighbours.take_paired_results(source, kind)
    neighbours.take_parents_above(source, kind)
    if not source.plain or source.roles.keys().isdisjoint({"reference", "spike", "recovery"}):
        sample_names.take_materials(source, kind)


def _take_values(source: HeadedTable) -> None:
    for role, text in source.shape.values.items():
        if role not in ROLES:
            source.problems.append(
                Problem(
                    source.table.place(), f"The layout gives a value for {quoted(role)}, which is no role."
                )
            )
        elif text:
            source.derive(role, text)
            source.steps.append(f"{ROLES[role].label}, wherever the file gives none: {quoted(text)}.")
    if source.usual_type:
        code, where = source.usual_type
        where = where & ~source.column("qc_type").each(lambda text: text and text != "Sample")
        if where.any():
            source.derive("qc_type", code, where)
            source.steps.append(
                f"With no type of their own, rows were read as {quoted(code)}, from their columns."
            )


def _read_yes_or_no(source: HeadedTable) -> None:
    """Put a column headed Dissolved or Filtered into words, where it says yes or no.

    Elsewhere TRUE is a T that a spreadsheet has rewritten, and means total.
    """
    heading = source.roles.get("fraction", "")
    if squeezed(heading) not in ("dissolved", "filtered", "fieldfiltered"):
        return
    cells = source.column("fraction").map(squeezed)
    given, answer = set(cells.texts) - {""}, source.shape.true_is_dissolved
    if given == {"true"} and answer is None and squeezed(heading) != "dissolved":
        message = f"{quoted(heading)} holds only TRUE. Are these results dissolved, or is TRUE a T for total?"
        choices = {"true": "Dissolved", "false": "Total"}
        flags = "--true-means dissolved or --true-means total"
        source.questions.append(
            ImportQuestion(
                "true_is_dissolved",
                source.place(0, "fraction"),
                message,
                source.signature,
                choices,
                flags=flags,
            )
        )
    elif (
        ("false" in given and given.isdisjoint({"d", "dissolved"}))
        or given == {"0", "1"}
        or (answer and "true" in given)
    ):
        words = {
            "true": "dissolved",
            "t": "dissolved",
            "1": "dissolved",
            "false": "total",
            "f": "total",
            "0": "total",
        }
        source.derive(
            "fraction", cells.map(lambda text: words.get(text, text)), cells.each(words.__contains__)
        )
        source.steps.append(f"{quoted(heading)} was read as yes or no.")


def _read_own_marks(source: HeadedTable) -> None:
    """Read a column that says which results are non-detects, as `uncalc convert` writes one."""
    for heading in source.unread:
        if (
            squeezed(heading) in ("nondetect", "isnondetect", "censored", "belowdetection")
            and heading in source.headings
        ):
            marked = source.under(heading).each(lambda text: text and squeezed(text) not in codes.NO - {"nd"})
            source.derive("detected", "no", marked, source.origin(heading))
            source.consulted.add(heading)


def _read_overloads(source: HeadedTable) -> None:
    """Read the marks that an instrument prints for a saturated detector as above the range."""
    if source.instrument_run and (marks := _OVERLOADS.intersection(source.column("result").texts)):
        source.derive("result", "AQL", source.column("result").each(marks.__contains__))
        source.steps.append(f"A result of {quoted(min(marks))} was read as above the range.")


def _pass_over_summaries(source: HeadedTable) -> None:
    """Keep a mean or a standard deviation below the results from being read as one of them."""
    codes_too = {source.roles.get(role) for role in ("matrix", "fraction")} | {
        h for h in source.headings if "qc_type" in roles_of(h)
    }
    summary, looking = np.zeros(len(source.rows), bool), np.ones(len(source.rows), bool)
    own = [
        (at, h)
        for h in source.headings
        if isinstance(at := source.origin(h).column, int) and at >= 0 and h not in source.derived
    ]
    for _, heading in sorted(own)[:4]:
        if heading not in codes_too:
            summary |= looking & source.under(heading).each(
                lambda text: len(text) < 30 and SUMMARY.fullmatch(text)
            )
        looking &= ~source.under(heading).each(bool)
    source.derive("qc_type", "Summary", summary)


def _set_usual_kinds(source: HeadedTable) -> None:
    """Settle vague codes by the sort of table that they are in. Elsewhere a person is asked."""
    if "recovery" not in source.roles or "parent" in source.roles:
        source.usual_kinds |= dict.fromkeys(codes.SPIKES, "MIS")
    if source.instrument_run:
        source.usual_kinds |= {"qc": "ICS", "standard": "ignore", "std": "ignore", "analyte": "sample"}
        if "qc" in map(squeezed, source.column("qc_type").texts):
            source.steps.append(
                'In this instrument\'s report, "QC" is read as a calibration check unless you say otherwise.'
            )
