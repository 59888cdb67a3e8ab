"""From a nested input document to its output document."""

from __future__ import annotations

from collections.abc import Mapping

from uncalc.errors import InputError, Problem
from uncalc.methods.nested.calculation import back_out
from uncalc.methods.nested.calculation.back_out import SeriesLevel
from uncalc.methods.nested.calculation.back_test import check
from uncalc.methods.nested.calculation.budget import budget, site_comparison
from uncalc.methods.nested.calculation.documents import (
    NestedInput,
    NestedOutput,
    SeriesFigures,
    SeriesSummary,
)
from uncalc.methods.nested.calculation.intervals import apply
from uncalc.methods.nested.calculation.notices import notices
from uncalc.methods.nested.calculation.series import figures_of, scatter, summarise_all
from uncalc.methods.nested.calculation.terms import MIN_RESULTS
from uncalc.metrology.rounding import percent
from uncalc.metrology.statistics import student_t


def estimate(given: NestedInput) -> NestedOutput:
    summaries = summarise_all(given)
    _require_an_estimate(summaries)
    levels = levels_of(summaries)
    components = back_out.back_out(levels)
    standard, recovery = back_out.routine_standard(components), back_out.routine_recovery(components)
    widest = back_out.widest(levels)
    k = student_t(given.confidence, levels[widest].n - 1)
    output = NestedOutput(
        method="nested",
        basis="relative",
        distribution="student",
        confidence=given.confidence,
        units=given.units,
        standard=standard,
        expanded=k * standard,
        coverage_factor=k,
        degrees_of_freedom=levels[widest].n - 1,
        degrees_of_freedom_from=widest,
        bias=recovery - 100,
        recovery=recovery,
        duplicate_statistic=given.duplicate_statistic,
        series={name: figures_of(summary) for name, summary in summaries.items()},
        components=components,
        budget=budget(components),
        site=site_comparison(components),
        prediction=back_out.prediction(levels, given.confidence),
        expanded_without_outliers=_without_outliers(summaries, levels, given.confidence),
    )
    output.notices = notices(given, summaries, output)
    if given.result is not None:
        applied = apply(given, output, given.result)
        output.result, output.corrected, output.predicted = (
            applied.result,
            applied.corrected,
            applied.predicted,
        )
        output.notices += [notice for notice in applied.notices if notice not in output.notices]
    if given.check is not None:
        output.check, undercovers = check(output, given.check.deviations)
        output.notices += undercovers
    output.notices.sort(key=lambda notice: notice.level != "warning")
    return output


def levels_of(series: Mapping[str, SeriesFigures]) -> dict[str, SeriesLevel]:
    return {
        name: SeriesLevel(one.n, one.sd or 0.0, one.recovery) for name, one in series.items() if one.in_use
    }


def _require_an_estimate(summaries: Mapping[str, SeriesSummary]) -> None:
    problems = [
        Problem(
            f"series.{name}",
            f"has a mean recovery of {percent(summary.recovery)} %, and it must be above zero. Check that "
            "the results are in the form stated, and that none was lost or given the wrong sign.",
        )
        for name, summary in summaries.items()
        if summary.in_use and summary.recovery is not None and summary.recovery <= 0
    ]
    if not (summaries["LCS"].in_use or summaries["MIS"].in_use):
        problems.append(
            Problem(
                "series",
                f"An estimate needs at least {MIN_RESULTS} results of LCS (control sample) or MIS (matrix "
                f"spike); LCS has {summaries['LCS'].n} and MIS has {summaries['MIS'].n}. Calibration checks "
                "alone say nothing about samples.",
            )
        )
    if problems:
        raise InputError(problems)


def _without_outliers(
    summaries: Mapping[str, SeriesSummary], levels: Mapping[str, SeriesLevel], confidence: float
) -> float | None:
    """Return the expanded uncertainty with every flagged result left out, and the same series in use."""
    trimmed = {}
    for name, level in levels.items():
        if flagged := set(summaries[name].outliers or ()):
            kept = [value for row, value in enumerate(summaries[name].deviations) if row not in flagged]
            trimmed[name] = level._replace(n=len(kept), sd=scatter(kept) or 0.0)
    return back_out.expanded({**levels, **trimmed}, confidence) if trimmed else None
