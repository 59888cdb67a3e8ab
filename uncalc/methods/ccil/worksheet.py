"""The first page of CCIL's protocol: a column for each kind of QC sample."""

from dataclasses import replace
from typing import Any

from uncalc.methods.ccil.calculation import CcilInput, steps
from uncalc.metrology.rounding import percent, significant
from uncalc.readers.table import Table
from uncalc.worksheets import common, qc_parts
from uncalc.worksheets.entry import Entry, as_text, series_of
from uncalc.worksheets.entry_reader import EntryReader
from uncalc.worksheets.feedback import SeriesFeedback
from uncalc.worksheets.layout import Box, Grid, SeriesForm, SeriesLayout, WorksheetLayout
from uncalc.worksheets.placement import Placement
from uncalc.worksheets.qc_headings import DUPLICATES, by_usual_headings
from uncalc.worksheets.qc_parts import PAIRS, RESULTS, flags
from uncalc.worksheets.worksheet import Worksheet

_LOW = ("low_spikes", "blanks")
_LOW_FORM = SeriesForm("results", "Results", (Box("result", "Result", non_detects=True),))
_REFERENCE = (
    Box("reference", "True value, for the bias", required=False, in_units=True),
    Box(
        "reference_standard",
        "Its standard uncertainty",
        required=False,
        in_units=True,
        percent_of="reference",
    ),
)
_QC = Grid(
    "QC results",
    (
        SeriesLayout(
            "low_spikes",
            "Low-level spikes",
            (_LOW_FORM,),
            help="Spikes at 1 to 5 times the detection limit, such as those of your MDL study.",
        ),
        SeriesLayout(
            "blanks",
            "Method blanks",
            (_LOW_FORM,),
            help="Raw readings over a year if you can, even those that are negative or under the MDL.",
        ),
        SeriesLayout(
            "duplicates",
            "Duplicates",
            (PAIRS,),
            help="Two results of one real sample; 100 pairs if you have them. Low pairs are left out for "
            "you.",
        ),
        SeriesLayout(
            "long_term",
            "Long-term QC",
            (replace(RESULTS, columns=(Box("result", "Result", spikes=True),), figures=_REFERENCE),),
            help="One reference material or method spike, well above the MDL, over many batches.",
        ),
        SeriesLayout(
            "replicates",
            "Replicates",
            (RESULTS,),
            "Replicates of one sample",
            "Only if you report this sample as their mean (Special Case 1).",
            optional=True,
        ),
    ),
    "Give low-level spikes or blanks (both is better), the long-term QC, and duplicates unless the whole "
    "sample is analysed. Each needs at least 7 results, all in the same units.",
)
_BLANK_CORRECTION = Box(
    "blank_correction",
    "Blank already subtracted from results",
    "choice",
    "Enter the blanks and low-level spikes uncorrected in any case (Step 2).",
    (("none", "None"), ("long_term", "The long-term mean blank"), ("batch", "Each batch's own blank")),
)
_INDEPENDENT = Box(
    "independent",
    "Long-term QC independent of calibration?",
    "choice",
    choices=(
        ("unknown", "Not answered"),
        ("yes", "Yes: a reference material, or spikes from a second source"),
        ("no", "No: spikes made from the calibration standards"),
    ),
)
_CALIBRATION = Box(
    "calibration_rsd",
    "RSD of the calibration standards, %",
    help="Such as a second-source check's, over a year (Step 4).",
    required=False,
)
_OPTIONS = (
    Box(
        "mdl",
        "Method detection limit (MDL)",
        required=False,
        help="If empty, 1.64 s₀ plus the blank.",
        in_units=True,
    ),
    _BLANK_CORRECTION,
    Box(
        "mdl_multiple",
        "Leave out pairs under this × MDL",
        default="10",
        help="Raise it for very precise tests.",
    ),
    common.GRUBBS_RISK,
)
_HEADINGS = {
    "low_spikes": r"(low(level)?|mdl)spikes?",
    "blanks": r"(method)?blanks?|mb",
    "duplicates": DUPLICATES,
    "long_term": r"longterm|lcs|crm|referencematerial|controlsample",
}


def _batch_keys(entry: Entry) -> list[str]:
    return [f"batch-{number}" for number in range(1, qc_parts.whole_setting(entry, "batches", 0, 1000) + 1)]


def _layout(entry: Entry) -> WorksheetLayout:
    keys = _batch_keys(entry)
    batches = Box(
        "batches",
        "Single batches of the long-term QC",
        "choice",
        "Optional. Their scatter is taken out of the long-term QC's, since duplicates hold it too (Step 4B).",
        (("0", "None"), *((str(n), str(n)) for n in range(1, max(6, len(keys)) + 1))),
    )
    grids = [_QC, qc_parts.other_grid("%")]
    if keys:
        series = tuple(SeriesLayout(key, f"Single batch {n}", (RESULTS,)) for n, key in enumerate(keys, 1))
        advice = (
            "At least 7 results from each batch. Use them only if your duplicates are not screened or rerun."
        )
        grids.insert(1, Grid("Single batches", series, advice, rows=8))
    asked = (_CALIBRATION,) if qc_parts.chosen(entry, _INDEPENDENT) == "no" else ()
    options = (*_OPTIONS, batches)
    return WorksheetLayout(tuple(grids), settings=(common.UNITS, _INDEPENDENT, *asked), options=options)


def _low(reader: EntryReader, key: str) -> list[float | str]:
    return ["ND" if isinstance(value, str) else value for value in reader.column(key)]


def _build(reader: EntryReader) -> dict[str, Any]:
    batches = [key for key in _batch_keys(reader.entry) if reader.has(key)]
    for position, key in enumerate(batches):
        reader.locate(f"single_batches.{position}", key)
    if batches:
        reader.locate("single_batches", batches[0])
    for box in _REFERENCE:
        reader.locate(box.key, "long_term")
    optional = {
        **{key: _low(reader, key) for key in _LOW},
        "duplicates": qc_parts.groups_of(reader, "duplicates"),
        "replicates": reader.column("replicates"),
        "single_batches": [reader.column(key) for key in batches],
        "other": qc_parts.others(reader),
        "mdl": reader.settings["mdl"],
        "blank_correction": None
        if (correction := reader.settings["blank_correction"]) == "none"
        else correction,
        "independent": {"yes": True, "no": False}.get(reader.settings["independent"]),
        "calibration_rsd": reader.settings.get("calibration_rsd"),
    }
    return {
        **{key: value for key, value in optional.items() if value not in (None, [])},
        "long_term": reader.column("long_term"),
        **reader.figures("long_term"),
        "mdl_multiple": reader.settings["mdl_multiple"],
    }


def _entry_from(given: CcilInput) -> Entry:
    batches = given.single_batches or []
    series = {
        **{key: series_of("results", zip(getattr(given, key) or [])) for key in (*_LOW, "replicates")},
        "duplicates": series_of("pairs", given.duplicates or []),
        "long_term": series_of(
            "results",
            zip(given.long_term),
            reference=given.reference,
            reference_standard=given.reference_standard,
        ),
        **{f"batch-{number}": series_of("results", zip(batch)) for number, batch in enumerate(batches, 1)},
        "other": qc_parts.others_entry(given.other),
    }
    independent = False if given.calibration_rsd is not None else given.independent
    settings = {
        "batches": len(batches) or None,
        "independent": {True: "yes", False: "no", None: None}[independent],
        "blank_correction": None if given.blank_correction == "none" else given.blank_correction,
        **given.model_dump(include={"mdl", "mdl_multiple", "calibration_rsd"}),
    }
    return Entry(series=qc_parts.filled(series)).with_settings({k: as_text(v) for k, v in settings.items()})


def _summarise(reader: EntryReader, key: str) -> SeriesFeedback | None:
    if key == "duplicates":
        return _duplicates_summary(reader)
    return None if key == "other" else qc_parts.results_summary(reader, key, relative=key not in _LOW)


def _duplicates_summary(reader: EntryReader) -> SeriesFeedback | None:
    """Summarise the duplicates.

    Which pairs count depends on the MDL, so this waits for the spikes or the blanks.
    """
    if not all(map(reader.is_sound, _LOW)) or reader.settings["mdl_multiple"] is None:
        return None
    risk = qc_parts.risk_of(reader)
    spikes, blanks = (steps.low_series(_low(reader, key), risk) for key in _LOW)
    near_zero = steps.near_zero(spikes, blanks, reader.settings["blank_correction"])
    mdl = reader.settings["mdl"] or steps.detection_limit(near_zero.s0, near_zero.blank)
    pairs = [row.values for row in reader.rows("duplicates")]
    if not (found := steps.duplicates(pairs, reader.settings["mdl_multiple"] * mdl, risk)):
        return None
    low = f"Left out: the pair's mean is zero or under the cutoff of {significant(found.cutoff)}."
    figures = {"Results": f"{found.n} of {len(pairs)} pairs"}
    if found.standard is not None:
        figures["RSD, %"] = percent(found.standard)
    marks = flags(reader, "duplicates", found.outliers) | flags(reader, "duplicates", found.left_out, low)
    return SeriesFeedback(figures, marks)


def _takes_result(entry: Entry) -> bool:
    points = entry.series["replicates"].points if "replicates" in entry.series else []
    return not any(point.cell(0) and not point.excluded for point in points)


def _recognise(table: Table, entry: Entry, layout: WorksheetLayout) -> Placement | None:
    return by_usual_headings(table, entry, layout, _HEADINGS)


WORKSHEET = Worksheet(
    layout=_layout,
    build=_build,
    entry_from=_entry_from,
    summarise=_summarise,
    recognise=_recognise,
    takes_result=_takes_result,
)
