"""The first page for most probable numbers: the tubes, and a year's patterns."""

from typing import Any

from uncalc.methods.mpn.calculation import MpnInput, read_pattern
from uncalc.methods.mpn.calculation.documents import MAX_DILUTIONS
from uncalc.readers.table import Table
from uncalc.worksheets import common, qc_parts
from uncalc.worksheets.entry import Entry, as_text, series_of
from uncalc.worksheets.entry_reader import EntryReader
from uncalc.worksheets.feedback import SeriesFeedback
from uncalc.worksheets.layout import Box, Grid, SeriesForm, SeriesLayout, WorksheetLayout
from uncalc.worksheets.placement import Placement
from uncalc.worksheets.qc_headings import by_usual_headings
from uncalc.worksheets.worksheet import Worksheet

_COLUMNS = (
    Box(
        "amount",
        "Sample in each tube",
        help="Of the original sample, in mL or g: 1 mL of a 1 in 10 dilution is 0.1.",
    ),
    Box("tubes", "Tubes", help="If it never changes, give it in the first row only.", fills_down=True),
    Box(
        "positive",
        "Positive tubes",
        required=False,
        help="One sample's result. Optional if you give the year's.",
    ),
)
_DILUTIONS = Grid(
    "The tubes",
    (SeriesLayout("dilutions", "Dilutions", (SeriesForm("dilutions", "Dilutions", _COLUMNS),)),),
    "A row for each dilution or size of well, such as 10, 1 and 0.1 mL in 5 tubes each.",
    rows=4,
)
_PER = Box("per", "Report per", default="100", help="100 for MPN/100 mL; 1 for MPN/g.")
_CODES = SeriesForm("codes", "As codes, such as 5-3-0", (Box("code", "Pattern", "text"),))
_BY_COLUMN = {
    "dilutions": ("amount|volume|sampleineachtube", "tubes|wells", "positives?|positive(tubes|wells)")
}
_HEADINGS = {
    "patterns": r"patterns?|codes?|dilution\d+|\d+(ml|g)",
}


def _layout(entry: Entry) -> WorksheetLayout:
    points = entry.series["dilutions"].points if "dilutions" in entry.series else []
    amounts = [point.cell(0) for point in points if point.cell(0) and not point.excluded][:MAX_DILUTIONS]
    labels = [f"Positive at {amount[:12]}" for amount in amounts] or [f"Dilution {n}" for n in (1, 2, 3)]
    columns = [Box(f"dilution{at}", label) for at, label in enumerate(labels)]
    # Values past the last dilution stay in sight, where the method's error can mark them.
    extra = range(len(columns), qc_parts.widest_row(entry, "patterns"))
    columns += [Box(f"dilution{at}", "No such dilution", required=False) for at in extra]
    patterns = SeriesLayout(
        "patterns", "Patterns", (SeriesForm("columns", "A column for each dilution", tuple(columns)), _CODES)
    )
    advice = "Optional. A row for each sample, with its positive tubes, to find the share that is improbable."
    return WorksheetLayout(
        (_DILUTIONS, Grid("The year's results", (patterns,), advice)), settings=(_PER, common.UNITS)
    )


def _patterns(reader: EntryReader) -> list[list[Any]]:
    if reader.form("patterns").key == "columns":
        return qc_parts.groups_of(reader, "patterns")
    patterns = []
    tubes = reader.column("dilutions", 1)
    for row in reader.rows("patterns"):
        if (pattern := read_pattern(row.values[0], tubes)) is None:
            reader.faults.append(reader.fault("Write the positive tubes as 5-3-0.", "patterns", row.index))
        patterns.append(pattern or [])
    return patterns


def _build(reader: EntryReader) -> dict[str, Any]:
    dilutions = [
        {box.key: value for box, value in zip(_COLUMNS, row.values, strict=True) if value is not None}
        for row in reader.rows("dilutions")
    ]
    if not dilutions:
        reader.faults.append(reader.fault("Enter the amount and the number of tubes at each.", "dilutions"))
    patterns = _patterns(reader)
    return {
        "dilutions": dilutions,
        "per": reader.settings["per"],
        **({"patterns": patterns} if patterns else {}),
    }


def _entry_from(given: MpnInput) -> Entry:
    series = {
        "dilutions": series_of(
            "dilutions", [(row.amount, row.tubes, row.positive) for row in given.dilutions]
        ),
        "patterns": series_of("columns", given.patterns or []),
    }
    return Entry(settings={"per": as_text(given.per)}, series=qc_parts.filled(series))


def _summarise(reader: EntryReader, key: str) -> SeriesFeedback | None:
    return SeriesFeedback({"Results": str(len(reader.rows(key)))}) if key == "patterns" else None


def _recognise(table: Table, entry: Entry, layout: WorksheetLayout) -> Placement | None:
    placement = by_usual_headings(table, entry, layout, _HEADINGS, ["patterns"], _BY_COLUMN)
    patterns = placement.series.get("patterns") if placement else None
    if patterns and patterns.points:
        coded = len(patterns.points[0].cells) == 1 and any("-" in point.cell(0) for point in patterns.points)
        patterns.form = (
            "codes" if coded else "columns" if len(patterns.points[0].cells) > 1 else patterns.form
        )
    return placement


WORKSHEET = Worksheet(
    layout=_layout,
    build=_build,
    entry_from=_entry_from,
    summarise=_summarise,
    recognise=_recognise,
    takes_result=lambda entry: False,
)
