"""What the entry page's script posts, as JSON."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar

from django.http import HttpResponse, JsonResponse
from django.urls import reverse
from django.views.decorators.http import require_POST
from pydantic import BaseModel, ValidationError

from uncalc import limits
from uncalc.errors import InputError
from uncalc.models.accounts import Permission
from uncalc.models.estimates import Estimate
from uncalc.names import PARTS, Names
from uncalc.services.conflicts import ConflictError
from uncalc.services.estimates import data_entry, drafts
from uncalc.services.estimates.detail import get_detail
from uncalc.views.access import Request, allow
from uncalc.views.estimates.entry import storage_key
from uncalc.worksheets.cleanup import tidied, with_origins_of
from uncalc.worksheets.entry import Entry

MAX_DIFFERENCES_SHOWN = 30

BodyT = TypeVar("BodyT", bound=BaseModel)


class _Names(BaseModel):
    analyte: str = ""
    matrix: str = ""
    technology: str = ""


class _Body(BaseModel):
    entry: Entry
    text: str = ""
    names: _Names = _Names()
    version: int | None = None

    @property
    def field_names(self) -> Names:
        return self.names.analyte, self.names.matrix, self.names.technology


def _parsed(model: type[BodyT], content: str | bytes) -> BodyT:
    try:
        return model.model_validate_json(content)
    except ValidationError as error:
        detail = error.errors()[0]
        if detail["type"] in ("too_long", "string_too_long"):
            message = (
                f"A series can have {limits.SERIES_POINTS:,} rows at most, and a cell 10,000 characters."
            )
        else:
            message = "This cannot be stored. Retype any cell that holds unusual characters."
        raise InputError.at(".".join(map(str, detail["loc"][1:])), message) from None


def _json_view(view: Callable[..., dict[str, Any] | HttpResponse]) -> Callable[..., HttpResponse]:
    @allow(Permission.PREPARE)
    @require_POST
    @wraps(view)
    def answering(request: Request, **arguments: Any) -> HttpResponse:
        try:
            answer = view(request, **arguments)
        except InputError as error:
            names = {p.place: p.message for p in error.problems if p.place in PARTS}
            return JsonResponse({"errors": error.messages, "names": names}, status=400)
        return answer if isinstance(answer, HttpResponse) else JsonResponse(answer)

    return answering


@_json_view
def feedback(request: Request, method: str) -> dict[str, Any]:
    return data_entry.feedback(method, _parsed(_Body, request.body).entry)


@_json_view
def paste(request: Request, method: str) -> dict[str, Any]:
    body = _parsed(_Body, request.body)
    return data_entry.place_paste(method, body.entry, body.text)


@_json_view
def upload(request: Request, method: str) -> dict[str, Any]:
    if not (file := request.FILES.get("file")):
        raise InputError.at("", "Choose a file.")
    if (file.size or 0) > limits.FILE_BYTES:
        raise InputError.at(str(file.name), f"is larger than the limit of {limits.FILE_BYTES // 1000**2} MB.")
    entry = _parsed(Entry, request.POST.get("entry", "{}"))
    return data_entry.place_upload(method, entry, file.read(), str(file.name))


@_json_view
def create(request: Request, method: str) -> dict[str, Any]:
    body = _parsed(_Body, request.body)
    return _saved(
        drafts.create_draft(request.user, body.field_names, method, with_origins_of(Entry(), body.entry))
    )


@_json_view
def save(request: Request, pk: int) -> dict[str, Any] | HttpResponse:
    body = _parsed(_Body, request.body)
    try:
        return _saved(drafts.save_draft(request.user, pk, body.version or 0, body.field_names, body.entry))
    except ConflictError as error:
        opened = get_detail(request.user, pk)
        differences = drafts.differences(opened.estimate.method, opened.entry, tidied(body.entry))
        names = zip(map(str.title, PARTS), opened.names, body.field_names, strict=True)
        differences[:0] = [(part, saved, typed) for part, saved, typed in names if saved != typed]
        conflict = {
            "errors": error.messages,
            "differences": differences[:MAX_DIFFERENCES_SHOWN],
            "more": len(differences[MAX_DIFFERENCES_SHOWN:]),
            "version": opened.estimate.version,
            "editable": opened.editable,
        }
        return JsonResponse(conflict, status=409)


def _saved(estimate: Estimate) -> dict[str, Any]:
    return {
        "version": estimate.version,
        "storage_key": storage_key(estimate),
        "save": reverse("entry-save", args=[estimate.pk]),
        "pages": {
            page: reverse(f"estimate-{page}", args=[estimate.pk]) for page in ("data", "components", "result")
        },
    }
