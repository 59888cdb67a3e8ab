"""The first page for colony counts: a row of counts for each sample."""

import math
from collections.abc import Sequence
from itertools import zip_longest
from typing import Any

from uncalc.methods.microbiology.calculation import MicrobiologyInput
from uncalc.methods.microbiology.calculation.documents import PRESETS
from uncalc.metrology import statistics
from uncalc.metrology.rounding import significant
from uncalc.readers.table import Table
from uncalc.worksheets import common, qc_parts
from uncalc.worksheets.entry import Entry, as_text, series_of
from uncalc.worksheets.entry_reader import EntryReader
from uncalc.worksheets.feedback import Answer, EntryQuestion, SeriesFeedback
from uncalc.worksheets.layout import Box, Grid, SeriesForm, SeriesLayout, WorksheetLayout
from uncalc.worksheets.placement import Placement
from uncalc.worksheets.qc_headings import by_usual_headings
from uncalc.worksheets.worksheet import Worksheet

# Each design's components, with what to enter for them.
_DESIGNS = {
    "duplicates": {"Duplicates": "Two counts of each sample; 30 samples for each count range."},
    "between": {
        "Between analysts": "Two analysts, in rotation, each test a sample and count their own filter; 30 "
        "samples for each count range."
    },
    "among": {
        "Filtration": "Every analyst filters the same sample, and one counts all the filters; 5 samples or "
        "more.",
        "Counting": "Every analyst counts the same filter; 5 filters or more.",
    },
}
_DESIGN = Box(
    "design",
    "Design",
    "choice",
    choices=(
        ("duplicates", "Duplicates"),
        ("between", "Duplicates between analysts"),
        ("among", "Among all analysts: filtration and counting"),
        ("own", "Components of your own"),
    ),
)
_RANGES = Box(
    "count_ranges",
    "Count ranges",
    "choice",
    choices=(
        ("none", "None: one estimate for all counts"),
        *(
            (name, f"CALA's for {name}: {', '.join(f'{low}–{high}' for low, high in spans)}")
            for name, spans in PRESETS.items()
        ),
        ("own", "Ranges of your own"),
    ),
)
_SCALE = Box(
    "scale",
    "Scale",
    "choice",
    choices=(("linear", "Counts as they are"), ("log10", "log10, for counts that span decades")),
)
_SAMPLE = (
    Box(
        "result",
        "A sample's count",
        required=False,
        help="The colonies on the filter or plate, before the dilution factor.",
    ),
    common.DILUTION_FACTOR,
    common.UNITS,
)
_SPAN = SeriesForm(
    "ranges", "Ranges", (Box("low", "From", required=False), Box("high", "To", required=False))
)
_OWN_RANGES = Grid(
    "Count ranges",
    (SeriesLayout("ranges", "Ranges", (_SPAN,)),),
    "From low to high, in colonies on one filter or plate, such as 1 to 19, 20 to 80 and 81 to 150.",
    rows=3,
)
_HEADINGS = r"(count|dup|duplicate|rep|replicate|analyst|plate|filter)(\d+|[a-z])|duplicates|counts"


def _keys(layout: WorksheetLayout) -> list[str]:
    return [key for key in layout.series if key != "ranges"]


def _layout(entry: Entry) -> WorksheetLayout:
    design = qc_parts.chosen(entry, _DESIGN)
    settings = [_DESIGN, _RANGES, _SCALE]
    components = _DESIGNS.get(design)
    if components is None:
        count = max(1, qc_parts.whole_setting(entry, "components", 1, 20))
        components = {f"Component {n}": "Repeated counts of the same samples." for n in range(1, count + 1)}
        settings.append(Box("components", "Number of components", default="1"))
    width = 5 if design == "among" else 2
    settings.append(Box("columns", "Columns for counts", default=str(width)))
    figures = (Box("name", "Name", "text"),) if design == "own" else ()
    grids = []
    for number, (title, advice) in enumerate(components.items(), 1):
        key = f"counts-{number}"
        forms = (
            SeriesForm(
                "rows", "A row for each sample", qc_parts.group_columns(entry, key, "Count", width), figures
            ),
            SeriesForm(
                "columns",
                "A column for each sample",
                qc_parts.group_columns(entry, key, "Sample", width),
                figures,
            ),
        )
        grids.append(
            Grid(title, (SeriesLayout(key, title, forms),), advice, rows=8 if design == "among" else 30)
        )
    if qc_parts.chosen(entry, _RANGES) == "own":
        grids.insert(0, _OWN_RANGES)
    return WorksheetLayout(tuple(grids), settings=(*settings, *_SAMPLE), options=(common.GRUBBS_RISK,))


def _by_column(reader: EntryReader, key: str) -> dict[int, list[float]]:
    columns = zip_longest(*(row.values for row in reader.rows(key)))
    counts = {at: [value for value in column if value is not None] for at, column in enumerate(columns)}
    return {at: column for at, column in counts.items() if column}


def _groups(reader: EntryReader, key: str) -> list[list[float]]:
    if reader.form(key).key == "rows":
        return qc_parts.groups_of(reader, key)
    return list(_by_column(reader, key).values())


def _build(reader: EntryReader) -> dict[str, Any]:
    components = []
    for position, key in enumerate(_keys(reader.layout)):
        reader.locate(f"components.{position}", key)
        reader.locate(f"components.{position}.groups", key)
        if reader.form(key).key == "columns":
            for group, column in enumerate(_by_column(reader, key)):
                reader.locate(f"components.{position}.groups.{group}", key, column)
        if not reader.rows(key):
            reader.faults.append(reader.fault("Enter the counts of at least one sample.", key))
        name = reader.figures(key).get("name", reader.layout.series[key].title)
        components.append({"name": name, "groups": _groups(reader, key)})
    document = {
        "components": components,
        **{key: reader.settings[key] for key in ("scale", "dilution_factor")},
    }
    if (ranges := reader.settings["count_ranges"]) == "own":
        document["ranges"] = [{"low": row.values[0], "high": row.values[1]} for row in reader.rows("ranges")]
        if not document["ranges"]:
            reader.faults.append(reader.fault("Enter your count ranges, or choose others.", "ranges"))
    elif ranges != "none":
        document["ranges"] = ranges
    return document


def _entry_from(given: MicrobiologyInput) -> Entry:
    names = [component.name for component in given.components]
    design = next((key for key, components in _DESIGNS.items() if list(components) == names), "own")
    series = {
        f"counts-{number}": series_of(
            "rows", component.groups, name=component.name if design == "own" else None, confirmed="rows"
        )
        for number, component in enumerate(given.components, 1)
    }
    settings = {"design": design, "scale": given.scale, "dilution_factor": as_text(given.dilution_factor)}
    if design == "own":
        settings["components"] = str(len(names))
    if isinstance(given.ranges, str):
        settings["count_ranges"] = given.ranges
    elif spans := [(span.low, span.high) for span in given.ranges or [] if span.bounded]:
        settings["count_ranges"], series["ranges"] = "own", series_of("ranges", spans)
    return Entry(settings=settings, series=series)


def _summarise(reader: EntryReader, key: str) -> SeriesFeedback | None:
    if key == "ranges" or not (groups := _groups(reader, key)):
        return None
    mean = statistics.mean([count for group in groups for count in group])
    return SeriesFeedback({"Samples": str(len(groups)), "Mean count": significant(mean, 3)})


def _scatter(groups: Sequence[Sequence[float]]) -> float:
    spreads = [statistics.standard_deviation([math.sqrt(abs(n)) for n in g]) for g in groups if len(g) > 1]
    return statistics.mean(spreads) if spreads else math.nan


def _questions(reader: EntryReader) -> list[EntryQuestion]:
    """Return the questions to ask about the counts.

    A table read the wrong way round gives the differences between samples as the uncertainty.
    """
    questions = []
    for key in _keys(reader.layout):
        form = reader.form(key).key
        if len(reader.rows(key)) < 2 or not reader.is_sound(key):
            continue
        scatter = {
            "rows": _scatter(qc_parts.groups_of(reader, key)),
            "columns": _scatter(list(_by_column(reader, key).values())),
        }
        other = "columns" if form == "rows" else "rows"
        if scatter[form] > 1.5 * scatter[other] and reader.entry.series[key].figures.get("confirmed") != form:
            text = (
                f"{reader.layout.series[key].title} is set to a {form[:-1]} for each sample, but the counts "
                f"agree better within the {other}. Which holds one sample's counts?"
            )
            answers = tuple(Answer(f"Each {way[:-1]}", way, {"confirmed": way}) for way in (other, form))
            questions.append(EntryQuestion(key, text, answers))
    return questions


def _recognise(table: Table, entry: Entry, layout: WorksheetLayout) -> Placement | None:
    first, *more = keys = _keys(layout)
    usual = {} if more or layout.series[first].form_in(entry).key == "columns" else {first: _HEADINGS}
    return by_usual_headings(table, entry, layout, usual, widening=keys)


WORKSHEET = Worksheet(
    layout=_layout,
    build=_build,
    entry_from=_entry_from,
    summarise=_summarise,
    questions=_questions,
    recognise=_recognise,
)
