"""Reading what was approved. Nothing here calculates."""

import json
from typing import Any

from django.db.models import QuerySet
from pydantic import TypeAdapter

from uncalc.metrology.evaluation import Evaluation, reopen
from uncalc.models.estimates import Estimate, Kind, Status
from uncalc.models.fields import FieldOfTesting
from uncalc.models.records import IssuedReport, Record
from uncalc.reports.checks import Checks

CHECKS: TypeAdapter[Checks | None] = TypeAdapter(Checks | None)
DOCUMENTS = ("record__input", "record__output", "record__particulars")
"""The long columns of an estimate's record, which a list defers."""


def record_of(estimate: Estimate) -> Record | None:
    if estimate.status in (Status.DRAFT, Status.SUBMITTED):
        return None
    return getattr(estimate, "record", None)


def evaluation_of(estimate: Estimate) -> Evaluation[Any, Any]:
    """Return the documents as they were approved, whatever this version of the software would make of the
    data.
    """
    return reopen(json.loads(estimate.record.input), json.loads(estimate.record.output))


def frozen_checks(record: Record) -> Checks | None:
    """Return the back-tests as they stood at approval. A record from 0.1.0 did not keep them."""
    return CHECKS.validate_python(json.loads(record.particulars)["checks"]) if record.particulars else None


def pdf_of(estimate: Estimate) -> bytes:
    """Return a report that has been issued. `review.issuing.issued_report` also makes one that is owed."""
    return bytes(IssuedReport.objects.values_list("content", flat=True).get(pk=estimate.pk))


def all_in_force(kind: Kind | None = Kind.ANALYTICAL) -> QuerySet[Estimate]:
    """Return the estimates in force of one kind, or with None of both.

    Each comes with its record, whose documents are loaded only if they are used.
    """
    estimates = Estimate.objects.in_force(kind)
    return estimates.select_related("record").defer(*DOCUMENTS)


def in_force(field: FieldOfTesting, kind: Kind = Kind.ANALYTICAL) -> Estimate | None:
    return Estimate.objects.in_force(kind).select_related("record").filter(field=field).first()
