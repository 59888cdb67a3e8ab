"""From tables to a log."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from uncalc.quantities.qualifiers import MEANINGS
from uncalc.readers.log import codes, duplicates, kinds, reasons, spikes, surrogates
from uncalc.readers.log.arrays import among, filled, groups
from uncalc.readers.log.cells import CellReader
from uncalc.readers.log.differences import changes_between
from uncalc.readers.log.headed_tables import HeadedTable, find_headed_tables, table_questions
from uncalc.readers.log.log import Log
from uncalc.readers.log.mapping import ImportQuestion, Mapping
from uncalc.readers.log.materials import MaterialRow
from uncalc.readers.log.parents import find_parents, reportable_samples
from uncalc.readers.log.reanalyses import mark_reanalyses
from uncalc.readers.log.recoveries import calculate_recoveries
from uncalc.readers.log.repeats import Sightings, best_copies, find_matches, with_reversions
from uncalc.readers.log.results import Rows
from uncalc.readers.log.rows import read_rows
from uncalc.readers.log.rules import with_value_in_percent
from uncalc.readers.table import Flags, Table, quoted

_MAX_ASKED = 50
_MAX_CORRECTIONS_LISTED = 20


def read_log(
    tables: Sequence[Table], mapping: Mapping | None = None, materials: Sequence[MaterialRow] = ()
) -> Log:
    """Read all that can be read, for a preview. Call `Log.check` before relying on the results."""
    mapping = mapping or Mapping()
    return read_headed_tables(find_headed_tables(tables, mapping), mapping, materials)


def read_headed_tables(
    sources: list[HeadedTable], mapping: Mapping, materials: Sequence[MaterialRow] = ()
) -> Log:
    """Read a log in which each measurement counts once. A later file's correction replaces it, by default."""
    log = read_every_row(sources, mapping, materials)
    if not len(results := log.as_read):
        return log
    sightings = Sightings.of(results)
    matches = find_matches(sightings)
    best = best_copies(results, matches.original, sightings.delivery)
    repeated = best != np.arange(len(best))
    remarks: list[str] = []
    choice = mapping.corrections or "replace"
    corrections = {"replace": with_reversions(sightings, matches), "keep": matches.corrections, "both": []}[
        choice
    ]
    for old, new in corrections:
        repeated[best[old if choice == "replace" else new]] = True
        repeated[best[new]] &= choice == "keep"
        if len(remarks) < _MAX_CORRECTIONS_LISTED:
            changes = changes_between(results.at(old), results.at(new))
            said = "; ".join(
                f"{label.lower()} {was or 'none'} → {now or 'none'}" for label, was, now in changes
            )
            taken = "The later file was taken" if choice == "replace" else "The earlier file was kept"
            remarks.append(f"{results.place(new)} corrects {results.place(old)} ({said}). {taken}.")
    if remarks and (more := len(corrections) - len(remarks)):
        remarks.append(f"{more:,} more results were corrected by later files.")
    return replace(log.knowing(repeated), remarks=log.remarks + remarks) if repeated.any() else log


def read_every_row(
    sources: list[HeadedTable], mapping: Mapping, materials: Sequence[MaterialRow] = ()
) -> Log:
    """Read a log with its repeats and corrections still in it."""
    readable = [source for source in sources if not source.lacks]
    questions, remarks = table_questions(sources)
    all_cells: list[CellReader] = []
    all_cells += [CellReader(source, mapping, all_cells) for source in readable]
    parts = [
        read_rows(cells, number, delivery, materials)
        for number, (cells, delivery) in enumerate(zip(all_cells, _deliveries(readable), strict=True))
    ]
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
    mark_reanalyses(rows)
    samples = reportable_samples(rows)
    duplicates.confirm_pairs(rows, mapping.field_duplicates, samples)
    find_parents(rows, samples & among(rows.kind, "sample"))
    questions += _ask_about_qualifiers(rows)
    rows.left_out = rows.left_out.replaced(among(rows.kind, "sample") & ~_is_unreadable(rows), "")
    spikes.mark_percent_recoveries(rows, with_value_in_percent(rows, materials))
    questions += spikes.take_off_parents(rows, readable, mapping.spike_reference)
    spikes.leave_out_serial_dilutions(rows)
    calculate_recoveries(rows)
    duplicates.check_pairs(rows)
    none = np.zeros(len(rows), bool)
    return Log(sources, questions, problems, remarks, offered_pairs, seen_surrogates, rows, none, materials)


def _deliveries(sources: list[HeadedTable]) -> list[int]:
    """Number each table's file. A worksheet that comes again is of another file with the same name."""
    numbers: list[int] = []
    seen: dict[str, Table] = {}
    for source, previous in zip(sources, [None, *sources], strict=False):
        table = source.table
        again = seen.get(table.sheet, table) is not table
        is_next = previous is not None and (table.file != previous.table.file or again)
        seen = {table.sheet: table} if is_next else seen | {table.sheet: table}
        numbers.append((numbers[-1] if numbers else 0) + is_next)
    return numbers


def _is_unreadable(rows: Rows) -> Flags:
    return among(rows.left_out, reasons.UNREADABLE)


def _sort_untyped(rows: Rows) -> None:
    """Decide what the rows with no type are.

    Many exports leave the type of an ordinary sample blank. A row with a spike in it is not one.
    """
    untyped = among(rows.kind, kinds.UNTYPED)
    spiked = untyped & ((rows.reference > 0) | (rows.reported > 0)) & ~rows.surrogate
    rows.leave_out(spiked, "it has a true value or a recovery, but no type code")
    rows.kind = rows.kind.replaced(untyped, "sample").replaced(spiked, "ignore")


def _rows(count: int) -> str:
    return f"{count:,} row{'s' * (count > 1)}"


def _ask_about_qualifiers(rows: Rows) -> list[ImportQuestion]:
    """Ask about the qualifiers that keep out a QC result, or a sample that may be one's parent."""
    unknown = among(rows.left_out, reasons.UNKNOWN_QUALIFIER)
    if not unknown.any():
        return []
    orphans = among(rows.kind, *codes.OF_OWN_MATRIX) & np.isnan(rows.parent) & ~rows.parent_non_detect
    unknown &= among(rows.kind, *codes.QC) | (orphans & np.isnan(rows.reported)).any()
    found = groups(rows.unknown_qualifier.map(str.upper).codes, np.flatnonzero(unknown))
    return [
        ImportQuestion(
            "qualifiers",
            rows.place(at[0]),
            f"The qualifier {quoted(rows.unknown_qualifier[at[0]])} ({_rows(len(at))}) is not known.",
            rows.unknown_qualifier[at[0]],
            {str(meaning): label for meaning, label in MEANINGS.items()},
            optional=True,
        )
        for at in sorted(found, key=len, reverse=True)[:_MAX_ASKED]
    ]


def _ask_about_codes(rows: Rows) -> list[ImportQuestion]:
    unknown, doubtful = among(rows.kind, kinds.UNKNOWN), among(rows.kind, kinds.DOUBTFUL)
    asked = (unknown | doubtful) & ~filled(rows.left_out)
    if not asked.any():
        return []
    rows.leave_out(unknown, "its type code is not known")
    rows.leave_out(doubtful, "it may be an interference check")
    questions = []
    found = sorted(groups(rows.code.map(codes.code_key).codes, np.flatnonzero(asked)), key=len, reverse=True)
    for positions in found[:_MAX_ASKED]:
        first = int(positions[0])
        code = rows.code[first].rstrip("0123456789 -_#") or rows.code[first]
        count = _rows(len(positions))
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
