"""Calls that calculate, and store nothing."""

from typing import Annotated, Any

from django.http import HttpResponse, JsonResponse
from ninja import Router, Schema
from pydantic import Field

from uncalc.api.openapi import as_json, reference, takes
from uncalc.api.requests import APIRequest, ErrorsOut, json_body
from uncalc.errors import InputError
from uncalc.metrology.documents import Decision, Document, Interval, Limit, Notice, Number, Positive, Range
from uncalc.metrology.evaluation import validated
from uncalc.readers.samples import Sample, Stated
from uncalc.services.sample_results.apply import apply_all
from uncalc.services.sample_results.outcomes import AppliedSample, SampleStatus
from uncalc.services.standalone import documents

MAX_DOCUMENTS = 2_000
MAX_SAMPLES = 10_000

router = Router()

Text = Annotated[str, Field(max_length=200)]


def _one_or_list(name: str) -> dict[str, Any]:
    return {"oneOf": [reference(name), {"type": "array", "items": reference(name)}]}


@router.post(
    "/evaluate",
    response={200: None, frozenset({400, 401, 422}): ErrorsOut},
    openapi_extra={
        **takes(_one_or_list("AnyInput")),
        "responses": {200: as_json(_one_or_list("AnyOutput"))},
    },
)
def evaluate(request: APIRequest) -> HttpResponse:
    """The output document for an input document. A list of them gives a list."""
    given = json_body(request)
    if isinstance(given, list) and len(given) > MAX_DOCUMENTS:
        raise InputError.at("", f"There are {len(given):,} documents; the limit is {MAX_DOCUMENTS:,}.")
    outputs = [evaluation.output_document() for evaluation in documents.evaluate_all(given)]
    return JsonResponse(outputs if isinstance(given, list) else outputs[0], safe=False)


class SampleResult(Document):
    """A sample's result to apply an estimate to.

    The technology may be left out where only one has an estimate. Limits are in `limit_units`, or else
    in the result's. `dilution` is what a result already includes, and `dilution_factor` the same for a count.
    """

    analyte: Text
    matrix: Text
    technology: Text | None = None
    result: Number | None = None
    units: Annotated[str, Field(max_length=60)] | None = None
    non_detect: Annotated[bool, Field(strict=True)] = False
    quantitation_limit: Number | None = None
    limit: Limit | None = None
    dilution_factor: Positive | None = None
    dilution: Positive | None = None
    qualifier: Text | None = None
    limit_units: Annotated[str, Field(max_length=60)] | None = None


class SampleResults(Document):
    results: Annotated[list[SampleResult], Field(max_length=MAX_SAMPLES)]
    with_sampling: Annotated[bool, Field(strict=True)] = False


class SamplingIntervalOut(Schema):
    """The result's interval from the field's sampling estimate. It includes the scatter of the analysis."""

    status: SampleStatus
    remark: str
    estimate: int | None
    number: str | None
    result: Interval | None
    warnings: list[Notice]


class AppliedSampleOut(Schema):
    """What the estimate in force gives one sample's result.

    There are figures only where the status is `applied`. `result` is the interval that was approved for
    reporting, and `figure` names it. `remark` includes the estimate's `warnings`.
    """

    status: SampleStatus
    remark: str
    estimate: int | None
    number: str | None
    confidence: float | None
    coverage_factor: float | None
    result: Interval | None
    corrected: Interval | None
    predicted: Interval | None
    decision: Decision | None
    figure: str | None
    warnings: list[Notice]
    outside_range: bool
    applies_to: Range | None
    applies_to_units: str | None
    sampling: SamplingIntervalOut | None


class AppliedSamplesOut(Schema):
    results: list[AppliedSampleOut]


@router.post(
    "/apply",
    response={200: AppliedSamplesOut, frozenset({400, 401, 422}): ErrorsOut},
    openapi_extra=takes(reference("SampleResults")),
)
def apply(request: APIRequest) -> dict[str, Any]:
    """Each result's interval, from the estimate in force. One that gets none does not stop the rest."""
    given = validated(SampleResults, json_body(request))
    outcomes = apply_all(request.auth, map(_sample, given.results), with_sampling=given.with_sampling)
    return {"results": list(map(_described, outcomes))}


def _sample(given: SampleResult) -> Sample:
    limit = given.limit.model_dump(exclude_none=True) if given.limit else {}
    limit |= {
        side: Stated(limit[side], given.limit_units or "") for side in ("lower", "upper") if side in limit
    }
    return Sample(**given.model_dump(exclude={"limit", "limit_units"}, exclude_none=True), **limit)


def _described(outcome: AppliedSample) -> dict[str, Any]:
    estimate, output = outcome.estimate, outcome.in_force and outcome.in_force.evaluation.output
    own = ("status", "remark", "confidence", "coverage_factor", "result", "decision", "figure", "warnings")
    return {
        **{name: getattr(outcome, name) for name in (*own, "outside_range")},
        **{name: getattr(outcome.applied, name, None) for name in ("corrected", "predicted")},
        "estimate": estimate and estimate.pk,
        "number": estimate and estimate.number,
        "applies_to": output and output.applies_to,
        "applies_to_units": output and output.units,
        "sampling": outcome.sampling and _described(outcome.sampling),
    }
