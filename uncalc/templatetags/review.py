from typing import Any

from django import template

from uncalc.metrology import rounding
from uncalc.models.accounts import User
from uncalc.models.estimates import Estimate, Status
from uncalc.services.estimates import records
from uncalc.services.review import context
from uncalc.services.scope.annual_review import AnnualReview

register = template.Library()


@register.inclusion_tag("review/standing.html")
def standing(estimate: Estimate, user: User) -> dict[str, Any]:
    """Return what must be known on every page of an estimate: that it was returned, is out of force or in
    doubt.
    """
    lapsed = estimate.status in (Status.SUPERSEDED, Status.WITHDRAWN)
    return {
        "estimate": estimate,
        "comment": context.return_comment(estimate),
        "lapsed": lapsed,
        "doubts": AnnualReview(user).doubts(estimate) if estimate.status == Status.APPROVED else [],
        "in_force": records.in_force(estimate.field, estimate.kind) if lapsed else None,
    }


@register.filter
def p_value(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {rounding.significant(p)}"
