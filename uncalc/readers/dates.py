"""Dates and times. Whether the day or the month comes first is decided for a column, never for a cell."""

from __future__ import annotations

import datetime as dt
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from uncalc.readers.names import words
from uncalc.readers.numbers import is_missing
from uncalc.readers.table import quoted

DateOrder = Literal["month-first", "day-first"]
Moments = NDArray[np.datetime64]

_EPOCH = dt.date(1970, 1, 1).toordinal()
_WORKBOOK_EPOCH = 25_569
_DAY = 86_400
_NO_TIME = np.iinfo(np.int64).min
_MONTH_NAMES = (
    "january januar janvier enero, february februar fevrier febrero, march marz mrz mars marzo, "
    "april avril abril, "
    "may mai mayo, june juni juin junio, july juli juillet julio, august aout agosto, "
    "september septembre septiembre, october oktober octobre octubre, november novembre noviembre, "
    "december dezember decembre diciembre"
)
_MONTHS = {
    name[:length]: number
    for number, names in enumerate(_MONTH_NAMES.split(", "), 1)
    for name in names.split()
    for length in (3, 4, 20)
    if name[:length] != "jui"
}
_WEEKDAY = re.compile(r"(?i)^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_ISO = re.compile(r"(?:(?:19|20)\d\d-\d\d-\d\d(?:[ T]\d\d:\d\d(?::\d\d)?)?\n)*+", re.ASCII)
_BEFORE_TIME = re.compile(r"(?:,? +(?:at )?|T|(?<=\d{4}):)(?=\d\d?:\d\d)")
_TIME = re.compile(
    r"(\d\d?):(\d\d)(?::(\d\d)(?:[.,]\d+)?)?\s?(?:([ap])\.?m\.?)?\s?(?:z|utc|gmt|[a-z]{1,2}[sd]t)?\s?"
    r"(?:[+-]\d\d(?::?\d\d)?)?"
)


class _Day(NamedTuple):
    """Seconds from 1970 with each order. None where the text cannot be read in that order."""

    month_first: int | None = None
    day_first: int | None = None


@dataclass(frozen=True)
class DateColumn:
    values: Moments
    """To the second, as the laboratory's clock showed. NaT for a cell that is missing or a problem."""
    problems: dict[int, str]
    undecided: list[int]
    """Cells such as 01/02/2024 that nothing settles. They are read month first meanwhile."""
    order: DateOrder | None = None


def _seconds(year: int, month: int, day: int) -> int | None:
    if year < 100:
        year += 2000 if year < 70 else 1900
    try:
        return (dt.date(year, month, day).toordinal() - _EPOCH) * _DAY if 1900 <= year < 2200 else None
    except ValueError:
        return None


@lru_cache(maxsize=20_000)
def _day(text: str) -> _Day:
    if match := re.fullmatch(r"(\d\d?) ?([-/. ]) ?(\d\d?) ?\2 ?(\d\d|[12]\d{3})", text):
        first, second, year = int(match[1]), int(match[3]), int(match[4])
        return _Day(_seconds(year, first, second), _seconds(year, second, first))
    seconds = None
    if match := re.fullmatch(r"([12]\d{3})[-/.](\d\d?)[-/.](\d\d?)", text) or re.fullmatch(
        r"([12]\d{3})(\d\d)(\d\d)", text
    ):
        seconds = _seconds(*map(int, match.groups()))
    elif re.fullmatch(r"[2-6]\d{4}(?:[.,]\d+)?", text):
        seconds = round((float(text.replace(",", ".")) - _WORKBOOK_EPOCH) * _DAY)
    else:
        plain = re.sub(r"(?<=\d)(?:st|nd|rd|th)\b|\b(?:of|de)\b", "", " ".join(words(_WEEKDAY.sub("", text))))
        names, figures = re.findall(r"[^\d ]+", plain), re.findall(r"\d+", plain)
        if len(names) == 1 and names[0] in _MONTHS and len(figures) == 2:
            day, year_text = figures[::-1] if len(figures[0]) == 4 else figures
            if len(day) <= 2 and len(year_text) in (2, 4):
                seconds = _seconds(int(year_text), _MONTHS[names[0]], int(day))
    return _Day(seconds, seconds)


@lru_cache(maxsize=100_000)
def read_time(text: str) -> int | None:
    """Return seconds from midnight, from 14:05, 2:05 PM, 1405 or a workbook's fraction of a day."""
    if re.fullmatch(r"0[.,]\d+", text):
        return round(float(text.replace(",", ".")) * _DAY)
    if re.fullmatch(r"\d{1,4}", text):
        text = f"{int(text) // 100}:{int(text) % 100:02}"
    if not (match := _TIME.fullmatch(text.lower())):
        return None
    hour, minute, second = (int(part or 0) for part in match.groups()[:3])
    if hour > (12 if match[4] else 23) or minute > 59 or second > 59:
        return None
    if match[4]:
        hour = hour % 12 + 12 * (match[4] == "p")
    return 3600 * hour + 60 * minute + second


def split_time(text: str) -> tuple[str, str]:
    """Return the date and the time of day in a cell."""
    day, _, time = text.partition(" ")
    if len(day) >= 8 and ":" in time[1:3] and ":" not in day:
        return day, time
    day, *rest = _BEFORE_TIME.split(text[:100], maxsplit=1)
    return day, "".join(rest)


def decide_date_order(cells: Iterable[str]) -> DateOrder | None:
    """Return the order that most of these cells prove. Failing that, dates with dots have the day first."""
    days = {split_time(text)[0] for text in cells if text[4:5] != "-" or text[2:3] == "-"}
    votes: Counter[DateOrder] = Counter(
        "month-first" if day.day_first is None else "day-first"
        for day in map(_day, days)
        if (day.month_first is None) != (day.day_first is None)
    )
    if votes:
        return votes.most_common(1)[0][0]
    return "day-first" if any(re.fullmatch(r"\d\d?\. ?\d\d?\. ?\d{2,4}", day) for day in days) else None


def read_dates(cells: Sequence[str], order: DateOrder | None = None) -> DateColumn:
    if _ISO.fullmatch("\n".join(filter(None, cells)) + "\n"):
        try:
            return DateColumn(np.array(cells, "datetime64[s]"), {}, [])
        except ValueError:
            pass
    order = order or decide_date_order(cells)
    values, problems, undecided = [], {}, []
    for position, text in enumerate(cells):
        day_text, time_text = split_time(text)
        day, time = _day(day_text), read_time(time_text) if time_text else 0
        seconds = day.day_first if order == "day-first" else day.month_first
        if seconds is not None and time is not None:
            values.append(seconds + time)
            if order is None and day.month_first != day.day_first:
                undecided.append(position)
            continue
        values.append(_NO_TIME)
        if time is not None and day != _Day():
            problems[position] = f"{quoted(text)} is not {order}, as the other dates are. Write all alike."
        elif not is_missing(text):
            problems[position] = (
                f"{quoted(text)} is not a date. Write it like 2024-03-31 or 2024-03-31 14:05."
            )
    return DateColumn(np.array(values, np.int64).view("datetime64[s]"), problems, undecided, order)
