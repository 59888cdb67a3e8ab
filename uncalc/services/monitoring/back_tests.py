"""Whether an estimate's stated confidence holds, on its own data and on the laboratory's log."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from uncalc.errors import InputError
from uncalc.metrology.applicability import caution_level, is_outside
from uncalc.metrology.checks import back_test as checks
from uncalc.metrology.checks.comparison import SeriesStatistics
from uncalc.metrology.checks.coverage import BackTest
from uncalc.metrology.evaluation import Evaluation
from uncalc.metrology.qc_series import counted
from uncalc.metrology.wording import listed
from uncalc.models.estimates import Status
from uncalc.quantities import units
from uncalc.readers.log import codes
from uncalc.readers.table import Flags, Floats
from uncalc.reports.checks import Checks, own_checks
from uncalc.reports.presentation import Scatter, TitledBackTest, get_presentation
from uncalc.services.estimates.detail import EstimateDetail
from uncalc.services.monitoring.later_results import (
    KINDS,
    LaterResults,
    dates_in,
    field_series,
    later_results,
    taken,
)
from uncalc.services.qc_results.result_set import QCResultSet
from uncalc.services.qc_results.series import ResultSeries
from uncalc.worksheets.entry import Entry, Point
from uncalc.worksheets.worksheet import assess

# Each group left out costs a whole estimate. Up to this many results are left out singly.
MAX_GROUPS = 40
# An estimate's own period is tested on the first of these that has enough results, or else on the fullest.
_OWN_PERIOD_KINDS = ("MIS", "proficiency", "reference_material", "LCS")
_ENOUGH = 7


def checks_for(opened: EstimateDetail) -> Checks | None:
    if not (evaluation := opened.evaluation):
        return None
    found, in_force = own_checks(evaluation), opened.estimate.status == Status.APPROVED
    if evaluation.method.apply is None:
        return found
    trials, remarks = dict(found.trials), []
    if in_force:
        later = later_results(QCResultSet([opened.estimate.field]), opened.estimate, opened.entry)
        tests = later_back_tests(evaluation, later)
        since = {
            f"since-{kind}" if at else "since": TitledBackTest(
                f"The {KINDS[kind]}s analysed after {later.end}", test
            )
            for at, (kind, test) in enumerate(tests.items())
        }
        trials, remarks = since | trials, list(filter(None, [untested(later, tests)]))
    elif not opened.record and _tested_on_the_log(evaluation):
        trials |= _left_out(opened, evaluation)
    if not trials and not in_force:
        remarks.append(
            "There are too few individual results with a known value to tell whether the confidence holds."
        )
    return replace(found, trials=trials, remarks=remarks)


def later_back_tests(evaluation: Evaluation[Any, Any], later: LaterResults) -> dict[str, BackTest]:
    """Return the back-test on each kind of later result that the estimate can be tested on."""
    tests = {}
    for kind, series in later.series.items():
        try:
            test = _back_test(evaluation, kind, series) if evaluation.method.apply else None
        except InputError:
            continue  # Impossible figures of one kind must not hide what the others show.
        if test and test.n:
            tests[kind] = test
    return tests


def untested(later: LaterResults, tests: Mapping[str, BackTest]) -> str:
    """Return a sentence on the later results that no test could use, or on there being none."""
    if not later.series:
        return (
            f"The QC log has no results to test it on that were analysed after {later.end}, when its data "
            "end."
        )
    left = {
        kind: len(series) - (tests[kind].n if kind in tests else 0) for kind, series in later.series.items()
    }
    if not (named := [counted(n, KINDS[kind]) for kind, n in left.items() if n]):
        return ""
    return (
        f"Since {later.end} the QC log {'also ' if tests else ''}holds {listed(named)}. This estimate says "
        "nothing about results of their kind, level or units, so see the control charts for them."
    )


def statistics_of(scatter: Scatter) -> SeriesStatistics:
    return SeriesStatistics(scatter.n, scatter.sd, scatter.bias or 0)


def _back_test(evaluation: Evaluation[Any, Any], kind: str, series: ResultSeries) -> BackTest | None:
    method, output = evaluation.method, evaluation.output
    if (kind in codes.FIELD_DUPLICATES) != method.beside_analytical:
        return None
    if method.apply_diluted and not evaluation.is_proportional:
        return None  # The log does not hold the counts that choose a range.
    presentation = get_presentation(method.name)
    if spikes := presentation.spikes(evaluation):
        if kind == spikes.kind:
            return spikes.back_test(series.deviations.tolist())
        if own := next((each for each in presentation.scatters(evaluation) if each.kind == kind), None):
            routine = statistics_of(spikes.scatter)
            return checks.back_test_drift(statistics_of(own), routine, series.deviations, output.confidence)
    if kind == "blank":
        return _blanks(evaluation, series)
    pairs = _pairs(evaluation, kind, series).values()
    return (checks.back_test_duplicates if kind in codes.DUPLICATES else checks.back_test)(evaluation, pairs)


def _blanks(evaluation: Evaluation[Any, Any], series: ResultSeries) -> BackTest | None:
    """Test an estimate that reaches down to zero on blanks, of which one that is not detected reads zero."""
    output = evaluation.output
    if evaluation.is_proportional or is_outside(output, 0) or not units.has_true_zero(output.units or ""):
        return None
    measured = np.nan_to_num(series.measured) * _factors(evaluation, series)
    return checks.back_test(evaluation, [(value, 0) for value in measured[~np.isnan(measured)].tolist()])


def _pairs(
    evaluation: Evaluation[Any, Any], kind: str, series: ResultSeries
) -> dict[int, tuple[float, float]]:
    """Return by id the measured and true values, in the estimate's units, of those at levels that it covers.

    One percentage needs no level, so there a recovery alone will do.
    """
    factors = _factors(evaluation, series)
    measured, true = series.measured * factors, series.true * factors
    usable = _covers(evaluation, true)
    if evaluation.is_proportional:
        bare = np.isnan(true)
        other = (series.measured, series.true) if kind in codes.DUPLICATES else (100 + series.deviations, 100)
        measured, true = np.where(bare, other[0], measured), np.where(bare, other[1], true)
    usable &= np.isfinite(true) & ~np.isinf(measured)
    pairs = zip(measured[usable].tolist(), true[usable].tolist(), strict=True)
    return dict(zip(series.ids[usable].tolist(), pairs, strict=True))


def _covers(evaluation: Evaluation[Any, Any], levels: Floats) -> Flags:
    """Return whether the estimate applies at each level with no caution. A level that is not known passes."""
    ends = evaluation.output.applies_to
    lowest = [end for end in (ends and ends.low, caution_level(evaluation.output)) if end is not None]
    highest = ends.high if ends and ends.high is not None else np.inf
    return np.asarray(~((levels < max(lowest, default=-np.inf)) | (levels > highest)))


def _factors(evaluation: Evaluation[Any, Any], series: ResultSeries) -> Floats:
    """Return the factor from each result's units to the estimate's, or NaN where there is none."""
    own = evaluation.output.units
    factors = {name: units.factor(name, own) if own else None if name else 1.0 for name in set(series.units)}
    return np.array([factors[name] for name in series.units], dtype=float)


def _tested_on_the_log(evaluation: Evaluation[Any, Any]) -> bool:
    """Return whether a draft is tested on the log's results, for want of a series of spikes of its own."""
    has_spikes = get_presentation(evaluation.method.name).spikes(evaluation)
    return not (has_spikes or evaluation.method.beside_analytical) and evaluation.output.scale == "linear"


def _left_out(opened: EstimateDetail, evaluation: Evaluation[Any, Any]) -> dict[str, TitledBackTest]:
    """Test a draft on the log's results of its period.

    One that it uses meets the estimate made without it.
    """
    held = field_series(QCResultSet([opened.estimate.field], _OWN_PERIOD_KINDS), opened.estimate)
    if dates := dates_in(opened.entry):
        held = {
            kind: _within(series, *np.array([dates[0], dates[-1]], "M8[D]")) for kind, series in held.items()
        }
    if not held:
        return {}
    kind = max(held, key=lambda kind: min(len(held[kind]), _ENOUGH))
    pairs = _pairs(evaluation, kind, held[kind])
    points = [point for entered in opened.entry.series.values() for point in entered.points if point.origin]
    for point in points:
        if point.origin and point.excluded and not np.isnan(pairs.get(point.origin.result, (0,))[0]):
            pairs.pop(point.origin.result, None)
    used = sorted({point.origin.result for point in points if point.origin} & pairs.keys())
    without: dict[int, Evaluation[Any, Any] | None] = {}
    for start in range(min(len(used), MAX_GROUPS)):
        group = set(used[start::MAX_GROUPS])
        without |= dict.fromkeys(
            group, assess(evaluation.method.name, _without(opened.entry, group)).evaluation
        )
    cases = [(without.get(pk, evaluation), *pair) for pk, pair in pairs.items()]
    test = checks.back_test_each(cases, checks.stated_confidence(evaluation))
    title = f"Each {KINDS[kind]} in the log, against an estimate that does not use it"
    return {"left-out": TitledBackTest(title, test)} if test.n else {}


def _within(series: ResultSeries, first: np.datetime64, last: np.datetime64) -> ResultSeries:
    days = series.dates.astype("datetime64[D]")
    return taken(series, np.isnat(days) | ((days >= first) & (days <= last)))


def _without(entry: Entry, results: set[int]) -> Entry:
    def kept(point: Point) -> Point:
        return (
            point.model_copy(update={"excluded": "Left out"})
            if point.origin and point.origin.result in results
            else point
        )

    series = {key: s.model_copy(update={"points": [*map(kept, s.points)]}) for key, s in entry.series.items()}
    return entry.model_copy(update={"series": series})
