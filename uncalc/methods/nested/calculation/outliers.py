"""The results that are flagged as outliers, and what the figures would be without them."""

from __future__ import annotations

from collections.abc import Mapping

from uncalc.methods.nested.calculation.documents import (
    NestedInput,
    NestedOutput,
    SeriesFigures,
    SeriesSummary,
)
from uncalc.methods.nested.calculation.series import count_days, scatter
from uncalc.methods.nested.calculation.terms import LABORATORY
from uncalc.metrology.qc_series import without
from uncalc.metrology.statistics import mean


def flagged(output: NestedOutput) -> dict[str, list[int]]:
    """Return the positions that either test flags, in each series that the reported figures rest on."""
    base = output.reported_bias_inclusive
    return {
        name: rows
        for name in LABORATORY
        if (series := output.series[name]).in_use or (base and base.series == name)
        if (rows := sorted([*(series.outliers or ()), *(series.masked_outliers or ())]))
    }


def trimmed(
    given: NestedInput, summaries: Mapping[str, SeriesSummary], positions: Mapping[str, list[int]]
) -> dict[str, SeriesFigures]:
    """Return the series with these results left out together, and the same series in use."""
    found: dict[str, SeriesFigures] = dict(summaries)
    for name, rows in positions.items():
        kept, dates = without(summaries[name].deviations, rows), given.series[name].dates
        days = count_days(without(dates, rows)) if dates else min(summaries[name].days, len(kept))
        figures = {"n": len(kept), "sd": scatter(kept) or 0.0, "recovery": 100 + mean(kept) if kept else 0}
        found[name] = summaries[name].model_copy(update={**figures, "days": max(days, 2)})
    return found
