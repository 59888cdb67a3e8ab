"""Preparing an entry for storage."""

from uncalc.worksheets import log_selection
from uncalc.worksheets.entry import Entry, Point, SeriesEntry


def tidied(entry: Entry) -> Entry:
    """Return the entry without empty texts and trailing blanks, so that merely visiting a cell changes
    nothing.
    """
    series = {
        key: SeriesEntry(form=entered.form, figures=_filled(entered.figures), points=_trimmed(entered.points))
        for key, entered in entry.series.items()
    }
    kept = {key: entered for key, entered in series.items() if entered.form or not entered.is_blank}
    return Entry(settings=_filled(entry.settings), series=kept)


def _filled(texts: dict[str, str]) -> dict[str, str]:
    return {key: text.strip() for key, text in texts.items() if text.strip()}


def _trimmed(points: list[Point]) -> list[Point]:
    trimmed = []
    for point in points:
        cells = _cells(point)
        if cells == point.cells and cells:
            trimmed.append(point)
        else:
            trimmed.append(point.model_copy(update={"cells": cells}) if cells else Point())
    while trimmed and not trimmed[-1].cells:
        trimmed.pop()
    return trimmed


def _cells(point: Point) -> list[str]:
    cells = [cell.strip() for cell in point.cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def with_origins_of(stored: Entry, entry: Entry) -> Entry:
    """Return the entry, keeping an origin only where the stored one has it with the same form and figures.

    A point that was retyped is no longer the log's, whatever the browser says. How the data were
    selected stays as it was stored, for as long as any of them is left.
    """
    checked = entry.model_copy(deep=True)
    for key, entered in checked.series.items():
        before = stored.series.get(key)
        points = before.points if before and before.form == entered.form else []
        known = {point.origin.result: point for point in points if point.origin}
        for point in entered.points:
            same = known.pop(point.origin.result, None) if point.origin else None
            point.origin = same.origin if same and _cells(same) == _cells(point) else None
    checked.settings.pop(log_selection.SETTING, None)
    if checked.is_from_log and log_selection.SETTING in stored.settings:
        checked.settings[log_selection.SETTING] = stored.settings[log_selection.SETTING]
    return checked
