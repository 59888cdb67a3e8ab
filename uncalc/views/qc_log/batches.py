"""The page on which a batch is entered, and the requests of its grid."""

from django.contrib import messages
from django.http import HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.views.decorators.csrf import ensure_csrf_cookie
from django.views.decorators.http import require_POST, require_safe
from pydantic import ValidationError

from uncalc.errors import InputError
from uncalc.models.accounts import Permission
from uncalc.models.fields import NAME_LENGTH, Technology
from uncalc.models.materials import Material
from uncalc.readers.log import codes
from uncalc.services.catalogue.fields import known_names
from uncalc.services.qc_log.batches import entering
from uncalc.services.qc_log.batches.documents import MAX_ANALYTES, MAX_SAMPLES, Batch
from uncalc.services.qc_log.batches.usual import starting_batch
from uncalc.views.access import Request, allow
from uncalc.worksheets.from_log.drafter import kind_name

_USUAL_CODES = {
    "ICS": "CCV",
    "MIS": "MS",
    "lab_duplicate": "DUP",
    "blank": "MB",
    "low_spike": "LLQC",
    "reference_material": "CRM",
    "proficiency": "PT",
}


@allow(Permission.PREPARE)
@require_safe
@ensure_csrf_cookie
def enter_batch(request: Request, pk: int | None = None) -> HttpResponse:
    technology = None if pk is None else get_object_or_404(Technology, pk=pk)
    start = starting_batch(technology)
    material_names = sorted(set(Material.objects.values_list("name", flat=True)))
    context = {
        "technology": technology,
        "kinds": [(kind, kind_name(kind), _USUAL_CODES.get(kind, kind)) for kind in codes.QC],
        "known_names": known_names() | {"material": material_names, "instrument": start.instruments},
        "page": {
            "batch": start.batch.model_dump(),
            "other_samples": [sample.model_dump() for sample in start.other_samples],
            "check_url": reverse("check-batch"),
            "save_url": reverse("save-batch"),
        },
    }
    return render(request, "qc_log/batch.html", context)


@allow(Permission.PREPARE)
@require_POST
def check(request: Request) -> HttpResponse:
    try:
        return JsonResponse(entering.check_batch(_batch(request)).model_dump(exclude_defaults=True))
    except InputError as error:
        return JsonResponse({"errors": error.messages}, status=400)


@allow(Permission.PREPARE)
@require_POST
def save(request: Request) -> HttpResponse:
    try:
        technology, count = entering.save_batch(request.user, _batch(request))
    except InputError as error:
        return JsonResponse({"errors": error.messages}, status=400)
    messages.success(request, f"The batch was saved: {count} result{'s' * (count > 1)}.")
    return JsonResponse({"next": technology.get_absolute_url()})


def _batch(request: Request) -> Batch:
    try:
        return Batch.model_validate_json(request.body)
    except ValidationError:
        most = f"{MAX_ANALYTES} analytes, {MAX_SAMPLES} QC samples, and {NAME_LENGTH} characters in a cell"
        raise InputError.at("", f"The batch cannot be read. It can have at most {most}.") from None
