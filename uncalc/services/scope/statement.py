"""The estimates in force, as the statement of uncertainty lists them."""

from collections.abc import Iterable

from django.db.models import QuerySet
from django.utils import timezone

from uncalc.metrology.registry import get_method
from uncalc.models.accounts import Permission, User
from uncalc.models.estimates import Estimate
from uncalc.models.fields import FieldOfTesting
from uncalc.reports.statement import StatementLine
from uncalc.services.estimates import records
from uncalc.services.permissions import require
from uncalc.services.review.freezing import summary_of
from uncalc.services.scope.annual_review import AnnualReview


def stated_estimates(user: User, technology: int | None = None, search: str = "") -> QuerySet[Estimate]:
    """Return the estimates in force in the laboratory's scope, or in one test method's, in order of name."""
    require(user, Permission.READ)
    estimates = records.all_in_force(None).defer("settings").filter(field__retired=False)
    if technology is not None:
        estimates = estimates.filter(field__technology=technology)
    wanted = Estimate.objects.search(search).values("pk")
    order = ("field__technology__key", "field__analyte__key", "field__matrix__key", "pk")
    return (estimates.filter(pk__in=wanted) if search else estimates).order_by(*order)


def count_lacking(technology: int | None = None) -> int:
    """Return how many fields of testing in the scope have no estimate in force."""
    fields = FieldOfTesting.objects.filter(retired=False).exclude(
        pk__in=Estimate.objects.in_force().values("field")
    )
    return (fields if technology is None else fields.filter(technology=technology)).count()


def statement_lines(user: User, estimates: Iterable[Estimate]) -> list[StatementLine]:
    estimates = list(estimates)
    doubts = AnnualReview(user).doubts_of(estimates)
    lines = []
    for estimate in estimates:
        record, summary = estimate.record, summary_of(estimate.record)
        answered = [f"Approved with: {'; '.join(summary.flags)}."] if summary.flags else []
        lines.append(
            StatementLine(
                estimate.pk,
                estimate.field_id,
                record.names,
                estimate.kind,
                estimate.method,
                get_method(estimate.method).title,
                summary,
                estimate.number,
                record.approved_by_name,
                timezone.localdate(record.approved_at),
                [*doubts[estimate.pk], *answered],
            )
        )
    return lines
