"""The reproducibility-and-bias method: between its first page and its input document."""

from typing import Any

from uncalc.methods.nordtest.calculation import NordtestInput, data_by_range
from uncalc.methods.nordtest.calculation.components import reference_standard
from uncalc.methods.nordtest.calculation.documents import RangeData, ReferenceComparison
from uncalc.methods.nordtest.worksheet_layout import basis_in, key_in, layout, range_count
from uncalc.names import name_key
from uncalc.readers.table import Table
from uncalc.worksheets import qc_parts
from uncalc.worksheets.entry import Entry, SeriesEntry, series_of
from uncalc.worksheets.entry_reader import EntryReader
from uncalc.worksheets.feedback import SeriesFeedback
from uncalc.worksheets.layout import WorksheetLayout
from uncalc.worksheets.placement import Placement
from uncalc.worksheets.qc_headings import DUPLICATES, by_usual_headings
from uncalc.worksheets.worksheet import Worksheet

_SERIES_OF = {
    "control": "control",
    "control_sd": "control",
    "published": "control",
    "duplicates": "duplicates",
    "between_batch_sd": "between",
    "reference_material": "bias",
    "reference_material.results": "bias",
    "comparisons": "bias",
    "other": "other",
}
_COMPARISON = (
    "yourresult|labresult|result",
    "(reference|assigned|certified)(value)?",
    "(its|reference)?standarduncertainty",
    "name|round",
)
_PROFICIENCY = (
    *_COMPARISON[:2],
    "sr|(therounds)?sr|reproducibility(sd)?",
    "participants|labs|n",
    "name|round",
)
_HEADINGS = {"control": r"controls?|lcs", "duplicates": DUPLICATES}


def _range_document(reader: EntryReader, number: int, at: str) -> dict[str, Any]:
    for path, name in _SERIES_OF.items():
        reader.locate(at + path, key_in(number, name))
    reader.locate(at + "controls", key_in(number, "control"), by_row=False)
    control, pairs, between, bias, other = (
        key_in(number, name) for name in ("control", "duplicates", "between", "bias", "other")
    )
    document: dict[str, Any] = {
        "basis": basis_in(reader.entry, number),
        "control": reader.column(control),
        "duplicates": qc_parts.groups_of(reader, pairs),
        "between_batch_sd": reader.figures(between).get("sd"),
        "other": qc_parts.others(reader, other),
    }
    if reader.form(control).key == "several":
        document["controls"] = _controls(reader, control, document.pop("control"))
    elif reader.form(control).key == "published":
        document["published"] = reader.figures(control)
    else:
        document["control_sd"] = reader.figures(control).get("sd")
    form = reader.form(bias)
    if form.key in ("comparisons", "proficiency"):
        robust = {"robust": True} if reader.figures(bias).get("consensus") == "robust" else {}
        document["comparisons"] = [
            {box.key: value for box, value in zip(form.columns, row.values, strict=True) if value is not None}
            | robust
            for row in reader.rows(bias)
        ]
    elif reader.has(bias):
        results = {"results": reader.column(bias)} if form.columns else {}
        document["reference_material"] = {**reader.figures(bias), **results}
    return {key: value for key, value in document.items() if value not in (None, [], {})}


def _controls(reader: EntryReader, key: str, results: list[float]) -> list[dict[str, Any]]:
    """Return a series for each name, whatever its case and spacing."""
    series: dict[str, dict[str, Any]] = {}
    for result, name in zip(results, reader.column(key, 1), strict=True):
        series.setdefault(name_key(name), {"name": name, "results": []})["results"].append(result)
    for row in reader.rows(key):
        if len(series[name_key(row.values[1])]["results"]) < 2:
            message = "This is that sample's only result. A standard deviation needs at least 2."
            reader.faults.append(reader.fault(message, key, row.index, 1))
    return list(series.values())


def _build(reader: EntryReader) -> dict[str, Any]:
    if not (count := range_count(reader.entry)):
        return _range_document(reader, 1, "")
    ranges = []
    for position in range(count):
        key = key_in(position + 1, "range")
        reader.locate(f"ranges.{position}", key)
        if not reader.has(key):
            reader.faults.append(reader.fault("Give at least one end of the range.", key, key="low"))
        ranges.append({**reader.figures(key), **_range_document(reader, position + 1, f"ranges.{position}.")})
    return {"ranges": ranges}


def _comparisons_entry(comparisons: list[ReferenceComparison]) -> SeriesEntry:
    """Return proficiency rounds as they were printed, unless they are mixed with other comparisons."""
    if not all(c.participants for c in comparisons) or len({c.robust for c in comparisons}) != 1:
        return series_of(
            "comparisons", [(c.result, c.reference, reference_standard(c), c.name) for c in comparisons]
        )
    rows = [
        (c.result, c.reference, sd, c.participants, c.name)
        for c in comparisons
        for sd in [
            c.reproducibility_sd
            if c.reproducibility_rsd is None
            else c.reproducibility_rsd * abs(c.reference) / 100
        ]
    ]
    return series_of("proficiency", rows, consensus="robust" if comparisons[0].robust else None)


def _range_entry(data: RangeData) -> dict[str, SeriesEntry]:
    series = {
        "control": series_of("results", zip(data.control or [])),
        "duplicates": series_of("pairs", data.duplicates or []),
        "between": series_of("sd", sd=data.between_batch_sd),
        "bias": _comparisons_entry(data.comparisons or []),
        "other": qc_parts.others_entry(data.other),
    }
    if data.bounded:
        series["range"] = series_of("range", low=data.low, high=data.high, basis=data.basis)
    if data.controls:
        series["control"] = series_of("several", [(x, c.name) for c in data.controls for x in c.results])
    if data.control_sd is not None:
        series["control"] = series_of("sd", sd=data.control_sd)
    if data.published:
        series["control"] = series_of("published", **data.published.model_dump())
    if material := data.reference_material:
        form = "material" if material.results else "summary"
        series["bias"] = series_of(
            form, zip(material.results or []), **material.model_dump(exclude={"results"})
        )
    return qc_parts.filled(series)


def _entry_from(given: NordtestInput) -> Entry:
    ranges = data_by_range(given)
    return Entry(
        settings={"ranges": str(len(ranges))} if ranges[0].bounded else {"basis": ranges[0].basis},
        series={
            key_in(number, name): entered
            for number, data in enumerate(ranges, 1)
            for name, entered in _range_entry(data).items()
        },
    )


def _summarise(reader: EntryReader, key: str) -> SeriesFeedback | None:
    form = reader.form(key).key
    relative = basis_in(reader.entry, int(key.partition("-")[2] or 1)) == "relative"
    if form in ("results", "material"):
        return qc_parts.results_summary(reader, key, relative=relative)
    return qc_parts.pairs_summary(reader, key, relative=relative) if form == "pairs" else None


def _recognise(table: Table, entry: Entry, page: WorksheetLayout) -> Placement | None:
    """Place a table's columns. With several ranges, only a heading that names its range can be placed."""
    if range_count(entry) > 1:
        return by_usual_headings(table, entry, page, {})
    by_column = {"comparisons": _COMPARISON, "proficiency": _PROFICIENCY}
    if (form := page.series["bias"].form_in(entry).key) not in by_column:
        return by_usual_headings(table, entry, page, {**_HEADINGS, "bias": "crm|referencematerial"})
    placement = by_usual_headings(table, entry, page, _HEADINGS, by_column={"bias": by_column[form]})
    # A column headed "Result" is a comparison's only beside its reference values.
    bias = placement.series.get("bias") if placement else None
    if bias and any(point.cell(1) for point in bias.points):
        return placement
    return by_usual_headings(table, entry, page, _HEADINGS)


WORKSHEET = Worksheet(
    layout=layout, build=_build, entry_from=_entry_from, summarise=_summarise, recognise=_recognise
)
