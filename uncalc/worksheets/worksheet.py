"""A method's worksheet, and the road from an entry to an evaluation."""

from collections.abc import Callable
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any

from uncalc.errors import InputError, Problem
from uncalc.metrology.documents import Input, InputWithCoverage
from uncalc.metrology.evaluation import Evaluation, evaluate
from uncalc.metrology.registry import method_named
from uncalc.tables.table import Table
from uncalc.worksheets import common
from uncalc.worksheets.entry import Entry
from uncalc.worksheets.feedback import Fault, Question, Summary
from uncalc.worksheets.layout import Layout
from uncalc.worksheets.placing import Placement, by_headings
from uncalc.worksheets.reader import Reader


@dataclass(frozen=True)
class Worksheet:
    """Each method has a module of its name in this package, which defines WORKSHEET."""

    layout: Callable[[Entry], Layout]
    """It may follow what is entered, such as a number of ranges, and must cope with any text."""
    build: Callable[[Reader], dict[str, Any]]
    """The method's own keys of the input document. It may raise InputError, or add to the reader's faults."""
    entry_from: Callable[[Any], Entry]
    """The reverse of `build`, from the method's input type."""
    summarise: Callable[[Reader, str], Summary | None] = lambda reader, series: None
    """One sound series' statistics, shown before there is an estimate. It may raise InputError."""
    questions: Callable[[Reader], list[Question]] = lambda reader: []
    recognise: Callable[[Table, Entry, Layout], Placement | None] = by_headings
    """Where the columns of a pasted or uploaded table with headings belong."""
    takes_result: Callable[[Entry], bool] = lambda entry: True
    """Whether the third page asks for a sample's result."""
    while_typing: Callable[[Entry], Entry] = lambda entry: entry
    """The entry without whatever is too slow to calculate at each keystroke."""
    script: str = "uncalc/js/entry/page.js"
    """The static file that draws the entry page."""


def worksheet_for(method: str) -> Worksheet:
    worksheet: Worksheet = import_module(f"uncalc.worksheets.{method_named(method).name}").WORKSHEET
    return worksheet


def chooses_coverage(method: str) -> bool:
    return issubclass(method_named(method).input, InputWithCoverage)


def entry_from(given: Input) -> Entry:
    """The entry that would give this input document, but for its exclusions and target."""
    entry = worksheet_for(given.method).entry_from(given)
    return entry.model_copy(update={"settings": {**common.common_settings(given), **entry.settings}})


@dataclass
class Assessment:
    """What an entry comes to: an evaluation, or what stands in the way of one."""

    reader: Reader
    evaluation: Evaluation[Any, Any] | None = None
    faults: list[Fault] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    sample_faults: list[Fault] = field(default_factory=list)
    """Faults of the third page's result or limits alone. The evaluation then goes without them."""

    def required(self) -> Evaluation[Any, Any]:
        """The evaluation of everything entered, or else InputError."""
        if self.evaluation and not self.sample_faults:
            return self.evaluation
        problems = [Problem(fault.place, fault.message) for fault in self.faults + self.sample_faults]
        raise InputError(problems + [Problem("", question.text) for question in self.questions])


def assess(method: str, entry: Entry, target: dict[str, Any] | None = None) -> Assessment:
    worksheet = worksheet_for(method)
    reader = Reader(entry, worksheet.layout(entry))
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
    extra = {"exclusions": reader.exclusions, "target": target}
    document = {"method": method, **shared, **own, **{key: value for key, value in extra.items() if value}}
    sample = {"limit", "result"} - reader.layout.boxes.keys() - own.keys()

    assessment.evaluation, faults = _evaluated(document, reader)
    if faults and sample & document.keys():
        assessment.evaluation, remaining = _evaluated(
            {k: document[k] for k in document if k not in sample}, reader
        )
        assessment.sample_faults, faults = ([] if remaining else faults), remaining
    assessment.faults = faults
    return assessment


def _evaluated(document: dict[str, Any], reader: Reader) -> tuple[Evaluation[Any, Any] | None, list[Fault]]:
    try:
        return evaluate(document), []
    except InputError as error:
        return None, [reader.placed(problem) for problem in error.problems]


def summaries(method: str, reader: Reader) -> dict[str, Summary]:
    """The statistics of every series that can be read by itself."""
    found = {}
    for key in reader.layout.series:
        if reader.has(key) and reader.is_sound(key):
            try:
                summary = worksheet_for(method).summarise(reader, key)
            except (InputError, ArithmeticError):
                continue  # The evaluation names the cause.
            if summary:
                found[key] = summary
    return found
