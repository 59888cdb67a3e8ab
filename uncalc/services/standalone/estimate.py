"""Estimates straight from sheets and logs, with no database. A log's are those that its drafts would be."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from uncalc.errors import InputError, Problem
from uncalc.metrology.documents import Input, warning
from uncalc.metrology.evaluation import Evaluation, evaluate, validated
from uncalc.names import Names, field_title
from uncalc.quantities import units as unit_rules
from uncalc.readers import sheet as sheets
from uncalc.readers.files import read_tables
from uncalc.readers.layouts.account import reading_account
from uncalc.readers.log import headings
from uncalc.readers.log.fields import FieldResults, field_finders
from uncalc.readers.log.headed_tables import find_headed_tables
from uncalc.readers.log.log import Log
from uncalc.readers.log.mapping import ImportQuestion, Mapping
from uncalc.readers.log.materials import MaterialRow
from uncalc.readers.log.pipeline import read_headed_tables
from uncalc.readers.table import Table, shortened
from uncalc.services.standalone.cores import on_every_core
from uncalc.services.standalone.sheets import Values, sheet_series
from uncalc.worksheets.entry import as_text
from uncalc.worksheets.from_log.concentrations import ConvertedResults
from uncalc.worksheets.from_log.proposal import DraftMaker, DraftRequest, LackingError
from uncalc.worksheets.log_selection import DraftOptions

SHEET_METHOD = "nested"

Common = dict[str, Any]
"""The `confidence`, `result` and `units` that go in every input document."""


@dataclass(frozen=True)
class EstimateOptions:
    mapping: Mapping = field(default_factory=Mapping)
    materials: Sequence[MaterialRow] = ()
    values: Values | None = None
    method: str = SHEET_METHOD
    draft: DraftOptions = field(default_factory=lambda: DraftOptions(whole_log=True))

    @property
    def by_date(self) -> bool:
        return bool(self.draft.start or self.draft.end or self.draft.latest)


class FieldEstimate(NamedTuple):
    names: Names
    title: str
    evaluation: Evaluation[Any, Any]


@dataclass
class FileEstimates:
    fields: list[tuple[Names, str, Callable[[Common], Evaluation[Any, Any]]]] = field(default_factory=list)
    """Each field's names, its title, and what evaluates it."""
    account: list[str] = field(default_factory=list)
    """What became of the rows, and which fields have no estimate."""

    def estimates(self, common: Common) -> Iterator[FieldEstimate]:
        """Yield the estimates one at a time, so that thousands need little memory."""
        _check(common)
        for position in range(len(self.fields)):
            if isinstance(found := self._estimate(common, position), str):
                self.account.append(found)
            else:
                yield found

    def texts(self, common: Common, write: Callable[[FieldEstimate], str]) -> Iterator[str]:
        """Yield what `write` makes of each estimate. Many are made on every core."""
        _check(common)

        def work(position: int) -> tuple[bool, str]:
            found = self._estimate(common, position)
            return (False, found) if isinstance(found, str) else (True, write(found))

        for made, text in on_every_core(work, len(self.fields)):
            if made:
                yield text
            else:
                self.account.append(text)

    def _estimate(self, common: Common, position: int) -> FieldEstimate | str:
        """Return a field's estimate, or why it has none."""
        names, title, evaluated = self.fields[position]
        try:
            return FieldEstimate(names, title, evaluated(common))
        except InputError as error:
            verdict = "Too little data" if isinstance(error, LackingError) else "No estimate"
            return f"{verdict} for {title}. {' '.join(error.messages)}"


def _check(common: Common) -> None:
    try:
        validated(Input, {"method": "", **common})
    except InputError as error:
        raise InputError(Problem(f"--{each.place}", each.message) for each in error.problems) from None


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
    for source in find_headed_tables(tables, choices.mapping):
        try:
            may_be_sheet = source.lacks and not source.part and not source.skipped
            sheet = sheets.find_sheet(source.table, choices.mapping.date_order) if may_be_sheet else None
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
        log = read_headed_tables(sources, choices.mapping, choices.materials)
        problems += [_asked(q) for q in log.questions if q.blocking and _matters(q, log, choices)]
        problems += log.problems
        if not problems:
            _add_log(log, choices, reading)
    if problems:
        raise InputError(problems)
    return reading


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
    return Problem(question.place, f"{question.message} {sheet_too}{question.how_to_answer}")


def _add_sheet(sheet: sheets.Sheet, choices: EstimateOptions, reading: FileEstimates) -> None:
    place = sheet.table.place()
    if choices.method != SHEET_METHOD:
        raise InputError.at(place, f"A sheet of percent deviations serves only --method {SHEET_METHOD}.")
    series, remarks = sheet_series(sheet, choices.draft, choices.values, choices.mapping.decimal_mark)
    if not series:
        where = "in the period" if choices.draft.start or choices.draft.end else "below them"
        reading.account.append(f"{place}: There are headings, but no results {where}.")
        return
    reading.account += [f"{place}: {remark}" for remark in remarks]
    document: dict[str, Any] = {"method": SHEET_METHOD, "series": series}
    if choices.draft.report:
        document["report"] = choices.draft.report
    if not unit_rules.has_true_zero("", sheet.analyte):
        document["analyte"] = sheet.analyte[:200]
    names = (sheet.analyte, sheet.matrix, sheet.technology)
    title = f"{_title(*names)} ({place})" if any(names) else place
    reading.fields.append((names, title, lambda common: evaluate(document | common)))


def _add_log(log: Log, choices: EstimateOptions, reading: FileEstimates) -> None:
    reading.account += reading_account(log)
    results, period = log.results, choices.draft
    if choices.by_date and (undated := int(np.isnat(results.analysed).sum())):
        fate = "are in no period" if period.start or period.end else "count as the oldest"
        reading.account.append(f"Results with no date {fate}: {undated:,}.")
    maker = DraftMaker(results)
    for names, find in field_finders(results, period.start, period.end, period.latest).items():
        reading.fields.append((names, _title(*names), partial(_drafted, maker, find, choices)))


def _drafted(
    maker: DraftMaker, find: Callable[[], FieldResults], choices: EstimateOptions, common: Common
) -> Evaluation[Any, Any]:
    """Return a field's draft, made in the units of the result if the log's convert to them."""
    results, units = find(), common.get("units", "")
    own = ConvertedResults(results).units if units else ""
    notices = []
    if own and not unit_rules.factor(own, units):
        doubt = f"The log's results are in {own}, so its figure may not hold for a result in {units}."
        notices.append(warning("other_units", f"{doubt} {unit_rules.why_not(own, units)}"))
    request = DraftRequest(
        maker.method_for(results, choices.method),
        choices.draft,
        choices.draft.report,
        units=units if own else "",
        settings={key: as_text(value) for key, value in common.items()},
        notices=notices,
    )
    return maker.make(results, request).evaluation


def _title(analyte: str, matrix: str, technology: str) -> str:
    return shortened(field_title((analyte or "Unnamed analyte", matrix, technology)), 200)
