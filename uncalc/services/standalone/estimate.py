"""Nested estimates straight from sheets and logs, with no database."""

from __future__ import annotations

import datetime as dt
import statistics
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple

import numpy as np

from uncalc.errors import InputError, Problem
from uncalc.metrology.evaluation import Evaluation, evaluate
from uncalc.names import Names, field_title, name_key
from uncalc.readers import sheet as sheets
from uncalc.readers.files import read_tables
from uncalc.readers.log import headings
from uncalc.readers.log.codes import RECOVERY_SERIES
from uncalc.readers.log.fields import group_fields
from uncalc.readers.log.headed_tables import HeadedTable, find_headed_tables
from uncalc.readers.log.log import Log
from uncalc.readers.log.mapping import ImportQuestion, Mapping
from uncalc.readers.log.pipeline import read_headed_tables
from uncalc.readers.table import Table, quoted, shortened

_ANSWERS = {
    "columns": "Name a column with --column ROLE=HEADING.",
    "decimal_mark": "Give --decimal-mark point or --decimal-mark comma.",
    "date_order": "Give --date-order month-first or --date-order day-first.",
}


@dataclass(frozen=True)
class EstimateOptions:
    mapping: Mapping = field(default_factory=Mapping)
    columns: dict[str, str] = field(default_factory=dict)
    """Roles and their headings, for whichever files have those headings."""
    values: Literal["recoveries", "deviations"] | None = None
    start: dt.date | None = None
    end: dt.date | None = None
    latest: int | None = None

    @property
    def by_date(self) -> bool:
        return bool(self.start or self.end or self.latest)


class FieldEstimate(NamedTuple):
    names: Names
    title: str
    evaluation: Evaluation[Any, Any]


@dataclass
class FileEstimates:
    fields: list[tuple[Names, str, Callable[[], dict[str, Any]]]] = field(default_factory=list)
    """Each field's names, its title, and what gives its series."""
    account: list[str] = field(default_factory=list)
    """What became of the rows, and which fields have no estimate."""

    def estimates(self, common: dict[str, Any]) -> Iterator[FieldEstimate]:
        """Yield the estimates one at a time, so that thousands need little memory.

        `common` goes in every input document.
        """
        for names, title, series in self.fields:
            try:
                yield FieldEstimate(
                    names, title, evaluate({"method": "nested", "series": series(), **common})
                )
            except InputError as error:
                if faults := [problem for problem in error.problems if problem.place in common]:
                    raise InputError(Problem(f"--{fault.place}", fault.message) for fault in faults) from None
                self.account.append(f"No estimate for {title}. {' '.join(error.messages)}")


def read_fields(files: Iterable[tuple[str, bytes]], choices: EstimateOptions) -> FileEstimates:
    """Return the field of testing of each sheet, and those of all the logs together. Raises InputError."""
    reading = FileEstimates()
    problems: list[Problem] = []
    tables: list[Table] = []
    for name, data in files:
        try:
            tables += read_tables(data, name)
        except InputError as error:
            problems += error.problems
        del data
    sources, sheet_files = [], set()
    for source in _sources(tables, choices):
        try:
            sheet = sheets.find_sheet(source.table) if source.lacks and not source.part else None
            if sheet is None:
                sources.append(source)
                continue
            _add_sheet(sheet, choices, reading)
        except InputError as error:
            problems += error.problems
        sheet_files.add(source.table.file)
    for source in [s for s in sources if s.lacks and s.table.sheet and s.table.file in sheet_files]:
        reading.account.append(f"{source.table.place()} was not read: it is neither a sheet nor a log.")
        sources.remove(source)
    if sources:
        log = read_headed_tables(sources, choices.mapping)
        problems += [
            _asked(q) for q in log.questions if q.blocking and _matters(q, log, choices)
        ] + log.problems
        if not problems:
            _add_log(log, choices, reading)
    if problems:
        raise InputError(problems)
    return reading


def _sources(tables: list[Table], choices: EstimateOptions) -> list[HeadedTable]:
    sources = find_headed_tables(tables, choices.mapping)
    if not choices.columns or not sources:
        return sources
    columns: dict[str, dict[str, str | None]] = {}
    for role, heading in choices.columns.items():
        having = [source for source in sources if name_key(heading) in map(name_key, source.headings)]
        if not having:
            raise InputError.at("--column", f"No file has a column headed {quoted(heading)}.")
        for source in having:
            columns.setdefault(source.signature, {})[role] = heading
    return find_headed_tables(tables, Mapping(columns=columns))


def _matters(question: ImportQuestion, log: Log, choices: EstimateOptions) -> bool:
    """Return whether a question bears on any figure.

    The order of day and month matters only to choose results by date, or to match unlike files.
    """
    if question.topic != "date_order" or choices.by_date:
        return True
    return len({source.signature for source in log.sources if not source.lacks}) > 1 or any(
        source.date_order for source in log.sources
    )


def _asked(question: ImportQuestion) -> Problem:
    sheet_too = (
        f"For a sheet, looked for {sheets.LOOKED_FOR}. " if headings.LOOKED_FOR in question.message else ""
    )
    return Problem(question.place, f"{question.message} {sheet_too}{_ANSWERS[question.topic]}")


def _add_sheet(sheet: sheets.Sheet, choices: EstimateOptions, reading: FileEstimates) -> None:
    place = sheet.table.place()
    if choices.start or choices.end:
        raise InputError.at(place, "A sheet is used whole. --from and --to are for logs.")
    try:
        numbers = sheet.numbers(choices.mapping.decimal_mark)
    except InputError as error:
        raise InputError(
            replace(p, message=f"{p.message} {_ANSWERS['decimal_mark']}")
            if "decimal mark" in p.message
            else p
            for p in error.problems
        ) from None
    if not numbers:
        reading.account.append(f"{place}: There are headings, but no results below them.")
        return
    reading.account += [f"{place}: {remark}" for remark in sheet.remarks]
    if choices.latest:
        numbers = {name: values[-choices.latest :] for name, values in numbers.items()}
    series = {
        name: {"measured" if name == "SFS" else "deviations": values} for name, values in numbers.items()
    }
    spikes = {name: values for name, values in numbers.items() if name in RECOVERY_SERIES}
    suspects = [
        name
        for name, values in spikes.items()
        if sheets.looks_like_recoveries(values)
        or sheets.looks_like_fractions(values)
        or name in sheet.headed_recovery
    ]
    if suspects and not choices.values:
        raise InputError.at(
            place,
            f"The values of {', '.join(suspects)} look like recoveries, and not like percent deviations. "
            "Give --values recoveries or --values deviations to say which they are.",
        )
    for name, values in spikes.items() if choices.values == "recoveries" else ():
        if sheets.looks_like_fractions(values):
            series[name] = {"recoveries": [100 * value for value in values]}
            reading.account.append(
                f"{place}: {name} lies near 1, and was read as recoveries with 1 for 100 %."
            )
        elif statistics.median(values) > 10:
            series[name] = {"recoveries": values}
        else:
            raise InputError.at(
                place, f"The values of {name} lie near 0, and cannot be recoveries in percent."
            )
    names = (sheet.analyte, sheet.matrix, sheet.technology)
    reading.fields.append((names, f"{_title(*names)} ({place})" if any(names) else place, lambda: series))


def _add_log(log: Log, choices: EstimateOptions, reading: FileEstimates) -> None:
    reading.account += _account(log)
    results = log.results
    if choices.by_date and (undated := int(np.isnat(results.analysed).sum())):
        fate = "are in no period" if choices.start or choices.end else "count as the oldest"
        reading.account.append(f"Results with no date {fate}: {undated:,}.")
    for each in group_fields(results, choices.start, choices.end, choices.latest):
        names = (each.analyte, each.matrix, each.technology)
        if each.lacks:
            reading.account.append(f"Too little data for {_title(*names)}. {each.lacks}")
        else:
            reading.fields.append((names, _title(*names), each.nested_series))


def _account(log: Log) -> Iterator[str]:
    counts = log.counts
    yield (
        f"{counts.rows} rows: {counts.used} used, {counts.repeated} repeated, "
        f"{counts.left_out} left out, {counts.not_qc} not QC."
    )
    for verb, tallies in (("Left out, as", log.reasons()), ("Note:", log.notes())):
        for tally in tallies:
            yield f"{verb} {tally.text}: {tally.rows}, first at {tally.places[0]}."
    for question in log.questions:
        if question.topic == "codes":
            kinds = ", ".join(question.choices)
            answer = f"--code {quoted(question.subject + '=KIND')}, where KIND is one of {kinds}"
            yield f"{question.place}: {question.message} To settle it, give {answer}."
        else:
            yield f"{question.place}: {question.message} No figure depends on it."
    yield from log.remarks


def _title(analyte: str, matrix: str, technology: str) -> str:
    return shortened(field_title((analyte or "Unnamed analyte", matrix, technology)), 200)
