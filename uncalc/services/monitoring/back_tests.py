"""Whether an estimate's stated confidence holds, on its own data and on the laboratory's log."""

from dataclasses import replace
from typing import Any

import numpy as np

from uncalc.metrology.checks.back_test import back_test, back_test_each, stated_confidence
from uncalc.metrology.checks.coverage import BackTest
from uncalc.metrology.evaluation import Evaluation
from uncalc.models.estimates import Status
from uncalc.readers.table import Flags
from uncalc.reports.checks import Checks, own_checks
from uncalc.reports.presentation import TitledBackTest, get_presentation
from uncalc.services.estimates.detail import EstimateDetail
from uncalc.services.monitoring import later_results
from uncalc.services.monitoring.later_results import KINDS
from uncalc.services.qc_results.series import ResultSeries, results_of
from uncalc.worksheets.entry import Entry, Point
from uncalc.worksheets.worksheet import assess

# Each group left out costs a whole estimate. Up to this many results are left out singly.
MAX_GROUPS = 40


def checks_for(opened: EstimateDetail) -> Checks | None:
    if not (evaluation := opened.evaluation):
        return None
    checks, in_force = own_checks(evaluation), opened.estimate.status == Status.APPROVED
    spikes = get_presentation(evaluation.method.name).spikes(evaluation)
    if evaluation.method.apply is None:
        return checks
    held = results_of(opened.estimate.field, kinds=KINDS) if in_force or not spikes else {}
    kind = later_results.kind_to_test(evaluation, held)
    trials, remarks = dict(checks.trials), []
    if kind and not spikes and not opened.record:
        test = _left_out(opened, evaluation, held[kind])
        if test.n:
            trials["left-out"] = TitledBackTest(
                f"Each {KINDS[kind]} in the log, against an estimate that does not use it", test
            )
    if not trials and not in_force:
        remarks.append(
            "There are too few individual results with a known value to tell whether the confidence holds."
        )
    if in_force:
        end = later_results.data_end(opened.estimate, opened.entry)
        since = kind and later_back_test(
            evaluation, held[kind], later_results.later(held[kind], opened.estimate, end)
        )
        if kind and since and since.n:
            trials = {"since": TitledBackTest(f"The {KINDS[kind]}s analysed after {end}", since), **trials}
        else:
            remarks.append(
                f"The QC log has no results to test it on that were analysed after {end}, when its data end."
            )
    return replace(checks, trials=trials, remarks=remarks)


def later_back_test(evaluation: Evaluation[Any, Any], series: ResultSeries, chosen: Flags) -> BackTest:
    if spikes := get_presentation(evaluation.method.name).spikes(evaluation):
        return spikes.back_test(series.deviations[chosen].tolist())
    return back_test(evaluation, later_results.known_pairs(evaluation, series, chosen).values())


def _left_out(opened: EstimateDetail, evaluation: Evaluation[Any, Any], series: ResultSeries) -> BackTest:
    """Return the log's results of the estimate's period.

    One that it uses meets the estimate made without it.
    """
    chosen = np.ones(len(series), bool)
    if dates := later_results.dates_in(opened.entry):
        days = series.dates.astype("datetime64[D]")
        chosen = np.isnat(days) | ((days >= np.datetime64(dates[0])) & (days <= np.datetime64(dates[-1])))
    pairs = later_results.known_pairs(evaluation, series, chosen)
    points = [point for entered in opened.entry.series.values() for point in entered.points if point.origin]
    for point in points:
        if point.origin and point.excluded:
            pairs.pop(point.origin.result, None)
    used = sorted({point.origin.result for point in points if point.origin} & pairs.keys())
    without: dict[int, Evaluation[Any, Any] | None] = {}
    for start in range(min(len(used), MAX_GROUPS)):
        group = set(used[start::MAX_GROUPS])
        without |= dict.fromkeys(
            group, assess(evaluation.method.name, _without(opened.entry, group)).evaluation
        )
    cases = [(without.get(pk, evaluation), *pair) for pk, pair in pairs.items()]
    return back_test_each(cases, stated_confidence(evaluation))


def _without(entry: Entry, results: set[int]) -> Entry:
    def kept(point: Point) -> Point:
        return (
            point.model_copy(update={"excluded": "Left out"})
            if point.origin and point.origin.result in results
            else point
        )

    series = {key: s.model_copy(update={"points": [*map(kept, s.points)]}) for key, s in entry.series.items()}
    return entry.model_copy(update={"series": series})
