"""Fields of testing, estimates and their reports."""

from datetime import date, datetime
from typing import Annotated, Any, Literal

from django.http import HttpResponse
from django.utils.http import content_disposition_header
from ninja import Query, Router, Schema
from pydantic import Field

from uncalc.api.calls import Call, Refusal
from uncalc.models.estimates import Estimate, Status
from uncalc.services import records
from uncalc.services.annual_review import AnnualReview, Selection
from uncalc.services.estimates import open_estimate, visible_to
from uncalc.services.fields import PARTS, tidy
from uncalc.services.reporting import report_pdf

router = Router()


class Paging(Schema):
    """Items are in the order in which they were made, so that new ones do not move the earlier pages."""

    limit: Annotated[int, Field(ge=1, le=500)] = 100
    offset: Annotated[int, Field(ge=0, le=10**9)] = 0

    @property
    def part(self) -> slice:
        return slice(self.offset, self.offset + self.limit)


class Names(Schema):
    id: int
    analyte: str
    matrix: str
    technology: str


class FieldOfTesting(Names):
    state: Literal["current", "due_soon", "due", "overdue", "missing"]
    due: date | None
    in_force: Annotated[int | None, Field(description="The id of the estimate in force.")]


class Fields(Schema):
    count: int
    items: list[FieldOfTesting]


class Summary(Names):
    """Once approved, an estimate keeps the names that its field had then."""

    number: str
    field: int
    method: str
    status: Status
    headline: str
    approved_at: datetime | None
    fingerprint: str | None


class Estimates(Schema):
    count: int
    items: list[Summary]


class Detail(Summary):
    """The documents are those of /evaluate. They are null for a draft that gives no estimate yet."""

    input: dict[str, Any] | None
    output: dict[str, Any] | None


@router.get("/fields", response={200: Fields, frozenset({401, 422}): Refusal})
def list_fields(request: Call, paging: Query[Paging], search: str = "") -> dict[str, Any]:
    """The fields of testing in the laboratory's scope whose names hold every word of `search`."""
    review = AnnualReview(request.auth)
    ids = review.select(Selection(tidy(search))).order_by("pk")
    items = [
        {
            "id": standing.field,
            **dict(zip(PARTS, standing.names, strict=True)),
            "state": standing.state.name.lower(),
            "due": standing.due,
            "in_force": standing.in_force and standing.in_force.pk,
        }
        for standing in review.standings(ids[paging.part])
    ]
    return {"count": ids.count(), "items": items}


@router.get("/estimates", response={200: Estimates, frozenset({401, 422}): Refusal})
def list_estimates(
    request: Call, paging: Query[Paging], field: int | None = None, status: Status | None = None
) -> dict[str, Any]:
    """Those with the status `approved` are in force."""
    wanted = {
        key: value for key, value in {"field__pk": field, "status": status}.items() if value is not None
    }
    estimates = visible_to(request.auth).filter(**wanted).order_by("pk")
    page = estimates.select_related("record").defer("record__input", "record__output")[paging.part]
    return {"count": estimates.count(), "items": [_summary(estimate) for estimate in page]}


@router.get("/estimates/{int:id}", response={200: Detail, frozenset({401, 404}): Refusal})
def get_estimate(request: Call, id: int) -> dict[str, Any]:
    """An estimate with its input and output documents, as they were approved if it was."""
    opened = open_estimate(request.auth, id)
    evaluation = opened.evaluation
    return {
        **_summary(opened.estimate),
        "input": evaluation and evaluation.input_document(),
        "output": evaluation and evaluation.output_document(),
    }


@router.get(
    "/estimates/{int:id}/report.pdf",
    response={200: None, frozenset({401, 404, 422}): Refusal},
    openapi_extra={"responses": {200: {"content": {"application/pdf": {}}}}},
)
def get_report(request: Call, id: int) -> HttpResponse:
    """The very file that was issued. An estimate that was never approved gives one marked as a draft."""
    opened = open_estimate(request.auth, id)
    headers = {"Content-Disposition": content_disposition_header(True, f"{opened.estimate.number}.pdf")}
    return HttpResponse(report_pdf(opened), content_type="application/pdf", headers=headers)


def _summary(estimate: Estimate) -> dict[str, Any]:
    record = records.record_of(estimate)
    return {
        "id": estimate.pk,
        **dict(zip(PARTS, (record or estimate.field).names, strict=True)),
        "field": estimate.field_id,
        **{key: getattr(estimate, key) for key in ("number", "method", "status", "headline")},
        "approved_at": record and record.approved_at,
        "fingerprint": record and record.fingerprint,
    }
