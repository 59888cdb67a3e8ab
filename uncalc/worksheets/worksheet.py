"""A method's worksheet, and the road from an entry to an evaluation."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any

from uncalc.errors import InputError, Problem
from uncalc.metrology.documents import Input, InputWithCoverage
from uncalc.metrology.evaluation import Evaluation, evaluate
from uncalc.metrology.registry import get_method, method_module
from uncalc.quantities.units import has_true_zero
from uncalc.readers.table import Table
from uncalc.worksheets import common
from uncalc.worksheets.data_keys import data_keys
from uncalc.worksheets.entry import Entry, SeriesColumns
from uncalc.worksheets.entry_reader import NOT_DETECTED, EntryReader
from uncalc.worksheets.feedback import EntryError, EntryQuestion, SeriesFeedback
from uncalc.worksheets.layout import WorksheetLayout
from uncalc.worksheets.placement import Placement, by_headings


@dataclass(frozen=True)
class Worksheet:
    """A method's data entry. Each method's package has a module `worksheet`, which defines WORKSHEET."""

    layout: Callable[[Entry], WorksheetLayout]
    """It may follow what is entered, such as a number of ranges, and must cope with any text."""
    build: Callable[[EntryReader], dict[str, Any]]
    """The method's own keys of the input document. It may raise InputError, or add to the reader's faults."""
    entry_from: Callable[[Any], Entry]
    """The reverse of `build`, from the method's input type."""
    summarise: Callable[[EntryReader, str], SeriesFeedback | None] = lambda reader, series: None
    """One sound series' statistics, shown before there is an estimate. It may raise InputError."""
    questions: Callable[[EntryReader], list[EntryQuestion]] = lambda reader: []
    recognise: Callable[[Table, Entry, WorksheetLayout], Placement | None] = by_headings
    """Where the columns of a pasted or uploaded table with headings belong."""
    takes_result: Callable[[Entry], bool] = lambda entry: True
    """Whether the third page asks for a sample's result."""
    while_typing: Callable[[Entry], Entry] = lambda entry: entry
    """The entry without whatever is too slow to calculate at each keystroke."""
    initial_settings: dict[str, str] = field(default_factory=dict)
    """What a new, blank entry starts with, where that is not what an absent setting means."""
    script: str = "uncalc/js/entry/page.js"
    """The static file that draws the entry page."""


@cache
def get_worksheet(method: str) -> Worksheet:
    worksheet: Worksheet = method_module(method, "worksheet").WORKSHEET
    return worksheet


@cache
def chooses_coverage(method: str) -> bool:
    return issubclass(get_method(method).input, InputWithCoverage)


def entry_from(given: Input) -> Entry:
    """Return the entry that would give this input document, but for its exclusions and target."""
    entry = get_worksheet(given.method).entry_from(given)
    return entry.model_copy(update={"settings": {**common.common_settings(given), **entry.settings}})


@dataclass
class Assessment:
    """What an entry comes to: an evaluation, or what stands in the way of one."""

    reader: EntryReader
    evaluation: Evaluation[Any, Any] | None = None
    faults: list[EntryError] = field(default_factory=list)
    questions: list[EntryQuestion] = field(default_factory=list)
    sample_faults: list[EntryError] = field(default_factory=list)
    """Faults of the third page's result or limits alone. The evaluation then goes without them."""

    def required(self) -> Evaluation[Any, Any]:
        """Return the evaluation of everything entered, or else InputError."""
        if self.evaluation and not self.sample_faults:
            return self.evaluation
        problems = [Problem(fault.place, fault.message) for fault in self.faults + self.sample_faults]
        raise InputError(problems + [Problem("", question.text) for question in self.questions])


def assess(
    method: str,
    entry: Entry,
    target: dict[str, Any] | None = None,
    analyte: str = "",
    points: Mapping[str, SeriesColumns] | None = None,
) -> Assessment:
    """Read an entry and evaluate it. For `points`, see `EntryReader`."""
    worksheet = get_worksheet(method)
    reader = EntryReader(entry, worksheet.layout(entry), points)
    assessment = Assessment(reader, faults=reader.faults, questions=worksheet.questions(reader))
    if reader.faults or assessment.questions:
        return assessment
    try:
        own = worksheet.build(reader)
    except InputError as error:
        reader.faults += map(reader.placed, error.problems)
    if reader.faults:
        return assessment

    shared = common.common_keys(reader.settings, chooses_coverage=chooses_coverage(method))
    if not worksheet.takes_result(entry) and "result" not in reader.layout.boxes:
        shared.pop("result", None)
    extra = {
        **data_keys(reader),
        "exclusions": reader.exclusions,
        "target": target,
        "analyte": "" if has_true_zero("", analyte) else analyte[:200],
    }
    document = {"method": method, **{key: value for key, value in extra.items() if value}, **shared, **own}
    sample = {"limit", "result", "dilution"} - reader.layout.boxes.keys() - own.keys()

    assessment.evaluation, faults = _evaluated(document, reader)
    if faults and sample & document.keys():
        assessment.evaluation, remaining = _evaluated(
            {k: document[k] for k in document if k not in sample}, reader
        )
        assessment.sample_faults, faults = ([] if remaining else faults), remaining
    assessment.faults = faults
    return assessment


def _evaluated(
    document: dict[str, Any], reader: EntryReader
) -> tuple[Evaluation[Any, Any] | None, list[EntryError]]:
    try:
        return evaluate(document), []
    except InputError as error:
        return None, [reader.placed(problem) for problem in error.problems]


def summaries(method: str, reader: EntryReader) -> dict[str, SeriesFeedback]:
    """Return the statistics of every series that can be read by itself."""
    found = {}
    for key in reader.layout.series:
        if reader.has(key) and reader.is_sound(key):
            try:
                summary = get_worksheet(method).summarise(reader, key)
            except (InputError, ArithmeticError):
                continue  # The evaluation names the cause.
            if summary:
                failed = dict.fromkeys(reader.undetected.get(key, ()), f"{NOT_DETECTED}.")
                found[key] = replace(summary, flags=summary.flags | failed)
    return found
