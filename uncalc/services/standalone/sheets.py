"""A sheet's columns as the series of a nested input document."""

import statistics
from typing import Any, Literal

from uncalc.errors import InputError, Problem
from uncalc.readers import sheet as sheets
from uncalc.readers.log.codes import RECOVERY_SERIES
from uncalc.readers.numbers import DecimalMark
from uncalc.worksheets.log_selection import DraftOptions

Values = Literal["recoveries", "deviations"]


def sheet_series(
    sheet: sheets.Sheet, period: DraftOptions, values: Values | None, mark: DecimalMark | None
) -> tuple[dict[str, dict[str, Any]], list[str]]:
    """Return the series, with their dates and samples, and remarks on how they were read."""
    series, remarks, suspects = {}, list(sheet.remarks), []
    for name, numbers in _numbers(sheet, mark).items():
        if not (rows := _rows_in(sheet, name, list(numbers), period, remarks)):
            continue
        figures, form = [numbers[row] for row in rows], "measured" if name == "SFS" else "deviations"
        if name in RECOVERY_SERIES:
            fractions = sheets.looks_like_fractions(figures)
            if fractions or sheets.looks_like_recoveries(figures) or name in sheet.headed_recovery:
                suspects.append(name)
            if values == "recoveries":
                form = "recoveries"
                if fractions:
                    figures = [100 * value for value in figures]
                    remarks.append(f"{name} lies near 1, and was read as recoveries with 1 for 100 %.")
                elif statistics.median(figures) <= 10:
                    message = f"The values of {name} lie near 0, and cannot be recoveries in percent."
                    raise InputError.at(sheet.table.place(), message)
        labels: dict[str, list[Any]] = {
            "dates": [sheet.dates[name][row] or None for row in rows],
            "samples": [sheet.samples[name][row] for row in rows],
        }
        series[name] = {form: figures} | {
            key: each for key, each in labels.items() if any(each) and name != "SFS"
        }
    if suspects and not values:
        raise InputError.at(
            sheet.table.place(),
            f"The values of {', '.join(suspects)} look like recoveries, and not like percent deviations. "
            "Give --values recoveries or --values deviations to say which they are.",
        )
    return series, remarks


def _numbers(sheet: sheets.Sheet, mark: DecimalMark | None) -> dict[str, dict[int, float]]:
    try:
        return sheet.numbers_by_row(mark)
    except InputError as error:
        advice = " Give --decimal-mark point or --decimal-mark comma."
        raise InputError(
            Problem(each.place, each.message + advice * ("decimal mark" in each.message))
            for each in error.problems
        ) from None


def _rows_in(
    sheet: sheets.Sheet, name: str, rows: list[int], period: DraftOptions, remarks: list[str]
) -> list[int]:
    """Return a series' rows of the period. Without a date for each, the last rows are the latest."""
    days = sheet.dates[name]
    if period.start or period.end:
        if not any(map(any, sheet.dates.values())):
            raise InputError.at(
                sheet.table.place(), "This sheet has no column of dates, which --from and --to need."
            )
        if undated := sum(not days[row] for row in rows):
            remarks.append(f"Results of {name} with no date are in no period: {undated:,}.")
        first, last = str(period.start or "0"), str(period.end or "9")
        rows = [row for row in rows if first <= days[row] <= last]
    if period.latest:
        by_date = sorted(rows, key=days.__getitem__) if all(days[row] for row in rows) else rows
        rows = sorted(by_date[-period.latest :])
    return rows
