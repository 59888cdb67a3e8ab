"""Choosing between two versions of a result, and reading an import's files again."""

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from uncalc.errors import InputError
from uncalc.models.accounts import Permission
from uncalc.services.imports import corrections, importing
from uncalc.services.imports.changes import CHOICES
from uncalc.services.jobs import start
from uncalc.services.qc_results import corrections as stored
from uncalc.views.access import Request, allow

PAGE_LENGTH = 100


@allow(Permission.PREPARE)
def unsettled(request: Request) -> HttpResponse:
    errors = []
    chosen = [int(pk) for pk in request.POST.getlist("correction") if pk.isdecimal() and len(pk) < 18]
    if request.method == "POST":
        try:
            corrections.settle(
                request.user, chosen, request.POST.get("answer", ""), request.POST.get("reason", "")
            )
            messages.success(request, f"{len(chosen)} settled. Any drafts that hold them have followed.")
            return redirect("log-corrections")
        except InputError as error:
            errors = [problem.message for problem in error.problems]
    listed = stored.unsettled().select_related("old__file", "new__file", "new__analyte", "new__technology")
    page = Paginator(listed, PAGE_LENGTH).get_page(request.GET.get("page"))
    context = {"page": page, "errors": errors, "choices": CHOICES, "chosen": chosen}
    return render(request, "corrections/unsettled.html", context)


@allow(Permission.PREPARE)
@require_POST
def read_again(request: Request, pk: int) -> HttpResponse:
    try:
        source = importing.read_again(request.user, pk)
        start.start_import_job(request.user, source, "preview", version=source.version)
    except InputError as error:
        messages.error(request, " ".join(error.messages))
        return redirect("import", pk)
    return redirect(source)
