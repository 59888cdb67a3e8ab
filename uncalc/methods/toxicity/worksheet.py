"""The first page for toxicity tests: a row of replicates for each test."""

from typing import Any

from uncalc.methods.toxicity.calculation import ToxicityInput
from uncalc.readers.table import Table
from uncalc.worksheets import common, qc_parts
from uncalc.worksheets.entry import Entry, series_of
from uncalc.worksheets.entry_reader import EntryReader
from uncalc.worksheets.feedback import SeriesFeedback
from uncalc.worksheets.layout import Box, Grid, SeriesForm, SeriesLayout, WorksheetLayout
from uncalc.worksheets.placement import Placement
from uncalc.worksheets.qc_headings import by_usual_headings
from uncalc.worksheets.worksheet import Worksheet

_TOXICANT = Grid(
    "If tests have no replicates",
    (SeriesLayout("reference_toxicant", "Reference toxicant", (qc_parts.RESULTS,)),),
    "A reference toxicant's results over time, with the same endpoint, duration and matrix as your samples.",
    rows=5,
)
_HEADINGS = {
    "tests": r"[a-z]*(rep|replicate)(\d+|[a-z])|replicates|tests",
    "reference_toxicant": r"reftox|toxicant",
}


def _layout(entry: Entry) -> WorksheetLayout:
    form = SeriesForm("rows", "A row for each test", qc_parts.group_columns(entry, "tests", "Replicate", 3))
    tests = Grid(
        "Tests with replicates",
        (SeriesLayout("tests", "Replicated tests", (form,)),),
        "A row for each test, all of one endpoint, such as percent mortality. Include tests with no, partial "
        "and full response, in the mix that you usually see.",
    )
    return WorksheetLayout(
        (tests, _TOXICANT, qc_parts.other_grid("%")),
        settings=(Box("columns", "Columns for replicates", default="3"),),
        options=(common.GRUBBS_RISK,),
    )


def _build(reader: EntryReader) -> dict[str, Any]:
    document = {
        "tests": qc_parts.groups_of(reader, "tests"),
        "reference_toxicant": reader.column("reference_toxicant"),
        "other": qc_parts.others(reader),
    }
    return {key: value for key, value in document.items() if value}


def _entry_from(given: ToxicityInput) -> Entry:
    series = {
        "tests": series_of("rows", given.tests or []),
        "reference_toxicant": series_of("results", zip(given.reference_toxicant or [])),
        "other": qc_parts.others_entry(given.other),
    }
    return Entry(series=qc_parts.filled(series))


def _summarise(reader: EntryReader, key: str) -> SeriesFeedback | None:
    if key == "tests":
        return SeriesFeedback({"Tests": str(len(reader.rows(key)))})
    return qc_parts.results_summary(reader, key) if key == "reference_toxicant" else None


def _recognise(table: Table, entry: Entry, layout: WorksheetLayout) -> Placement | None:
    return by_usual_headings(table, entry, layout, _HEADINGS, widening=["tests"])


WORKSHEET = Worksheet(
    layout=_layout, build=_build, entry_from=_entry_from, summarise=_summarise, recognise=_recognise
)
