"""From a budget's entry to its input document, and back."""

import unicodedata
from typing import Any

from uncalc import limits
from uncalc.methods.budget.calculation.documents import BudgetInput, BudgetSource, MonteCarlo
from uncalc.methods.budget.calculation.sources import kind_of
from uncalc.methods.budget.worksheet.layout import CONVERSION, CORRELATIONS, sample_key, source_keys
from uncalc.quantities.units import has_true_zero
from uncalc.worksheets.entry import Entry, SeriesEntry, as_text, series_of
from uncalc.worksheets.entry_reader import EntryReader

_MIN_ROWS = {
    "readings": (2, "Enter two or more readings."),
    "calibration": (2, "Enter the standards and their responses."),
    "additions": (3, "Enter three or more portions."),
}
_MAX_SEED = 10**15
_NEVER_PERCENT = {
    "coverage_factor": "Give k itself, such as 2 for 95 %.",
    **dict.fromkeys(("sensitivity", "degrees_of_freedom", "counts", "time"), "This is not a percentage."),
}


def source_document(reader: EntryReader, key: str) -> dict[str, Any]:
    document, form = dict(reader.figures(key)), reader.form(key).key
    if document.pop("use", None) == "listed":
        document["sensitivity"] = 0
    if document.pop("shape", None) == "lognormal":
        document["distribution"] = "lognormal"
    if form == "readings":
        document["readings"] = reader.column(key)
    elif form == "calibration":
        curve = {
            name: document.pop(name) for name in ("fit", "weights", "reading_weight") if name in document
        }
        if curve.get("weights") == "given":
            curve["weights"] = reader.column(key, 2)
        x, y, readings = reader.column(key, 0), reader.column(key, 1), reader.column(sample_key(key))
        chosen = {name: value for name, value in curve.items() if value not in ("line", "none")}
        document["calibration"] = {"x": x, "y": y, "readings": readings, **chosen}
    elif form == "additions":
        document["calibration"] = {
            "x": reader.column(key, 0),
            "y": reader.column(key, 1),
            "standard_additions": True,
        }
    return document


def build(reader: EntryReader) -> dict[str, Any]:
    keys = [key for key in source_keys(reader.entry) if reader.has(key) or _has_sample(reader, key)]
    if not keys:
        reader.faults.append(reader.fault("Add a source, and give its figures."))
    if len(keys) > limits.BUDGET_SOURCES:
        message = f"There are {len(keys)} sources; the limit is {limits.BUDGET_SOURCES}."
        reader.faults.append(reader.fault(message))
    for position, key in enumerate(keys):
        _locate(reader, f"sources.{position}", key)
        _check_percent_signs(reader, key)
        fewest, message = _MIN_ROWS.get(reader.form(key).key, (0, ""))
        if len(reader.rows(key)) < fewest:
            reader.faults.append(reader.fault(message, key))
        elif reader.form(key).key == "calibration" and not _has_sample(reader, key):
            reader.faults.append(reader.fault("Enter the sample's readings.", sample_key(key), 0))
    document: dict[str, Any] = {"sources": [source_document(reader, key) for key in keys]}
    if reader.settings["model"]:
        document["model"] = reader.settings["model"]
        if reader.settings[CONVERSION.key] == "convert":
            document["convert_units"] = True
    if pairs := [row.values for row in reader.rows(CORRELATIONS)]:
        document["correlations"] = [{"between": [first, second], "r": r} for first, second, r in pairs]
    if reader.settings["trials"] != "none":
        seed = reader.settings["seed"]
        if not (0 <= seed <= _MAX_SEED and seed == int(seed)):
            reader.faults.append(reader.fault("Give a whole number of up to 15 digits.", key="seed"))
        document["monte_carlo"] = {"trials": int(reader.settings["trials"]), "seed": int(seed)}
    return document


def _check_percent_signs(reader: EntryReader, key: str) -> None:
    """Mark each percent sign that would be dropped, or would give an uncertainty with no meaning."""
    typed, figures = reader.entry.series[key].figures, reader.figures(key)
    for box in reader.form(key).figures:
        if "%" not in unicodedata.normalize("NFKC", typed.get(box.key, "")):
            continue
        if box.key in _NEVER_PERCENT:
            reader.faults.append(reader.fault(_NEVER_PERCENT[box.key], key, key=box.key))
        elif box.percent_of and not (figures["value"] and has_true_zero(figures.get("units", ""))):
            message = "A percentage of this value means nothing. Give the uncertainty in the value's units."
            reader.faults.append(reader.fault(message, key, key=box.key))


def _has_sample(reader: EntryReader, key: str) -> bool:
    return reader.form(key).key == "calibration" and reader.has(sample_key(key))


def _locate(reader: EntryReader, path: str, key: str) -> None:
    reader.locate(path, key)
    reader.locate(f"{path}.readings", key, 0)
    reader.locate(f"{path}.calibration.x", key, 0)
    reader.locate(f"{path}.calibration.y", key, 1)
    if reader.figures(key).get("weights") == "given":
        reader.locate(f"{path}.calibration.weights", key, 2)
    reader.locate(f"{path}.calibration.readings", sample_key(key), 0)


def entry_from(given: BudgetInput) -> Entry:
    series: dict[str, SeriesEntry] = {}
    for number, source in enumerate(given.sources, 1):
        series[f"s{number}"] = _series(source, equation=given.model is not None)
        if source.calibration and source.calibration.readings:
            series[sample_key(f"s{number}")] = series_of("readings", zip(source.calibration.readings))
    if given.correlations:
        series[CORRELATIONS] = series_of("pairs", [(*each.between, each.r) for each in given.correlations])
    settings = {"model": given.model} if given.model else {}
    if given.convert_units:
        settings[CONVERSION.key] = "convert"
    if given.monte_carlo:
        settings |= {key: as_text(getattr(given.monte_carlo, key)) for key in MonteCarlo.model_fields}
    return Entry(settings=settings, series=series)


def _series(source: BudgetSource, *, equation: bool) -> SeriesEntry:
    figures = source.model_dump(exclude={"readings", "calibration"})
    if equation and figures.pop("sensitivity") == 0:
        figures["use"] = "listed"
    kind = kind_of(source, "")
    if kind != "tolerance":
        figures["shape"] = figures.pop("distribution")
    if curve := source.calibration:
        figures |= curve.model_dump(include={"fit", "weights", "reading_weight"}, exclude_defaults=True)
        columns = [curve.x, curve.y]
        if isinstance(curve.weights, list):
            figures["weights"] = "given"
            columns.append(curve.weights)
        return series_of(
            "additions" if curve.standard_additions else kind, zip(*columns, strict=True), **figures
        )
    return series_of(kind, zip(source.readings or []), **figures)
