"""What became of a set of files' rows: shown as the preview, and kept with the import."""

import re
from collections import Counter
from typing import Any

import numpy as np
from pydantic import BaseModel, ConfigDict

from uncalc.errors import InputError, Problem
from uncalc.names import Names, name_key
from uncalc.readers.layouts.account import open_questions, steps_of, unread_columns
from uncalc.readers.layouts.headed_table import HeadedTable
from uncalc.readers.layouts.layout import Layout
from uncalc.readers.log.arrays import among, filled
from uncalc.readers.log.codes import KNOWN_CONTENT, code_key
from uncalc.readers.log.log import Log, RowCount
from uncalc.readers.log.mapping import FieldDuplicate, ImportQuestion, Mapping, Surrogate
from uncalc.readers.log.reasons import NO_TRUE_VALUE
from uncalc.readers.log.results import Results
from uncalc.readers.table import Column, Flags, shortened

_MAX_CODES = 200
_MAX_UNKNOWN_CODES = 2_000
_EXAMPLES = 3
_TABLE_REMARK = re.compile(r" was not read: | has no column for the ")


class SummaryPart(BaseModel):
    model_config = ConfigDict(defer_build=True)


class TableGroup(SummaryPart):
    """The tables that share a set of headings."""

    signature: str
    name: str
    tables: list[tuple[str, int]]
    """Each one's place, and its number of rows."""
    examples: dict[str, list[str]]
    """Each heading, with a few of its cells."""
    roles: dict[str, str]
    has_results: bool
    steps: list[str] = []
    """How they were reshaped."""
    unread: list[str] = []
    file: str = ""
    sheet: str = ""
    """With `file`, where the first of them is."""
    shape: Layout | None = None


class ImportSummary(SummaryPart):
    counts: tuple[int, int, int, int]
    """Used, repeated, left out and not QC."""
    already_logged: int
    problems: list[str]
    unreadable_cells: bool = False
    questions: list[ImportQuestion]
    remarks: list[str]
    layouts: list[TableGroup]
    reasons: list[RowCount]
    notes: list[RowCount]
    codes: list[tuple[str, int, str | None]]
    """Each type code less any running number, its rows, and its kind unless that is in question."""
    kinds: dict[str, int]
    """The results that are used, by kind."""
    period: tuple[str, str] | None
    names: dict[str, list[tuple[str, str, int]]]
    """For analytes, matrices and technologies: each name as read, as it will be stored, and its results."""
    new_fields: list[Names]
    field_duplicates: list[FieldDuplicate]
    surrogates: list[Surrogate]
    added: int = 0
    """The new QC results, used or left out."""
    waiting: int = 0
    """Those that are left out only until they have a true value."""
    materials: list[str] = []
    """The QC materials that the new results name, and that the laboratory does not have yet."""

    @property
    def table_remarks(self) -> list[str]:
        """The remarks that only say how tables were read, and so need not stand out."""
        return [remark for remark in self.remarks if _TABLE_REMARK.search(remark)]

    @property
    def other_remarks(self) -> list[str]:
        return [remark for remark in self.remarks if not _TABLE_REMARK.search(remark)]

    @property
    def tables_not_read(self) -> int:
        return sum(" was not read: " in remark for remark in self.remarks)

    @property
    def is_reshaped(self) -> bool:
        """Whether a row of a file may hold several results."""
        return any(group.shape and group.shape.across in ("analytes", "samples") for group in self.layouts)

    @property
    def is_ready(self) -> bool:
        return not self.problems and not any(question.blocking for question in self.questions)


def summarise_import(log: Log, new: Results, problems: list[Problem], **more: Any) -> ImportSummary:
    """Return what became of a log's rows.

    `log` counts what is stored already as repeated, and `new` holds the rest of its results.
    """
    dated = new.analysed[~np.isnat(new.analysed)].astype("datetime64[D]")
    return ImportSummary(
        counts=log.counts,
        problems=InputError(problems).messages,
        unreadable_cells=any(", row " in problem.place for problem in log.problems),
        questions=open_questions(log),
        remarks=log.remarks,
        layouts=_layouts(log),
        reasons=log.reasons(),
        notes=log.notes(),
        codes=_codes(log),
        kinds=count_texts(new.kind.take(~filled(new.left_out))),
        materials=_new_materials(new),
        added=len(new),
        waiting=int(among(new.left_out, NO_TRUE_VALUE).sum()),
        period=(str(dated.min()), str(dated.max())) if len(dated) else None,
        field_duplicates=log.field_duplicates,
        surrogates=log.surrogates,
        **more,
    )


def _new_materials(new: Results) -> list[str]:
    unmatched = among(new.kind, *KNOWN_CONTENT) & (new.material_id == 0)
    waiting = unmatched & np.isnan(new.recovery) & np.isnan(new.reference) & ~among(new.kind, "MIS")
    names = new.material.replaced(waiting & ~filled(new.material), new.code).take(unmatched)
    return sorted(set(names.texts) - {""})[:_MAX_CODES]


def _codes(log: Log) -> list[tuple[str, int, str | None]]:
    found: dict[tuple[str, str | None], tuple[str, int, str | None]] = {}
    for tally, kind in log.codes():
        code, rows, _ = found.get(
            (code_key(tally.text), kind), (tally.text.rstrip("0123456789 -_#"), 0, kind)
        )
        found[code_key(tally.text), kind] = (code or tally.text, rows + tally.rows, kind)
    listed = sorted(found.values(), key=lambda each: (each[2] is not None, -each[1]))
    unknown = sum(kind is None for _, _, kind in listed)
    return listed[: min(unknown, _MAX_UNKNOWN_CODES) + _MAX_CODES]


def count_texts(column: Column) -> dict[str, int]:
    column = column.map(str)
    counts = np.bincount(column.codes, minlength=len(column.texts)).tolist()
    return {text: count for text, count in zip(column.texts, counts, strict=True) if count}


def names_in(
    read: Results, stored: Results, where: Flags, mapping: Mapping
) -> dict[str, list[tuple[str, str, int]]]:
    """Return each name of the results marked: as read, as stored, and its number of results.

    Names that were merged away are listed from the mapping, with no count of their own.
    """
    listed = {}
    merges = {"analyte": mapping.analytes, "matrix": mapping.matrices, "technology": mapping.technologies}
    for part, merged in merges.items():
        column, spelled = getattr(read, part).take(where).map(str), getattr(stored, part).take(where)
        codes, firsts, counts = np.unique(column.codes, return_index=True, return_counts=True)
        rows: dict[str, tuple[str, str, int]] = {}
        for code, first, count in zip(codes, firsts, counts.tolist(), strict=True):
            name, _, before = rows.get(key := name_key(column.texts[code]), (column.texts[code], "", 0))
            rows[key] = (name, spelled[first], before + count)
        away = [
            (name, to, 0)
            for name, to in merged.items()
            if name_key(name) not in rows and name_key(to) in rows
        ]
        listed[part] = sorted([*rows.values(), *away], key=lambda row: row[0].casefold())
    return listed


def _layouts(log: Log) -> list[TableGroup]:
    alike: dict[tuple[str, bool], list[HeadedTable]] = {}
    for source in log.sources:
        alike.setdefault((source.signature, bool(source.skipped)), []).append(source)
    return [_table_group(sources) for sources in alike.values()]


def _table_group(sources: list[HeadedTable]) -> TableGroup:
    readable = [source for source in sources if not source.lacks]
    first = (readable or sources)[0]
    rows: Counter[str] = Counter()
    for source in readable or sources:
        rows[source.table.place()] += len(source.rows)
    return TableGroup(
        signature=first.signature,
        name=first.layout,
        tables=list(rows.items()),
        examples={
            heading: [shortened(text, 24) for text in column.texts[: _EXAMPLES + 1] if text][:_EXAMPLES]
            for heading, column in zip(first.headings, first.columns, strict=True)
            if heading not in first.derived
        },
        roles=first.column_roles,
        has_results=first.part not in ("samples", "batches") and not first.skipped,
        steps=steps_of(readable),
        unread=unread_columns(readable),
        file=first.table.file,
        sheet=first.table.sheet,
        shape=first.shape,
    )
