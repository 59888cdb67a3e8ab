"""Reading what was approved. Nothing here calculates."""

import json
from typing import Any

from django.db.models import QuerySet

from uncalc.metrology.evaluation import Evaluation, reopen
from uncalc.models.estimates import Estimate, Status
from uncalc.models.fields import FieldOfTesting
from uncalc.models.records import IssuedReport, Record


def record_of(estimate: Estimate) -> Record | None:
    if estimate.status in (Status.DRAFT, Status.SUBMITTED):
        return None
    return getattr(estimate, "record", None)


def evaluation_of(estimate: Estimate) -> Evaluation[Any, Any]:
    """Return the documents as they were approved, whatever this version of the software would make of the
    data.
    """
    return reopen(json.loads(estimate.record.input), json.loads(estimate.record.output))


def pdf_of(estimate: Estimate) -> bytes:
    return bytes(IssuedReport.objects.values_list("content", flat=True).get(pk=estimate.pk))


def all_in_force() -> QuerySet[Estimate]:
    """Return the estimates in force.

    Each comes with its record, whose documents are loaded only if they are used.
    """
    estimates = Estimate.objects.in_force()
    return estimates.select_related("record").defer("record__input", "record__output")


def in_force(field: FieldOfTesting) -> Estimate | None:
    return Estimate.objects.select_related("record").filter(field=field, status=Status.APPROVED).first()
