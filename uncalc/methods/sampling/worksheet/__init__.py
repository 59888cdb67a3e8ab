"""A sampling study's entry, to and from its input document."""

import re
from typing import Any, NamedTuple

from uncalc.methods.sampling.calculation.design import design_name, without_logarithm
from uncalc.methods.sampling.calculation.documents import SamplingInput
from uncalc.methods.sampling.worksheet.headings import recognise
from uncalc.methods.sampling.worksheet.layout import LIST, NAMED, POSITIONS, SERIES, UNNAMED, layout
from uncalc.metrology import statistics
from uncalc.metrology.rounding import significant
from uncalc.readers.numbers import is_number
from uncalc.worksheets import qc_parts
from uncalc.worksheets.entry import Entry, as_text, series_of
from uncalc.worksheets.entry_reader import EntryReader
from uncalc.worksheets.feedback import Answer, EntryQuestion, SeriesFeedback
from uncalc.worksheets.worksheet import Worksheet

_SUMMARY_ROW = re.compile(
    r"mean|average|avg|median|total|sum|sd|stdev|std\.? ?dev\.?|%? ?rsd|min|max", re.IGNORECASE
)
_OWN_SETTINGS = ("procedure", "anova", "basis", "analysis_standard")


class _Cell(NamedTuple):
    value: float
    row: int
    column: int


class _Target(NamedTuple):
    name: str | None
    row: int
    samples: dict[str, list[_Cell]]

    @property
    def results(self) -> list[list[float]]:
        return [[cell.value for cell in sample] for sample in self.samples.values()]


def _folded(name: str | None) -> str:
    return " ".join((name or "").casefold().split())


def _targets(reader: EntryReader) -> list[_Target]:
    """Return the targets that have results, each result with its place in the grid."""
    form, targets = reader.form(SERIES), dict[object, _Target]()
    for row in reader.rows(SERIES):
        name = None if form is UNNAMED else row.values[0]
        key: object
        if form is LIST:
            key, places = _folded(name), [(_folded(row.values[1]), 2)]
        else:
            key, places = row.index, [(str(s), at) for at, (s, _) in enumerate(POSITIONS, form is NAMED)]
        for sample, column in places:
            if (value := row.values[column]) is not None:
                target = targets.setdefault(key, _Target(name, row.index, {}))
                target.samples.setdefault(sample, []).append(_Cell(value, row.index, column))
    return list(targets.values())


def _build(reader: EntryReader) -> dict[str, Any]:
    targets = _targets(reader)
    results = [target.results for target in targets]

    def mark(message: str, row: int | None = None, column: int | None = None) -> None:
        reader.faults.append(reader.fault(message, SERIES, row, column))

    if qc_parts.widest_row(reader.entry, SERIES) > len(reader.form(SERIES).columns):
        mark(
            "The rows hold more cells than this layout has columns. Choose the layout that they were "
            "entered in."
        )
    for target in targets:
        if _SUMMARY_ROW.fullmatch(target.name or ""):
            mark(
                f"“{target.name}” looks like a summary, not a target. Clear the row, or rename it.",
                target.row,
                0,
            )
    if reader.settings["anova"] == "log":
        for (target_at, sample_at, analysis_at), message in without_logarithm(results):
            _, row, column = list(targets[target_at].samples.values())[sample_at][analysis_at]
            mark(message, row, column)
    document = {"targets": results, **{key: reader.settings.get(key) for key in _OWN_SETTINGS}}
    if any(target.name for target in targets) or any(t.row != at for at, t in enumerate(targets)):
        document["target_names"] = [(target.name or str(target.row + 1))[:200] for target in targets]
    document["other"] = qc_parts.others(reader) or None
    return {key: value for key, value in document.items() if value is not None}


def _entry_from(given: SamplingInput) -> Entry:
    names = given.target_names or [""] * len(given.targets)
    if all(len(target) <= 2 and max(map(len, target)) <= 2 for target in given.targets):
        rows = [
            [name, *(t[s - 1][a - 1] if s <= len(t) and a <= len(t[s - 1]) else None for s, a in POSITIONS)]
            for name, t in zip(names, given.targets, strict=False)
        ]
        targets = series_of(NAMED.key, rows, confirmed=NAMED.key if given.target_names else None)
    else:
        # A list tells targets apart by name alone.
        is_distinct = len({_folded(name) for name in names}) == len(given.targets)
        listed = [
            [names[at] if is_distinct else at + 1, number, value]
            for at, target in enumerate(given.targets)
            for number, sample in enumerate(target, 1)
            for value in sample
        ]
        targets = series_of(LIST.key, listed)
    settings = {key: as_text(getattr(given, key)) for key in _OWN_SETTINGS}
    return Entry(
        settings={key: text for key, text in settings.items() if text},
        series=qc_parts.filled({SERIES: targets, "other": qc_parts.others_entry(given.other)}),
    )


def _summarise(reader: EntryReader, key: str) -> SeriesFeedback | None:
    if key != SERIES or not (targets := _targets(reader)):
        return None
    results = [target.results for target in targets]
    mean = statistics.mean([value for target in results for sample in target for value in sample])
    lone = "This target has one sample, so it shows nothing about sampling."
    return SeriesFeedback(
        {"Targets": str(len(targets)), "Design": design_name(results), "Mean": significant(mean, 4)},
        {target.row: lone for target in targets if len(target.samples) == 1},
    )


def _questions(reader: EntryReader) -> list[EntryQuestion]:
    """Ask whether results were pasted one column too far left, which would pass for an unbalanced design."""
    rows = reader.rows(SERIES)
    if reader.form(SERIES) is not NAMED or not rows or any(row.values[-1] is not None for row in rows):
        return []
    names = [row.values[0] for row in rows if row.values[0]]
    is_numbered = names == [str(number) for number in range(1, len(names) + 1)]
    if (
        is_numbered
        or not all(map(is_number, names))
        or reader.entry.series[SERIES].figures.get("confirmed") == NAMED.key
    ):
        return []
    answers = (
        Answer("They are the results S1A1", UNNAMED.key),
        Answer("They name the targets", NAMED.key, {"confirmed": NAMED.key}),
    )
    return [
        EntryQuestion(SERIES, "The column “Target” holds numbers, and S2A2 is empty. What are they?", answers)
    ]


WORKSHEET = Worksheet(
    layout=layout,
    build=_build,
    entry_from=_entry_from,
    summarise=_summarise,
    questions=_questions,
    recognise=recognise,
    initial_settings={"coverage": "student"},
)
