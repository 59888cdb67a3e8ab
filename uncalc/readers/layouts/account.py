"""How files were read, as lines of text for the commands."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from uncalc.readers.layouts.headed_table import HeadedTable
from uncalc.readers.log.log import Log
from uncalc.readers.log.mapping import ImportQuestion
from uncalc.readers.table import quoted

_MAX_COLUMNS_NAMED = 12
_LIKEWISE = " Other blocks have their own."


def reading_account(log: Log) -> Iterator[str]:
    """Yield what became of the rows, how the files were reshaped, and what is still open."""
    counts = log.counts
    yield (
        f"{counts.rows} rows: {counts.used} used, {counts.repeated} repeated, "
        f"{counts.left_out} left out, {counts.not_qc} not QC."
    )
    yield from reshaping_account(log.sources)
    for verb, tallies in (
        ("Left out, as", log.reasons()),
        ("Check:", log.warnings()),
        ("Note:", log.notes()),
    ):
        for tally in tallies:
            yield f"{verb} {tally.text}: {tally.rows}, first at {tally.places[0]}."
    for question in open_questions(log):
        yield f"{question.place}: {question.message} {question.how_to_answer}".strip()
    yield from log.remarks


def open_questions(log: Log) -> list[ImportQuestion]:
    """Return the log's questions, less those about recurring samples that are known QC materials."""
    about_samples = [q for source in log.sources for q in source.questions if q.topic == "codes"]
    known = set(log.as_read.sample_name.texts) if about_samples else set()
    return [q for q in log.questions if not (q.subject in known and q in about_samples)]


def reshaping_account(sources: Sequence[HeadedTable]) -> Iterator[str]:
    """Yield how each kind of table was reshaped, and which of its columns were not read."""
    alike: dict[str, list[HeadedTable]] = {}
    for source in sources:
        alike.setdefault(source.signature, []).extend([] if source.lacks else [source])
    for group in filter(None, alike.values()):
        place, unread = group[0].table.place(), unread_columns(group)
        yield from (f"{place}: {step}" for step in steps_of(group))
        if unread:
            more = f" and {len(unread) - _MAX_COLUMNS_NAMED} more" * (len(unread) > _MAX_COLUMNS_NAMED)
            yield f"{place}: Columns not read: {', '.join(map(quoted, unread[:_MAX_COLUMNS_NAMED]))}{more}."


def steps_of(sources: Sequence[HeadedTable]) -> list[str]:
    """Return how tables of one kind were reshaped. Of like sentences, one is kept."""
    steps: dict[str, str] = {}
    for source in sorted(sources, key=lambda source: -len(source.rows)):
        for step in source.steps:
            key = re.sub(r'".*|[\d,]+|\b[A-Z]+\b', "", step) or step
            if not steps.setdefault(key, step).startswith(step) and "from above" in key:
                steps[key] = f"{steps[key].removesuffix(_LIKEWISE)}{_LIKEWISE}"
    return list(steps.values())


def unread_columns(sources: Sequence[HeadedTable]) -> list[str]:
    return list(dict.fromkeys(heading for source in sources for heading in source.unread))
