"""The uncertainty budget (SOP Table A-2) and the comparison with the site (guidance, chapter 3)."""

from __future__ import annotations

import math
from collections.abc import Mapping

from uncalc.methods.nested.calculation.back_out import SAME
from uncalc.methods.nested.calculation.documents import NestedBudgetLine, NestedComponent, SiteComparison
from uncalc.methods.nested.calculation.terms import TERMS
from uncalc.metrology.rounding import percent


def budget(components: Mapping[str, NestedComponent]) -> list[NestedBudgetLine]:
    """Return a line for each measured component. Spike preparation is listed, and counted only if routine."""
    standards = {name: part.standard for name, part in components.items() if part.standard is not None}
    counted = {name: u for name, u in standards.items() if name != "SPE" or components[name].routine}
    total = math.hypot(*counted.values())
    routine = math.hypot(*(u for name, u in counted.items() if components[name].routine))
    smallest = min((u for u in counted.values() if u), default=0)
    largest = max(counted.values())
    return [
        NestedBudgetLine(
            component=name,
            name=TERMS[name].name,
            standard=u,
            distribution="normal" if name in ("IME", "SPE", "PME") else "normal or lognormal",
            sensitivity=1 if name in counted else 0,
            ratio=u / smallest if smallest and name in counted else None,
            share=100 * (counted.get(name, 0) / total) ** 2 if total else None,
            routine=components[name].routine,
            routine_share=100 * (u / routine) ** 2 if routine and components[name].routine else None,
            negligible=_under_a_third(u, largest),
        )
        for name, u in standards.items()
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
