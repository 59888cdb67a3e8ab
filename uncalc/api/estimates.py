"""Fields of testing, estimates and their reports."""

import json
from datetime import date, datetime
from typing import Annotated, Any, Literal

from django.http import HttpResponse
from django.utils.http import content_disposition_header
from ninja import Query, Router, Schema
from pydantic import Field

from uncalc.api.requests import APIRequest, ErrorsOut
from uncalc.models.estimates import Estimate, Status
from uncalc.names import PARTS, clean_text
from uncalc.reports.statement import StatementLine
from uncalc.services.estimates import records
from uncalc.services.estimates.detail import get_detail, visible_to
from uncalc.services.review.pdf import report_pdf
from uncalc.services.scope.annual_review import AnnualReview, ReviewFilter
from uncalc.services.scope.statement import stated_estimates, statement_lines

router = Router()


class Paging(Schema):
    """Which page of a list to give.

    Items are in the order in which they were made, so that new ones do not move the earlier pages.
    """

    limit: Annotated[int, Field(ge=1, le=500)] = 100
    offset: Annotated[int, Field(ge=0, le=10**9)] = 0

    @property
    def part(self) -> slice:
        return slice(self.offset, self.offset + self.limit)


class NamesOut(Schema):
    id: int
    analyte: str
    matrix: str
    technology: str


class FieldOut(NamesOut):
    state: Literal["current", "due_soon", "due", "overdue", "missing"]
    due: date | None
    in_force: Annotated[int | None, Field(description="The id of the estimate in force.")]


class FieldsOut(Schema):
    count: int
    items: list[FieldOut]


class EstimateOut(NamesOut):
    """An estimate in a list. Once approved, an estimate keeps the names that its field had then."""

    number: str
    field: int
    method: str
    status: Status
    headline: str
    approved_at: datetime | None
    fingerprint: str | None


class EstimatesOut(Schema):
    count: int
    items: list[EstimateOut]


class EstimateDetailOut(EstimateOut):
    """An estimate with its documents.

    The documents are those of /evaluate. They are null for a draft that gives no estimate yet.
    """

    input: dict[str, Any] | None
    output: dict[str, Any] | None


class ReportedOut(Schema):
    figure: Annotated[str, Field(description="Which figure is reported, as in the output document.")]
    expanded: Annotated[
        float | None,
        Field(
            description="In percent on the relative basis, else in `units`. Null unless it is one ± figure."
        ),
    ]
    basis: Literal["relative", "absolute"]
    units: str | None
    text: str


class RangeOut(Schema):
    low: float | None
    high: float | None
    text: str


class CoverageOut(Schema):
    confidence: float
    text: str


class PeriodOut(Schema):
    """The days of the first and last results, or null where the results have no dates."""

    start: date | None
    end: date | None


class ScopeItemOut(NamesOut):
    """An estimate in force, by its own id, under the names that its field had at approval."""

    field: int
    kind: Literal["analytical", "sampling"]
    title: str
    procedure: str
    sampling_procedure: str
    method: Annotated[str, Field(description="The method of estimation.")]
    reported: ReportedOut
    range: RangeOut
    coverage: CoverageOut
    period: PeriodOut
    results: int | None
    number: str
    approved_by: str
    approved_on: date
    cautions: list[str]


class ScopeOut(Schema):
    count: int
    items: list[ScopeItemOut]


@router.get("/fields", response={200: FieldsOut, frozenset({401, 422}): ErrorsOut})
def list_fields(request: APIRequest, paging: Query[Paging], search: str = "") -> dict[str, Any]:
    """The fields of testing in the laboratory's scope whose names hold every word of `search`."""
    review = AnnualReview(request.auth)
    ids = review.select(ReviewFilter(clean_text(search))).order_by("pk")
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


@router.get("/scope", response={200: ScopeOut, frozenset({401, 422}): ErrorsOut})
def list_scope(request: APIRequest, paging: Query[Paging], search: str = "") -> dict[str, Any]:
    """The statement of uncertainty: each estimate in force whose names hold every word of `search`."""
    estimates = stated_estimates(request.auth, search=clean_text(search)).order_by("pk")
    lines = statement_lines(request.auth, estimates[paging.part])
    return {"count": estimates.count(), "items": [_scope_item(line) for line in lines]}


@router.get("/estimates", response={200: EstimatesOut, frozenset({401, 422}): ErrorsOut})
def list_estimates(
    request: APIRequest, paging: Query[Paging], field: int | None = None, status: Status | None = None
) -> dict[str, Any]:
    """List the estimates. Those with the status `approved` are in force."""
    wanted = {
        key: value for key, value in {"field__pk": field, "status": status}.items() if value is not None
    }
    estimates = visible_to(request.auth).filter(**wanted).order_by("pk")
    page = estimates.select_related("record").defer(*records.DOCUMENTS)[paging.part]
    return {"count": estimates.count(), "items": [_summary(estimate) for estimate in page]}


@router.get("/estimates/{int:id}", response={200: EstimateDetailOut, frozenset({401, 404}): ErrorsOut})
def get_estimate(request: APIRequest, id: int) -> dict[str, Any]:
    """An estimate with its input and output documents, as they were approved if it was."""
    opened = get_detail(request.auth, id)
    evaluation = opened.evaluation
    if record := opened.record:
        return {
            **_summary(opened.estimate),
            "input": json.loads(record.input),
            "output": json.loads(record.output),
        }
    return {
        **_summary(opened.estimate),
        "input": evaluation and evaluation.input_document(),
        "output": evaluation and evaluation.output_document(),
    }


@router.get(
    "/estimates/{int:id}/report.pdf",
    response={200: None, frozenset({401, 404, 422}): ErrorsOut},
    openapi_extra={"responses": {200: {"content": {"application/pdf": {}}}}},
)
def get_report(request: APIRequest, id: int) -> HttpResponse:
    """The very file that was issued. An estimate that was never approved gives one marked as a draft."""
    opened = get_detail(request.auth, id)
    headers = {"Content-Disposition": content_disposition_header(True, f"{opened.estimate.number}.pdf")}
    return HttpResponse(report_pdf(opened), content_type="application/pdf", headers=headers)


def _scope_item(line: StatementLine) -> dict[str, Any]:
    summary = line.summary
    return {
        "id": line.estimate,
        **dict(zip(PARTS, line.names, strict=True)),
        **{key: getattr(line, key) for key in ("field", "kind", "method", "number", "cautions")},
        **{key: getattr(summary, key) for key in ("title", "procedure", "sampling_procedure", "results")},
        "reported": {
            **{key: getattr(summary, key) for key in ("figure", "expanded", "basis", "units")},
            "text": summary.headline,
        },
        "range": {"low": summary.low, "high": summary.high, "text": summary.range},
        "coverage": {"confidence": summary.confidence, "text": summary.coverage},
        "period": {"start": summary.first_day, "end": summary.last_day},
        "approved_by": line.approved_by,
        "approved_on": line.approved_on,
    }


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
