from typing import Any

from django import template

from uncalc.metrology import rounding
from uncalc.models.estimates import Estimate, Status
from uncalc.services import dossiers, records

register = template.Library()


@register.inclusion_tag("review/standing.html")
def standing(estimate: Estimate) -> dict[str, Any]:
    """What must be known on every page of an estimate: that it was returned, or is out of force."""
    lapsed = estimate.status in (Status.SUPERSEDED, Status.WITHDRAWN)
    return {
        "estimate": estimate,
        "comment": dossiers.standing_comment(estimate),
        "lapsed": lapsed,
        "in_force": records.in_force(estimate.field) if lapsed else None,
    }


@register.filter
def p_value(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {rounding.significant(p)}"
