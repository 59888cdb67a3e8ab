"""What to see before files change the log: likely slips, and both versions of each correction."""

from pydantic import BaseModel, ConfigDict

from uncalc.models.log import Import
from uncalc.names import field_title
from uncalc.readers.log.differences import describe
from uncalc.readers.log.log import Log, RowCount
from uncalc.readers.log.mapping import ImportQuestion
from uncalc.readers.log.results import ResultRow
from uncalc.readers.table import place
from uncalc.services.imports.outcome import Change, Outcome

MAX_SHOWN = 100
CHOICES = {
    "replace": "Replace the earlier versions",
    "keep": "Keep the earlier versions",
    "both": "Keep both: they are separate measurements",
}


class _Part(BaseModel):
    model_config = ConfigDict(defer_build=True)


class ShownChange(_Part):
    title: str
    sample: str
    old_place: str
    new_place: str
    differences: list[tuple[str, str, str]]


class LogChanges(_Part):
    """The lists hold the first few of their counts."""

    warnings: list[RowCount] = []
    corrections: list[ShownChange] = []
    corrected: int = 0
    reread: list[ShownChange] = []
    changed: int = 0
    withdrawn: int = 0
    added: int = 0


def changes_of(source: Import) -> LogChanges:
    return LogChanges.model_validate_json(source.changes or "{}")


def list_changes(log: Log, outcome: Outcome) -> LogChanges:
    corrections = [change for change in outcome.changes if not change.by_rereading]
    reread = [change for change in outcome.changes if change.by_rereading]
    changed = sum(change.new is not None for change in reread)
    return LogChanges(
        warnings=log.warnings(),
        corrections=[_shown(change) for change in corrections[:MAX_SHOWN]],
        corrected=len(corrections),
        reread=[_shown(change) for change in reread[:MAX_SHOWN]],
        changed=changed,
        withdrawn=len(reread) - changed,
        added=int((~outcome.repeated & (outcome.versions == 0)).sum()),
    )


def ask_about_corrections(changes: LogChanges) -> ImportQuestion:
    count = changes.corrected
    message = (
        "1 row differs from an earlier version of the same measurement."
        if count == 1
        else f"{count:,} rows differ from earlier versions of the same measurements."
    )
    flags = "--corrections replace, keep or both"
    return ImportQuestion(
        "corrections", changes.corrections[0].new_place, message, choices=CHOICES, flags=flags
    )


def _shown(change: Change) -> ShownChange:
    row = change.new or change.old
    return ShownChange(
        title=field_title((row.analyte, row.matrix, row.technology)),
        sample=", ".join(filter(None, [row.code or row.kind, row.sample_id[:60], describe(row)["Analysed"]])),
        old_place=_place(change.old),
        new_place=_place(change.new) if change.new else "",
        differences=change.differences,
    )


def _place(row: ResultRow) -> str:
    return place(row.file, row.sheet, row.row)
