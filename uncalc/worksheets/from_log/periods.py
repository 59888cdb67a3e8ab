"""The usual period of a field's draft, for when nobody has chosen one."""

import datetime as dt
from dataclasses import replace
from typing import cast

import numpy as np

from uncalc.metrology.documents import Notice, note
from uncalc.metrology.qc_series import counted
from uncalc.readers.log.fields import FieldResults
from uncalc.readers.table import Indices

WANTED = 20
MAX_YEARS = 3
_RESTED_ON = ("LCS", "MIS")
_DAY = dt.timedelta(days=1)


def usual_period(
    field: FieldResults, today: dt.date, after: dt.date | None = None
) -> tuple[FieldResults, Notice]:
    """Return a field's results of the twelve months up to its last, and a note that says so.

    The period reaches back up to three years for 20 control samples and matrix spikes. With `after`, the end
    of the data of an estimate that no longer holds, it starts the next day. Undated results stay in, unless
    they could be among those data.
    """
    every = np.concatenate([np.zeros(0, np.int64), *field.series.values(), *field.left_out.values()])
    days = _days(field, every)
    if not after and (end := _end_of_one_year(days, today)):
        return field, note("period", f"From the QC log: the twelve months to {end}.")
    past = days[days <= np.datetime64(today)]
    if not len(past):
        return field, note("period", "From the QC log: all results, since none has a date in the past.")
    end = cast(dt.date, past.max().item())
    if after:
        start = after + _DAY
        said = (
            f"results from {start}, after the data of the estimate in force, which later results contradict."
        )
    else:
        year = _years_before(end, 1)
        start = min(year, _reach(field, end))
        said = f"the twelve months to {end}."
        if start < year:
            said = (
                f"{start} to {end}. It reaches back beyond twelve months, which had fewer than {WANTED} "
                "control samples or matrix spikes."
            )
    first, last = np.datetime64(start), np.datetime64(end)
    undated = np.isnat(days)
    counts = {
        "earlier result": int((days < first).sum()),
        "future-dated result": int((days > last).sum()),
        "undated result": int(undated.sum()) if after else 0,
    }
    if outside := [counted(n, noun) for noun, n in counts.items() if n]:
        said += f" Left out: {', '.join(outside)}."
    if undated.any() and not after:
        said += f" It includes {counted(int(undated.sum()), 'undated result')}."

    def within(series: dict[str, Indices]) -> dict[str, Indices]:
        kept = {}
        for kind, at in series.items():
            own = _days(field, at)
            inside = (own >= first) & (own <= last) if after else ~((own < first) | (own > last))
            if inside.any():
                kept[kind] = at[inside]
        return kept

    if outside:
        field = replace(field, series=within(field.series), left_out=within(field.left_out))
    return field, note("period", f"From the QC log: {said}")


def _days(field: FieldResults, at: Indices) -> np.typing.NDArray[np.datetime64]:
    return field.results.analysed[at].astype("datetime64[D]")


def _end_of_one_year(days: np.typing.NDArray[np.datetime64], today: dt.date) -> dt.date | None:
    """Return the last day, if all are dated and within the twelve months up to it. Most fields' are."""
    numbers = days.view(np.int64)
    if not len(numbers) or np.isnat(first := days[numbers.argmin()]):
        return None
    end: dt.date = days[numbers.argmax()].item()
    return end if end <= today and first.item() >= _years_before(end, 1) else None


def _years_before(end: dt.date, years: int) -> dt.date:
    """Return the first day of so many years that finish on `end`."""
    day = 28 if (end.month, end.day) == (2, 29) else end.day
    return end.replace(year=end.year - years, day=day) + _DAY


def _reach(field: FieldResults, end: dt.date) -> dt.date:
    """Return the day from which each series has 20 results, or all that it has in three years."""
    start, earliest = end, np.datetime64(_years_before(end, MAX_YEARS))
    for kind in _RESTED_ON & field.series.keys():
        days = _days(field, field.series[kind])
        wanted = WANTED - int(np.isnat(days).sum())
        days = days[(days >= earliest) & (days <= np.datetime64(end))]
        if wanted > 0 and len(days):
            start = min(start, days[-wanted:][0].item())
    return start
