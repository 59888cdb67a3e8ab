"""The first page of a statement: its sources of variability, its rates and its text."""

from typing import Any

from uncalc.methods.statement.calculation import RateEvidence, StatementInput
from uncalc.readers.table import Table
from uncalc.worksheets import qc_parts
from uncalc.worksheets.entry import Entry, SeriesEntry, series_of
from uncalc.worksheets.entry_reader import EntryReader
from uncalc.worksheets.layout import Box, Grid, SeriesForm, SeriesLayout, WorksheetLayout
from uncalc.worksheets.placement import Placement
from uncalc.worksheets.qc_headings import by_usual_headings
from uncalc.worksheets.worksheet import Worksheet

_KIND = Box(
    "kind",
    "Why there is no estimate",
    "choice",
    choices=(
        ("qualitative", "The test is qualitative"),
        ("reference_method", "The reference method states its uncertainty"),
    ),
)
TEXTS = {
    "qualitative": (
        Box("performance", "What validation and proficiency testing show", "paragraph", required=False),
        Box("claims", "What the manufacturer or the literature claims", "paragraph", required=False),
        Box("test_strains", "Test strains and their certificates", "paragraph", required=False),
    ),
    "reference_method": (
        Box("reference_method", "Reference method", "text", required=False),
        Box("acceptance_limits", "Its acceptance limits for bias and precision", "paragraph", required=False),
        Box("reporting", "Its form for reporting results", "paragraph", required=False),
        Box(
            "stated_uncertainty",
            "Its uncertainty, or its procedure for estimating it",
            "paragraph",
            required=False,
        ),
    ),
}
_ALL_TEXTS = [box for boxes in TEXTS.values() for box in boxes]
RATES = {"false_positive": "False positives", "false_negative": "False negatives"}
_SPECIFICATION = Box("specification", "Highest rate allowed, %, if any", required=False)
_STUDY = Box("source", "Source of the counts (optional)", "text", required=False)
_RATE_FORMS = (
    SeriesForm(
        "counts",
        "From your own tests",
        figures=(Box("errors", "Wrong results"), Box("n", "Out of"), _SPECIFICATION, _STUDY),
    ),
    SeriesForm(
        "stated",
        "As stated by others",
        figures=(Box("rate", "Rate, %"), Box("source", "Stated by", "text"), _SPECIFICATION),
    ),
)
_SOURCE = SeriesForm(
    "sources",
    "Sources",
    (Box("name", "Source", "text"), Box("control", "How it is controlled", "text", required=False)),
)
_GRIDS = (
    Grid(
        "Sources of variability",
        (SeriesLayout("sources", "Sources of variability", (_SOURCE,)),),
        "Such as sampling, media, incubation, reading the result and the analyst.",
        rows=8,
    ),
    Grid(
        "False-positive and false-negative rates",
        tuple(SeriesLayout(key, title, _RATE_FORMS) for key, title in RATES.items()),
        "From confirmation tests, the manufacturer or the literature.",
    ),
)


def _layout(entry: Entry) -> WorksheetLayout:
    """Return a statement's layout.

    Text written for the other kind stays in sight, since it is on the record.
    """
    own = TEXTS[qc_parts.chosen(entry, _KIND)]
    return WorksheetLayout(
        _GRIDS, settings=(_KIND, *(b for b in _ALL_TEXTS if b in own or entry.settings.get(b.key)))
    )


def _build(reader: EntryReader) -> dict[str, Any]:
    return {
        **{key: reader.settings[key] for key in reader.layout.boxes if reader.settings[key]},
        "sources": [
            {"name": row.values[0], "control": row.values[1] or ""} for row in reader.rows("sources")
        ],
        **{key: reader.figures(key) for key in RATES if reader.has(key)},
    }


def _rate_entry(given: RateEvidence | None) -> SeriesEntry:
    if given is None:
        return SeriesEntry()
    return series_of("counts" if given.rate is None else "stated", **given.model_dump())


def _entry_from(given: StatementInput) -> Entry:
    series = {
        "sources": series_of("sources", [(source.name, source.control) for source in given.sources]),
        **{key: _rate_entry(getattr(given, key)) for key in RATES},
    }
    texts = {box.key: getattr(given, box.key) for box in (_KIND, *_ALL_TEXTS)}
    return Entry(series=qc_parts.filled(series)).with_settings(texts)


def _recognise(table: Table, entry: Entry, layout: WorksheetLayout) -> Placement | None:
    return by_usual_headings(
        table,
        entry,
        layout,
        {},
        by_column={"sources": ("sources?|sourcesofvariability", "controls?|howitiscontrolled")},
    )


WORKSHEET = Worksheet(
    layout=_layout,
    build=_build,
    entry_from=_entry_from,
    recognise=_recognise,
    takes_result=lambda entry: False,
)
