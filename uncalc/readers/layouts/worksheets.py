"""Which of a workbook's worksheets are read. One that holds no QC neither feeds an import nor stops it."""

from __future__ import annotations

import re

from uncalc.names import name_key
from uncalc.readers.layouts.headed_table import HeadedTable
from uncalc.readers.layouts.vocabulary import is_figure
from uncalc.readers.log import codes
from uncalc.readers.log.mapping import ImportQuestion
from uncalc.readers.table import quoted

_SIGNALS = re.compile(
    r"(?i)rsd|intensit|\bcps\b|counts|internal st|istd|std\.? ?dev|\bareas?\b|\bheights?\b|\braw\b"
)
_NOT_FINAL = re.compile(r"(?i)unfactored|uncorrected|unadjusted|undiluted")
_RESULTS = re.compile(r"(?i)\s*(?:final |reported )?(?:conc(?:entrations?|\.)?|results?)\s*")


def choose_worksheets(sources: list[HeadedTable]) -> None:
    """Mark the tables of one file that are to be skipped."""
    names = {name_key(source.table.sheet) for source in sources}
    lists = [s.shape.sheets for s in sources if s.shape.sheets and names & set(map(name_key, s.shape.sheets))]
    for source in sources:
        if source.shape.sheets == [] or (
            lists and name_key(source.table.sheet) not in map(name_key, lists[-1])
        ):
            source.skipped = "it is not among those chosen"
    readable = [source for source in sources if not source.lacks]
    if lists or len(names) < 2 or any(source.shape.sheets == ["*"] for source in sources):
        return
    for source in readable:
        if (
            not source.plain
            and _SIGNALS.search(source.table.sheet)
            and any(not _SIGNALS.search(s.table.sheet) for s in readable)
        ):
            source.skipped = "by its name, it holds signals or their scatter and not results"
    with_qc = [source for source in readable if not source.skipped and _has_qc(source)]
    for source in sources if with_qc else ():
        if source.lacks and not (
            source.skipped or source.part or any(is_figure(t) for c in source.columns for t in c.texts)
        ):
            source.skipped = "it holds no figures"
    logs = {source.table.sheet for source in with_qc if source.plain}
    for source in readable if with_qc else ():
        if source.skipped or source.table.sheet in logs:
            continue
        if source not in with_qc and (source.problems or not source.plain):
            source.skipped = "it holds no QC"
        elif logs and not source.plain:
            source.skipped = f"the QC log is in sheet {quoted(min(logs))}"
    _choose_among_views([source for source in with_qc if not source.skipped and not source.plain])


def _has_qc(source: HeadedTable) -> bool:
    if source.questions or (source.plain and source.roles.keys() & {"reference", "spike", "recovery"}):
        return True
    return any(codes.kind_of(code) in codes.QC for code in source.column("qc_type").texts)


def _choose_among_views(sources: list[HeadedTable]) -> None:
    """Read only one of the worksheets that hold the same analyses, as raw and final results do."""
    analyses: dict[str, set[tuple[str, ...]]] = {}
    for source in sources:
        if any(":" in text for text in source.column("date").texts[:50]):
            cells = (source.column(role).take(slice(5_000)).cells() for role in ("date", "analyte"))
            found = {key for key in zip(*cells, strict=True) if key[0]}
        else:
            found = {
                (
                    *source.column("sample_name").cells(),
                    *source.column("analyte").texts,
                    *source.column("date").texts,
                    *source.column("qc_type").texts,
                )
            }
        analyses.setdefault(source.table.sheet, set()).update(found)
    views = [a for a in analyses if any(a != b and not analyses[a].isdisjoint(analyses[b]) for b in analyses)]
    final = [sheet for sheet in views if _RESULTS.fullmatch(sheet)] or [
        s for s in views if not _NOT_FINAL.search(s)
    ]
    for source in sources:
        if source.table.sheet in views and len(final) == 1 and source.table.sheet != final[0]:
            source.skipped = f"it holds the same analyses as sheet {quoted(final[0])}"
    if views and len(final) != 1:
        source = next(source for source in sources if source.table.sheet == views[0])
        message = (
            f"The sheets {', '.join(map(quoted, views[:5]))} seem to hold the same analyses. Which has the "
            f"final results?"
        )
        choices = {sheet: sheet for sheet in views} | {"*": "All: they are different runs"}
        source.questions.append(
            ImportQuestion(
                "sheets",
                source.table.file,
                message,
                source.signature,
                choices,
                flags="--sheet NAME, once for each that is to be read",
            )
        )
