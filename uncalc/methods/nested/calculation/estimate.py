"""From a nested input document to its output document."""

from __future__ import annotations

import math
from collections.abc import Mapping

from uncalc.errors import InputError, Problem
from uncalc.methods.nested.calculation import back_out, outliers
from uncalc.methods.nested.calculation.back_test import check
from uncalc.methods.nested.calculation.bias_inclusive import base_series, bias_inclusive
from uncalc.methods.nested.calculation.budget import budget, site_comparison
from uncalc.methods.nested.calculation.documents import NestedInput, NestedOutput, SeriesSummary
from uncalc.methods.nested.calculation.intervals import INTERVAL_KEYS, apply
from uncalc.methods.nested.calculation.notices import notices
from uncalc.methods.nested.calculation.series import figures_of, summarise_all
from uncalc.methods.nested.calculation.terms import MIN_RESULTS
from uncalc.methods.nested.calculation.with_sampling import with_sampling
from uncalc.metrology.documents import Reported
from uncalc.metrology.rounding import percent
from uncalc.metrology.statistics import student_t


def estimate(given: NestedInput) -> NestedOutput:
    summaries = summarise_all(given)
    _require_an_estimate(summaries)
    output = _figures(given, summaries)
    output.with_sampling = with_sampling(summaries, output)
    if flagged := outliers.flagged(output):
        kept = back_out.levels_of(outliers.trimmed(given, summaries, flagged))
        output.expanded_without_outliers = back_out.expanded(kept, output.other_standard, given.confidence)
    output.notices = notices(given, summaries, output)
    if given.result is not None:
        applied = apply(given, output, given.result)
        output = output.model_copy(update={key: one for key, one in applied if key in INTERVAL_KEYS})
        output.notices += [notice for notice in applied.notices if notice not in output.notices]
    if given.check is not None:
        output.check, undercovers = check(output, given.check.deviations)
        output.notices += undercovers
    output.notices.sort(key=lambda notice: notice.level != "warning")
    return output


def _figures(given: NestedInput, summaries: Mapping[str, SeriesSummary]) -> NestedOutput:
    """Return the SOP's figures and the bias-inclusive one, and which of them is reported."""
    levels = back_out.levels_of(summaries)
    components = back_out.back_out(levels)
    other = math.hypot(*(term.standard for term in given.other))
    standard = math.hypot(back_out.routine_standard(components), other)
    recovery = back_out.routine_recovery(components)
    widest = back_out.widest(levels)
    k = student_t(given.confidence, levels[widest].n - 1)
    inclusive = bias_inclusive(summaries, base_series(summaries), other, given.confidence, k * standard)
    reported = Reported(figure="sop", expanded=k * standard)
    if inclusive and given.report == "bias_inclusive":
        reported = Reported(figure="bias_inclusive", expanded=inclusive.expanded)
    return NestedOutput(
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
        other_standard=other,
        budget=budget(components, given.other),
        site=site_comparison(components),
        prediction=back_out.prediction(levels, other, given.confidence),
        bias_inclusive=inclusive,
        reported=reported,
    )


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
