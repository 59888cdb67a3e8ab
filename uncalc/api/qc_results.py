"""Adding QC results to the log."""

import re
from typing import Annotated, Any

from ninja import Router, Schema, Status
from pydantic import Field

from uncalc.api.openapi import reference, takes
from uncalc.api.requests import APIRequest, ErrorsOut, json_body
from uncalc.errors import InputError, Problem
from uncalc.metrology.documents import Document, Name, Number
from uncalc.metrology.evaluation import validated
from uncalc.models.accounts import Permission
from uncalc.models.log import Import, ResultCorrection
from uncalc.readers.log.log import RowCount
from uncalc.services.imports import changes, importing, push
from uncalc.services.permissions import require

MAX_RESULTS = 50_000

router = Router()

Text = Annotated[str, Field(max_length=200)]
_ROW = re.compile(r", row (\d+)(?:, column \w+ \((\w+)\))?")


class QCResultIn(Document):
    """A row of the QC log. Its date and sample_id are what tell it from another with the same figures."""

    analyte: Name
    matrix: Name
    technology: Name
    qc_type: Annotated[Name, Field(examples=["CCV", "ICV", "LCS", "MS", "DUP", "MB"])]
    date: Annotated[Name, Field(examples=["2026-03-05", "2026-03-05T09:15:00"])]
    sample_id: Text | None = None
    result: Annotated[Number | Text | None, Field(examples=[1.04, "<0.005"])] = None
    reference: Annotated[Number | None, Field(description="The true value, or the amount spiked.")] = None
    parent: Annotated[Number | Text | None, Field(description="The unspiked, or the first, result.")] = None
    recovery: Annotated[Number | None, Field(description="In percent, if there is no reference.")] = None
    units: Text | None = None
    qualifier: Annotated[Text | None, Field(examples=["U", "J"])] = None
    material: Annotated[Text | None, Field(description="The QC material, which may give the true value.")] = (
        None
    )
    lot: Text | None = None
    batch: Text | None = None
    instrument: Text | None = None
    dilution: Annotated[Number | None, Field(gt=0, description="The result already includes it.")] = None
    quantitation_limit: Number | None = None
    recovery_low: Annotated[
        Number | None, Field(description="The lowest acceptable recovery, in percent.")
    ] = None
    recovery_high: Number | None = None
    reportable: bool | None = None


class QCResultsIn(Document):
    results: Annotated[list[QCResultIn], Field(min_length=1, max_length=MAX_RESULTS)]
    replace: Annotated[
        bool,
        Field(description="Whether a result that corrects an earlier one replaces it. Otherwise both count."),
    ] = False


class RemarkOut(Schema):
    message: str
    count: int
    paths: Annotated[list[str], Field(description="Of the first few.")]


class DifferenceOut(Schema):
    name: str
    before: str
    after: str


class CorrectionOut(Schema):
    """A result sent that is another version of one in the log."""

    path: str
    earlier: Annotated[str, Field(description="The file and row of the earlier version.")]
    differences: list[DifferenceOut]


class ImportOut(Schema):
    """What became of the results sent. The four counts add up to the results sent."""

    id: Annotated[int, Field(description="The import's number in the application, where it can be undone.")]
    used: int
    repeated: int
    left_out: int
    not_qc: int
    reasons: Annotated[list[RemarkOut], Field(description="Why results were left out.")]
    notes: Annotated[list[RemarkOut], Field(description="On results that were used.")]
    warnings: Annotated[list[RemarkOut], Field(description="Likely slips among the results that were used.")]
    conflicts: Annotated[
        list[CorrectionOut], Field(description="Both versions count, until they are settled.")
    ]
    replaced: Annotated[list[CorrectionOut], Field(description="The earlier versions no longer count.")]


@router.post(
    "/qc-results",
    response={frozenset({200, 201}): ImportOut, frozenset({400, 401, 403, 422}): ErrorsOut},
    openapi_extra=takes(reference("QCResultsIn")),
)
def push_qc_results(request: APIRequest) -> Status[dict[str, Any]]:
    """Stores all of the results (201) or none. The same results again store nothing, and give 200."""
    require(request.auth, Permission.PREPARE)
    given = validated(QCResultsIn, json_body(request))
    rows = [result.model_dump() for result in given.results]
    try:
        source, is_retry = push.push(request.auth, rows, via="", replace=given.replace)
    except InputError as error:
        raise InputError(Problem(_path(each.place), each.message) for each in error.problems) from None
    account = importing.summary_of(source)
    receipt = {
        "id": source.pk,
        **{count: getattr(source, count) for count in ("used", "repeated", "left_out", "not_qc")},
        "reasons": _remarks(account.reasons if account else []),
        "notes": _remarks(account.notes if account else []),
        "warnings": _remarks(changes.changes_of(source).warnings),
        "conflicts": _corrections(source, ResultCorrection.State.OPEN),
        "replaced": _corrections(source, ResultCorrection.State.REPLACED),
    }
    return Status(200 if is_retry else 201, receipt)


def _remarks(tallies: list[RowCount]) -> list[dict[str, Any]]:
    return [
        {"message": each.text, "count": each.rows, "paths": [*map(_path, each.places)]} for each in tallies
    ]


def _corrections(source: Import, state: str) -> list[dict[str, Any]]:
    return [
        {
            "path": _path(each.new.place if each.new else ""),
            "earlier": each.old.place,
            "differences": [
                dict(zip(("name", "before", "after"), change, strict=True)) for change in each.changes
            ],
        }
        for each in source.corrections.filter(state=state).select_related("old__file", "new__file")
    ]


def _path(place: str) -> str:
    """Return the path in the request of a place in the file.

    The results are kept as a file, whose row 2 is the first of them.
    """
    if not (found := _ROW.search(place)) or int(found[1]) < 2:
        return "results"
    return ".".join(filter(None, ["results", str(int(found[1]) - 2), found[2]]))
