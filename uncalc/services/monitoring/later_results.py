"""Which of the log's results came after an estimate's data, and what became of those behind it."""

from dataclasses import dataclass, fields
from datetime import UTC, date, timedelta

import numpy as np
from django.utils import timezone

from uncalc.metrology.qc_series import counted
from uncalc.metrology.wording import listed
from uncalc.models.estimates import Estimate
from uncalc.models.log import QCResult
from uncalc.readers.table import Flags
from uncalc.services.bulk import batches
from uncalc.services.qc_results.result_set import QCResultSet
from uncalc.services.qc_results.series import ResultSeries, series_at
from uncalc.worksheets.entry import Entry

# Those that say most about a real sample come first.
KINDS = {
    "MIS": "matrix spike",
    "proficiency": "proficiency sample",
    "reference_material": "reference material result",
    "LCS": "control sample",
    "lab_duplicate": "laboratory duplicate",
    "low_spike": "low-level spike",
    "blank": "blank",
    "ICV": "second-source check",
    "ICS": "calibration standard",
    "FDS": "field-split duplicate",
    "CLS": "co-located duplicate",
}
# A last day this long after the one before may be mistyped, so the data are not taken to run up to it.
MAX_LAST_GAP = timedelta(days=31)


@dataclass(frozen=True)
class LaterResults:
    end: date
    """The last day of the estimate's data."""
    series: dict[str, ResultSeries]
    """For each kind that has any. A spike that was not detected, and such a blank, have NaN for figures."""


def dates_in(entry: Entry) -> list[date]:
    """Return when the points that came from the log were analysed."""
    texts = {point.origin.date for series in entry.series.values() for point in series.points if point.origin}
    return sorted({date.fromisoformat(text[:10]) for text in texts if text})


def data_end(estimate: Estimate, entry: Entry) -> date:
    """Return the last day of an estimate's data, which one mistyped date does not move.

    Typed results with no dates may be the very ones that the log holds, so they end when entered.
    """
    if not (days := dates_in(entry)):
        typed = {point.day for series in entry.series.values() for point in series.points if any(point.cells)}
        days = [] if "" in typed else sorted(map(date.fromisoformat, typed))
    approved = timezone.localdate(estimate.record.approved_at)
    days = [day for day in days if day <= approved]
    if len(days) > 1 and days[-1] - days[-2] > MAX_LAST_GAP:
        days.pop()
    return days[-1] if days else timezone.localdate(estimate.created_at)


def results_in(entry: Entry) -> dict[int, bool]:
    """Return, for each of the log's results that the entry holds, whether it is used."""
    points = (point for series in entry.series.values() for point in series.points)
    return {point.origin.result: not point.excluded for point in points if point.origin}


def field_series(result_set: QCResultSet, estimate: Estimate) -> dict[str, ResultSeries]:
    """Return each kind of result that serves an estimate's field, with the spikes that were not detected."""
    found = result_set.for_field(estimate.field)
    series = {}
    for kind in KINDS:
        parts = [each[kind] for each in (found.series, found.undetected) if kind in each]
        if parts:
            at = np.sort(np.concatenate(parts))
            series[kind] = one = series_at(result_set, kind, at)
            failed = np.isin(at, found.undetected.get(kind, ())) | result_set.results.non_detect[at]
            one.measured[failed] = one.deviations[failed] = np.nan
    return series


def later_results(result_set: QCResultSet, estimate: Estimate, entry: Entry) -> LaterResults:
    """Return those analysed after the estimate's data end or, having no date, imported after its approval."""
    end, own = data_end(estimate, entry), list(results_in(entry))
    approved = np.datetime64(estimate.record.approved_at.astimezone(UTC).replace(tzinfo=None))
    later = {}
    for kind, series in field_series(result_set, estimate).items():
        after = series.dates.astype("datetime64[D]") > np.datetime64(end)
        chosen = np.where(np.isnat(series.dates), series.imported > approved, after)
        if (chosen := chosen & ~np.isin(series.ids, own)).any():
            later[kind] = taken(series, chosen)
    return LaterResults(end, later)


def taken(series: ResultSeries, chosen: Flags) -> ResultSeries:
    columns = {each.name: getattr(series, each.name) for each in fields(series) if each.name != "units"}
    units = [name for name, kept in zip(series.units, chosen.tolist(), strict=True) if kept]
    return ResultSeries(**{name: column[chosen] for name, column in columns.items()}, units=units)


class ResultStates:
    """Which results the log still holds and uses."""

    def __init__(self, result_set: QCResultSet) -> None:
        self._held = set(result_set.ids.tolist())
        # An undetected spike, or a result with no true value, is left out too, yet an estimate may hold it.
        self._excluded: set[int] = set()
        for pks in batches(result_set.ids[result_set.results.left_out.each(bool)].tolist()):
            self._excluded.update(
                QCResult.objects.filter(pk__in=pks).exclude(excluded="").values_list("pk", flat=True)
            )

    def changes_to(self, entry: Entry) -> str:
        """Return a sentence on the results that an estimate uses and the log no longer does, if any."""
        used = {pk for pk, is_used in results_in(entry).items() if is_used}
        counts = {"excluded": len(used & self._excluded), "corrected or removed": len(used - self._held)}
        clauses = [f"{n:,} {'has' if n == 1 else 'have'} been {what}" for what, n in counts.items() if n]
        if not clauses:
            return ""
        return f"Of the {counted(len(used), 'QC result')} behind this estimate, {listed(clauses)} in the log."
