"""The figure for laboratory and field together (guidance, chapter 5)."""

from __future__ import annotations

import math
from collections.abc import Mapping

from uncalc.methods.nested.calculation import back_out
from uncalc.methods.nested.calculation.bias_inclusive import bias_inclusive
from uncalc.methods.nested.calculation.documents import NestedOutput, SeriesFigures, WithSampling
from uncalc.methods.nested.calculation.terms import DUPLICATES, LABORATORY
from uncalc.metrology.statistics import student_t


def with_sampling(series: Mapping[str, SeriesFigures], output: NestedOutput) -> WithSampling | None:
    """Return the routine figure with collection and location added, or None if neither was measured.

    They are always backed out by the pooled statistic, since differences that are all large can have a
    small standard deviation.
    """
    if not any(series[name].in_use for name in DUPLICATES):
        return None
    levels = {
        name: level._replace(sd=series[name].pooled_sd or level.sd)
        for name, level in back_out.levels_of(series).items()
    }
    components = back_out.back_out(levels)
    collection, location = components["SCE"].standard, components["SLE"].standard
    field = math.hypot(collection or 0, location or 0)
    standard = math.hypot(output.standard, field)
    degrees = levels[back_out.widest(levels, (*LABORATORY, *DUPLICATES))].n - 1
    k = student_t(output.confidence, degrees)
    expanded: float | None = max(k * standard, output.expanded)
    widened = None
    if reported := output.reported_bias_inclusive:
        other = math.hypot(output.other_standard, field)
        widened = bias_inclusive(series, reported.series, other, output.confidence, k * standard)
        assert widened is not None
        expanded = widened.expanded and reported.expanded and max(widened.expanded, reported.expanded)
    return WithSampling(
        standard=standard,
        expanded=expanded,
        collection=collection,
        location=location,
        coverage_factor=k,
        degrees_of_freedom=degrees,
        bias_inclusive=widened and widened.model_copy(update={"expanded": expanded}),
    )
