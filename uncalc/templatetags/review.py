from datetime import date
from typing import Any

from django import template
from django.utils import timezone

from uncalc.metrology import rounding
from uncalc.models.accounts import User
from uncalc.models.estimates import Estimate, Status
from uncalc.services.estimates import records
from uncalc.services.review import context
from uncalc.services.review.steps import is_sole_reviewer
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


@register.inclusion_tag("review/sole_reviewer.html")
def sole_reviewer_notice(user: User) -> dict[str, Any]:
    """Return the advice for a QA manager who would have nobody to approve their drafts."""
    return {"user": user, "is_sole": is_sole_reviewer(user)}


@register.filter
def age(day: date) -> str:
    """Return how long ago a set of data ended: `to 3 months ago`."""
    days = (timezone.localdate() - day).days
    for length, unit in ((365.25, "years"), (30.44, "months"), (1, "days")):
        if days >= 2 * length:
            return f"to {int(days / length)} {unit} ago"
    return "to today" if days == 0 else "to yesterday" if days == 1 else f"to {day}"


@register.filter
def p_value(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {rounding.significant(p)}"
