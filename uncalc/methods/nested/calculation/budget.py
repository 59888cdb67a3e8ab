"""The uncertainty budget (SOP Table A-2) and the comparison with the site (guidance, chapter 3)."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from uncalc.methods.nested.calculation.back_out import SAME
from uncalc.methods.nested.calculation.documents import NestedBudgetLine, NestedComponent, SiteComparison
from uncalc.methods.nested.calculation.terms import TERMS
from uncalc.metrology.documents import Contribution
from uncalc.metrology.rounding import percent

_NORMAL = ("IME", "SPE", "PME", "other")


class _Row(NamedTuple):
    component: str
    name: str
    standard: float
    routine: bool
    counted: bool


def budget(
    components: Mapping[str, NestedComponent], other: Sequence[Contribution]
) -> list[NestedBudgetLine]:
    """Return a line for each measured component and each `other` term.

    Spike preparation is listed, and counted only if routine.
    """
    rows = [
        _Row(name, TERMS[name].name, part.standard, part.routine, part.routine or name != "SPE")
        for name, part in components.items()
        if part.standard is not None
    ]
    rows += [_Row("other", term.name, term.standard, routine=True, counted=True) for term in other]
    counted = [row.standard for row in rows if row.counted]
    total, routine = math.hypot(*counted), math.hypot(*(row.standard for row in rows if row.routine))
    smallest, largest = min(filter(None, counted), default=0), max(counted)
    return [
        NestedBudgetLine(
            component=row.component,
            name=row.name,
            standard=row.standard,
            distribution="normal" if row.component in _NORMAL else "normal or lognormal",
            sensitivity=int(row.counted),
            ratio=row.standard / smallest if smallest and row.counted else None,
            share=100 * (row.counted * row.standard / total) ** 2 if total else None,
            routine=row.routine,
            routine_share=100 * (row.standard / routine) ** 2 if routine and row.routine else None,
            negligible=_under_a_third(row.standard, largest),
        )
        for row in rows
    ]


def site_comparison(components: Mapping[str, NestedComponent]) -> SiteComparison | None:
    """Return whether sampling and analysis scatter by less than a third of the site's own variability."""
    if (site := components["SSE"].standard) is None:
        return None
    measurement = math.hypot(*(components[name].standard or 0 for name in components["SSE"].subtracted))
    small = _under_a_third(measurement, site)
    if not site:
        statement = (
            f"Sampling and analysis ({percent(measurement)} %) account for all the scatter of the site's "
            "samples, so the site's own variability cannot be seen."
        )
    else:
        statement = (
            f"The uncertainty of sampling and analysis ({percent(measurement)} %) is "
            f"{'' if small else 'not '}under a third of the site's own variability ({percent(site)} %), so "
        ) + (
            "the scatter of the results can be taken as the site's."
            if small
            else "a noticeable part of the results' scatter comes from measuring them."
        )
    if components["SSE"].includes:
        statement += (
            f" The site's figure also holds {', '.join(components['SSE'].includes)}, not measured apart."
        )
    return SiteComparison(
        measurement=measurement,
        site=site,
        ratio=measurement / site if site else None,
        under_a_third=small,
        statement=statement,
    )


def _under_a_third(part: float, whole: float) -> bool:
    return 3 * part < whole * (1 - SAME)
