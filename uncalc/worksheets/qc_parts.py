"""Pieces that the worksheets of several QC-based methods share."""

from collections.abc import Iterable, Sequence
from typing import Any

from uncalc.metrology import statistics
from uncalc.metrology.documents import Contribution
from uncalc.metrology.qc_series import pair_outliers
from uncalc.metrology.rounding import percent, significant
from uncalc.worksheets.entry import Entry, SeriesEntry, series_of
from uncalc.worksheets.entry_reader import EntryReader
from uncalc.worksheets.feedback import SeriesFeedback
from uncalc.worksheets.layout import Box, Grid, SeriesForm, SeriesLayout

OUTLIER = "Grubbs's test flags this as an outlier. It stays in unless you find a cause and exclude it."
RESULTS = SeriesForm("results", "Results", (Box("result", "Result"),))
PAIRS = SeriesForm("pairs", "Pairs", (Box("first", "First result"), Box("second", "Second result")))
_MAX_TYPED_COLUMNS = 50


def chosen(entry: Entry, box: Box) -> str:
    """Return a choice, for a layout to follow. Anything but one of its values gives the default."""
    text = entry.settings.get(box.key, "")
    return text if text in dict(box.choices) else box.text_or_default("")


def whole_setting(entry: Entry, key: str, default: int, most: int) -> int:
    text = entry.settings.get(key, "").strip()
    return min(int(text), most) if text.isascii() and text.isdigit() and len(text) < 6 else default


def widest_row(entry: Entry, series: str) -> int:
    points = entry.series[series].points if series in entry.series else []
    return max((at for point in points for at, cell in enumerate(point.cells, 1) if cell.strip()), default=0)


def group_columns(entry: Entry, series: str, label: str, default: int) -> tuple[Box, ...]:
    """As many columns as the setting `columns` asks for, and never so few that a value is out of sight."""
    width = max(2, whole_setting(entry, "columns", default, _MAX_TYPED_COLUMNS), widest_row(entry, series))
    return tuple(Box(f"column{at}", f"{label} {at}", required=False) for at in range(1, width + 1))


def groups_of(reader: EntryReader, series: str) -> list[list[Any]]:
    return [[value for value in row.values if value is not None] for row in reader.rows(series)]


def other_grid(unit: str, key: str = "other", suffix: str = "") -> Grid:
    form = SeriesForm(
        "other",
        "Sources",
        (
            Box("name", "Source", "text"),
            Box("standard", f"Standard uncertainty, {unit}", in_units=unit != "%"),
        ),
    )
    return Grid(
        f"Other sources of uncertainty{suffix}",
        (SeriesLayout(key, f"Other sources{suffix}", (form,)),),
        "Optional. List only what the data above do not already show, so that nothing is counted twice.",
        rows=2,
    )


def others(reader: EntryReader, key: str = "other") -> list[dict[str, Any]]:
    return [{"name": row.values[0], "standard": row.values[1]} for row in reader.rows(key)]


def others_entry(contributions: Sequence[Contribution]) -> SeriesEntry:
    return series_of("other", [(each.name, each.standard) for each in contributions])


def filled(series: dict[str, SeriesEntry]) -> dict[str, SeriesEntry]:
    return {key: entered for key, entered in series.items() if not entered.is_blank}


def risk_of(reader: EntryReader) -> float:
    risk = reader.settings["grubbs_risk"]
    return float(risk) if risk and 0 < risk <= 50 else 5


def flags(
    reader: EntryReader, series: str, positions: Iterable[int], remark: str = OUTLIER
) -> dict[int, str]:
    return {reader.rows(series)[position].index: remark for position in positions}


def results_summary(reader: EntryReader, series: str, *, relative: bool = True) -> SeriesFeedback:
    """Summarise a column of results. Non-detects are marked, and enter no figure."""
    column = reader.column(series)
    detected = [at for at, value in enumerate(column) if not isinstance(value, str)]
    values = [column[at] for at in detected]
    figures = {"Results": str(len(values))}
    if len(values) > 1:
        mean, sd = statistics.mean(values), statistics.standard_deviation(values)
        figures |= {"Mean": significant(mean, 4), "Std. dev.": significant(sd, 3)}
        if relative and mean:
            figures["RSD, %"] = percent(100 * sd / abs(mean))
    outliers = [detected[at] for at in statistics.grubbs_outliers(values, risk_of(reader))]
    undetected = set(range(len(column))) - set(detected)
    remark = "A non-detect is left out. Enter the instrument's raw reading if you have it."
    return SeriesFeedback(
        figures, flags(reader, series, outliers) | flags(reader, series, undetected, remark)
    )


def pairs_summary(reader: EntryReader, series: str, *, relative: bool) -> SeriesFeedback:
    pairs = {at: row.values for at, row in enumerate(reader.rows(series)) if not relative or sum(row.values)}
    differences = [
        statistics.relative_percent_difference(a, b) if relative else a - b for a, b in pairs.values()
    ]
    figures = {"Results": f"{len(pairs)} pairs"}
    if pairs:
        pooled = statistics.pooled_from_differences(differences)
        figures |= {"RSD, %": percent(pooled)} if relative else {"Std. dev.": significant(pooled, 3)}
    positions = list(pairs)
    outliers = [positions[at] for at in pair_outliers(differences, risk_of(reader))]
    return SeriesFeedback(figures, flags(reader, series, outliers))
