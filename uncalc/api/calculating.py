"""Calls that calculate, and store nothing."""

from typing import Annotated, Any

from django.http import HttpResponse, JsonResponse
from ninja import Router, Schema
from pydantic import Field

from uncalc.api.calls import Call, Refusal, body
from uncalc.api.describing import as_json, reference, takes
from uncalc.errors import InputError
from uncalc.metrology.documents import Decision, Document, Interval, Limit, Number, Positive
from uncalc.metrology.evaluation import validated
from uncalc.services import applying, documents

MOST_DOCUMENTS = 2_000
MOST_SAMPLES = 10_000

router = Router()

Text = Annotated[str, Field(max_length=200)]


def _one_or_list(name: str) -> dict[str, Any]:
    return {"oneOf": [reference(name), {"type": "array", "items": reference(name)}]}


@router.post(
    "/evaluate",
    response={200: None, frozenset({400, 401, 422}): Refusal},
    openapi_extra={
        **takes(_one_or_list("AnyInput")),
        "responses": {200: as_json(_one_or_list("AnyOutput"))},
    },
)
def evaluate(request: Call) -> HttpResponse:
    """The output document for an input document. A list of them gives a list."""
    given = body(request)
    if isinstance(given, list) and len(given) > MOST_DOCUMENTS:
        raise InputError.at("", f"There are {len(given):,} documents; the limit is {MOST_DOCUMENTS:,}.")
    outputs = [evaluation.output_document() for evaluation in documents.evaluate_all(given)]
    return JsonResponse(outputs if isinstance(given, list) else outputs[0], safe=False)


class SampleResult(Document):
    """The technology may be left out where only one has an estimate. Limits are in the result's units."""

    analyte: Text
    matrix: Text
    technology: Text | None = None
    result: Number | None = None
    units: Annotated[str, Field(max_length=60)] | None = None
    non_detect: Annotated[bool, Field(strict=True)] = False
    quantitation_limit: Number | None = None
    limit: Limit | None = None
    dilution_factor: Positive | None = None


class SampleResults(Document):
    results: Annotated[list[SampleResult], Field(max_length=MOST_SAMPLES)]


class Outcome(Schema):
    """There are figures only where the status is `applied`."""

    status: applying.Status
    remark: str
    estimate: int | None
    number: str | None
    confidence: float | None
    coverage_factor: float | None
    result: Interval | None
    corrected: Interval | None
    predicted: Interval | None
    decision: Decision | None


class Outcomes(Schema):
    results: list[Outcome]


@router.post(
    "/apply",
    response={200: Outcomes, frozenset({400, 401, 422}): Refusal},
    openapi_extra=takes(reference("SampleResults")),
)
def apply(request: Call) -> dict[str, Any]:
    """Each result's interval, from the estimate in force. One that gets none does not stop the rest."""
    samples = map(_sample, validated(SampleResults, body(request)).results)
    return {"results": [_described(outcome) for outcome in applying.apply_all(request.auth, samples)]}


def _sample(given: SampleResult) -> applying.Sample:
    limit = given.limit.model_dump() if given.limit else {}
    return applying.Sample(**given.model_dump(exclude={"limit"}, exclude_none=True), **limit)


def _described(outcome: applying.Outcome) -> dict[str, Any]:
    estimate, figures = outcome.estimate, ("result", "corrected", "predicted", "decision")
    return {
        "status": outcome.status,
        "remark": outcome.remark,
        "estimate": estimate and estimate.pk,
        "number": estimate and estimate.number,
        "confidence": outcome.confidence,
        "coverage_factor": outcome.coverage_factor,
        **{name: getattr(outcome.applied, name, None) for name in figures},
    }
