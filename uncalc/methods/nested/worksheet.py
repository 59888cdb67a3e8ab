"""The nested approach's first page: the SOP's six columns, and the site's samples."""

from dataclasses import replace
from itertools import repeat
from statistics import median
from typing import Any

from uncalc.methods.nested.calculation import TERMS, NestedInput, summarise
from uncalc.methods.nested.calculation.documents import DuplicateStatistic, SeriesInput
from uncalc.methods.nested.calculation.result_notices import zero_recoveries
from uncalc.methods.nested.calculation.terms import DUPLICATES, LABORATORY, OTHER_KEYS, SERIES
from uncalc.metrology.rounding import fixed, percent
from uncalc.readers.sheet import find_sheet, looks_like_fractions, looks_like_recoveries
from uncalc.readers.table import Table
from uncalc.worksheets import common, qc_parts
from uncalc.worksheets.entry import Entry, SeriesEntry, as_text, series_of
from uncalc.worksheets.entry_reader import EntryReader
from uncalc.worksheets.feedback import Answer, EntryQuestion, SeriesFeedback
from uncalc.worksheets.layout import Box, Grid, SeriesForm, SeriesLayout, WorksheetLayout
from uncalc.worksheets.placement import Placement
from uncalc.worksheets.worksheet import Worksheet

_N = Box("n", "Number of results")
_SD = Box("sd", "Standard deviation, %")

_LABORATORY_FORMS = (
    SeriesForm(
        "deviations",
        "Deviations",
        (Box("deviations", "Deviation, %"),),
        help="The percent deviation from the true value: a recovery of 97 % is −3.",
    ),
    SeriesForm(
        "recoveries",
        "Recoveries",
        (Box("recoveries", "Recovery, %", spikes=True),),
        help="The percent recovery, such as 97.",
    ),
    SeriesForm(
        "measured",
        "Measured and true",
        (
            Box(
                "measured",
                "Measured",
                help="The result; for a matrix spike, less the unspiked result.",
                spikes=True,
            ),
            Box(
                "reference",
                "True",
                help="The true value or amount spiked. If it never changes, give it in the first row only.",
                fills_down=True,
            ),
        ),
    ),
    SeriesForm(
        "limits",
        "Control limits",
        figures=(Box("lower", "Lower limit, %"), Box("upper", "Upper limit, %"), _N),
        help="Your own control chart's 3-sigma recovery limits, not the method's acceptance limits.",
    ),
    SeriesForm(
        "sd",
        "Summary figures",
        figures=(_SD, Box("bias", "Bias, %", required=False), _N),
        help="The standard deviation and mean of the percent deviations. An empty bias counts as 0.",
    ),
)
_DUPLICATE_FORMS = (
    SeriesForm(
        "deviations",
        "Differences",
        (Box("deviations", "Difference, %"),),
        help="A pair's relative percent difference (RPD). Leave the column empty if you have no duplicates.",
    ),
    SeriesForm(
        "pairs",
        "Duplicate pairs",
        (Box("first", "First result"), Box("second", "Second result")),
        help="The two results of one pair, in the same units.",
    ),
    SeriesForm(
        "sd", "Summary figures", figures=(_SD, Box("n", "Number of pairs")), help="Figures worked out before."
    ),
)
_SITE_FORMS = (
    SeriesForm(
        "measured", "Results", (Box("measured", "Result"),), help="Ordinary samples from across one site."
    ),
    SeriesForm("sd", "Summary figures", figures=(_SD, _N), help="The results' relative standard deviation."),
)
_OTHER = replace(
    qc_parts.other_grid("%").series[0],
    title="Other",
    name="Other sources",
    help="What no QC series sees, such as sub-sampling. It is added to the routine figure (SOP 3.17).",
    optional=True,
)
_DAYS = {
    name: Box(
        f"days_{name}",
        f"Days on which {name} was analysed",
        required=False,
        help="For results with no dates. If it is empty, each is taken to be from a different day.",
    )
    for name in ("LCS", "MIS")
}
_ZERO = "A recovery of 0 may be a spike that was not detected. It is counted, and raises a warning."
_MASKED = "Rosner's test flags this as an outlier. It stays in unless you find a cause and exclude it."


def _series(name: str) -> SeriesLayout:
    forms = (
        _LABORATORY_FORMS if name in LABORATORY else _DUPLICATE_FORMS if name in DUPLICATES else _SITE_FORMS
    )
    term = TERMS[name]
    return SeriesLayout(name, name, forms, term.name, term.explanation, optional=name == "SFS")


LAYOUT = WorksheetLayout(
    grids=(
        Grid(
            "QC results",
            (*map(_series, SERIES), _OTHER),
            "The published Uncertainty Calculator procedure (the SOP) asks for 20 results in each of the "
            "first four columns; fewer than 7 are not used. "
            "You need control samples or matrix spikes. Leave empty what you do not have.",
        ),
    ),
    options=(
        *_DAYS.values(),
        Box(
            "duplicate_statistic",
            "Statistic for duplicates (FDS and CLS)",
            "choice",
            help="The SOP's runs about 15 % low when errors are normal. Neither changes the routine figures.",
            choices=(
                ("spreadsheet", "Standard deviation of the differences, as in the SOP"),
                ("pooled", "Pooled, as in the guidance's Equation E.13"),
            ),
        ),
        common.GRUBBS_RISK,
    ),
)


def _series_document(reader: EntryReader, name: str) -> dict[str, Any]:
    form, figures = reader.form(name), reader.figures(name)
    reader.locate(f"series.{name}", name)
    if form.key == "limits":
        document = {"limits": [figures["lower"], figures["upper"]], "n": figures["n"]}
    else:
        document = _results(reader, name) if form.columns else dict(figures)
    if name in _DAYS and (days := reader.settings[_DAYS[name].key]) is not None:
        document["days"] = days
    return document


def _results(reader: EntryReader, name: str) -> dict[str, Any]:
    """Return a series' results, with their dates and samples where any has one."""
    form = reader.form(name)
    columns: dict[str, list[Any]] = {box.key: reader.column(name, at) for at, box in enumerate(form.columns)}
    if form.key == "pairs":
        columns = {"pairs": [list(pair) for pair in zip(*columns.values(), strict=True)]}
    for at, key in enumerate(columns):
        reader.locate(f"series.{name}.{key}", name, None if key == "pairs" else at)
    about: dict[str, list[Any]] = {"dates": reader.dates(name), "samples": reader.samples(name)}
    return columns | {key: values for key, values in about.items() if any(values)}


def _build(reader: EntryReader) -> dict[str, Any]:
    document = {
        "series": {name: _series_document(reader, name) for name in SERIES if reader.has(name)},
        "duplicate_statistic": reader.settings["duplicate_statistic"],
    }
    if reader.settings["report"] != "sop":
        document["report"] = reader.settings["report"]
    if other := qc_parts.others(reader):
        document["other"] = other
    return document


def _entry_from(given: NestedInput) -> Entry:
    series = {OTHER_KEYS.get(key, key): _series_entry(each) for key, each in given.series.items()}
    if given.other:
        series[_OTHER.key] = qc_parts.others_entry(given.other)
    days = {box.key: as_text(given.series[name].days) for name, box in _DAYS.items() if name in given.series}
    settings = {"duplicate_statistic": given.duplicate_statistic, **days}
    return Entry(series=series).with_settings(settings)


def _series_entry(given: SeriesInput) -> SeriesEntry:
    if given.limits:
        return series_of("limits", lower=given.limits[0], upper=given.limits[1], n=given.n)
    if given.sd is not None:
        return series_of("sd", sd=given.sd, bias=given.bias, n=given.n)
    rows: list[tuple[Any, ...]]
    if given.pairs is not None:
        form, rows = "pairs", list(given.pairs)
    elif given.measured is not None:
        true = given.reference if isinstance(given.reference, list) else repeat(given.reference)
        form, rows = "measured", list(zip(given.measured, true, strict=False))
    else:
        form = "deviations" if given.recoveries is None else "recoveries"
        rows = list(zip(given.recoveries or given.deviations or []))
    confirmed = form if form in ("deviations", "recoveries") else None
    return series_of(form, rows, dates=given.dates, samples=given.samples, confirmed=confirmed)


def _summarise(reader: EntryReader, name: str) -> SeriesFeedback | None:
    if name == _OTHER.key:
        return None
    statistic: DuplicateStatistic = (
        "pooled" if reader.settings["duplicate_statistic"] == "pooled" else "spreadsheet"
    )
    document = _series_document(reader, name)
    found = summarise(name, document, statistic, qc_parts.risk_of(reader))
    remark = {"too_few": ", too few", "all_zero": ", not used"}.get(found.unused or "", "")
    figures = {
        "Results": f"{found.n}{remark}",
        "Std. dev., %": "" if found.sd is None else percent(found.sd),
        "Bias, %": "" if found.bias is None else fixed(found.bias),
        "Recovery, %": "" if found.recovery is None else fixed(found.recovery),
    }
    return SeriesFeedback(
        figures,
        qc_parts.flags(reader, name, found.outliers or ())
        | qc_parts.flags(reader, name, found.masked_outliers or (), _MASKED)
        | qc_parts.flags(reader, name, zero_recoveries(document.get("recoveries")), _ZERO),
    )


def _questions(reader: EntryReader) -> list[EntryQuestion]:
    """Return the questions to ask about what each series holds.

    Deviations taken for recoveries, or the reverse, give a bias that is wrong by 100.
    """
    questions = []
    for name in LABORATORY:
        form = reader.form(name).key
        if form not in ("deviations", "recoveries") or not reader.has(name) or not reader.is_sound(name):
            continue
        if reader.entry.series[name].figures.get("confirmed") == form:
            continue
        values = reader.column(name)
        confirmed = {"confirmed": form}
        answers: tuple[Answer, ...]
        if form == "deviations" and looks_like_recoveries(values):
            text = f"{name} is set to deviations, but its values lie near 100. Are they percent recoveries?"
            answers = Answer("Yes, recoveries", "recoveries"), Answer("No, deviations", form, confirmed)
        elif form == "deviations" and looks_like_fractions(values):
            text = (
                f"{name} is set to deviations, but its values lie closely round 1. If they are recoveries as "
                "fractions, such as 0.97, enter them as percentages and set the column to recoveries."
            )
            answers = (Answer("They are percent deviations", form, confirmed),)
        elif form == "recoveries" and median(values) < 10:
            text = (
                f"{name} is set to recoveries, but its values lie near 0. Are they percent deviations? "
                "If they are fractions, such as 0.97, enter them as percentages."
            )
            answers = (
                Answer("Yes, deviations", "deviations"),
                Answer("No, percent recoveries", form, confirmed),
            )
        else:
            continue
        questions.append(EntryQuestion(name, text, answers))
    return questions


def _recognise(table: Table, entry: Entry, layout: WorksheetLayout) -> Placement | None:
    if not (sheet := find_sheet(table)):
        return None
    placed = {}
    for name, cells in sheet.columns.items():
        series = layout.series[name]
        chosen = (
            series.forms[1] if name in sheet.headed_recovery and name in LABORATORY else series.form_in(entry)
        )
        form = chosen if len(chosen.columns) == 1 else series.forms[0]
        placed[name] = series_of(form.key, zip(cells), dates=sheet.dates[name], samples=sheet.samples[name])
    names = {"analyte": sheet.analyte, "matrix": sheet.matrix, "technology": sheet.technology}
    return Placement(placed, names, sheet.remarks)


WORKSHEET = Worksheet(
    layout=lambda entry: LAYOUT,
    build=_build,
    entry_from=_entry_from,
    summarise=_summarise,
    questions=_questions,
    recognise=_recognise,
)
