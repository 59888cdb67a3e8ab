"""Uploading files, their preview, and what became of them."""

from typing import IO, Any, cast

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponse, StreamingHttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.http import content_disposition_header
from django.views.decorators.http import require_safe

from uncalc.errors import InputError
from uncalc.forms.mapping import MOST_LISTED, MappingForm
from uncalc.models.accounts import Permission
from uncalc.models.log import Import, ImportFile, Job
from uncalc.reports.tabular import CSV_TYPE
from uncalc.services.conflicts import ConflictError
from uncalc.services.fields import known_names, tidy
from uncalc.services.log import files, importing, jobs
from uncalc.tables.log.mapping import Mapping
from uncalc.tables.log.template import template_csv
from uncalc.tables.reading import check_size
from uncalc.views.access import Request, allow
from uncalc.views.downloads import download
from uncalc.worksheets.from_log.drafter import kind_name

PAGE_LENGTH = 25


@allow(Permission.PREPARE)
def imports(request: Request) -> HttpResponse:
    errors = []
    if request.method == "POST":
        uploads = request.FILES.getlist("files")
        try:
            for upload in uploads:
                check_size(upload.size or 0, upload.name or "")
            source = importing.receive(request.user, [(u.name or "", cast(IO[bytes], u)) for u in uploads])
            jobs.start_on(request.user, source, "preview", version=source.version)
            return redirect("import", source.pk)
        except InputError as error:
            errors = error.messages
    listed = Import.objects.defer("account", "mapping").prefetch_related("files").order_by("-pk")
    page = Paginator(listed, PAGE_LENGTH).get_page(request.GET.get("page"))
    return render(request, "log/imports.html", {"page": page, "errors": errors})


@allow(Permission.PREPARE)
def one_import(request: Request, pk: int) -> HttpResponse:
    source = get_object_or_404(Import.objects.select_related("job"), pk=pk)
    if request.method == "POST":
        try:
            return _act(request, source)
        except InputError as error:
            messages.error(request, " ".join(error.messages))
            return redirect("import", pk)
    standing = jobs.standing(source.job) if source.job else None
    # The job may have ended since the import was read.
    source.refresh_from_db(
        fields=["state", "account", "mapping", "imported_at", "used", "repeated", "left_out", "not_qc"]
    )
    account = importing.account(source)
    context: dict[str, Any] = {"source": source, "job": source.job, "standing": standing, "account": account}
    if account:
        context |= {
            "kinds": [(kind_name(kind), count) for kind, count in account.kinds.items()],
            "new_fields": account.new_fields[:MOST_LISTED],
            "asked": {question.topic for question in account.questions},
            "form": MappingForm(account, Mapping.of(source.mapping)),
            "known_names": known_names(),
        }
    editing = account and source.state == Import.State.PREVIEW and not (standing and standing.is_open)
    return render(request, "log/preview.html" if editing else "log/import.html", context)


def _act(request: Request, source: Import) -> HttpResponse:
    user, action = request.user, request.POST.get("action")
    if action == "undo":
        jobs.start_on(user, source, "undo", reason=tidy(request.POST.get("reason", "")))
        return redirect("import", source.pk)
    if request.POST.get("version") != str(source.version):
        raise ConflictError("The mapping was changed after you opened this page. Check the preview again.")
    if action == "discard":
        importing.discard(user, source.pk, source.version)
        messages.success(request, "The files were discarded. Nothing of them was imported.")
        return redirect("imports")
    if account := importing.account(source):
        mapping = Mapping.of(source.mapping)
        if (changed := MappingForm(account, mapping).changed(request.POST)) != mapping:
            source = importing.change_mapping(user, source.pk, source.version, changed)
            if action == "import":
                messages.warning(
                    request, "You changed the mapping, so nothing was imported. Check the preview."
                )
        elif action == "import":
            jobs.start_on(user, source, "import", version=source.version)
            return redirect("import", source.pk)
    jobs.start_on(user, source, "preview", version=source.version)
    return redirect("import", source.pk)


@allow(Permission.PREPARE)
@require_safe
def progress(request: Request, pk: int) -> HttpResponse:
    job = get_object_or_404(Job, pk=pk)
    if not (standing := jobs.standing(job)).is_open:
        return HttpResponse(headers={"HX-Refresh": "true"})
    return render(request, "log/progress.html", {"job": job, "standing": standing})


@allow(Permission.PREPARE)
@require_safe
def original(request: Request, pk: int) -> StreamingHttpResponse:
    file = get_object_or_404(ImportFile, pk=pk)
    headers = {
        "Content-Disposition": content_disposition_header(True, file.name),
        "Content-Length": file.size,
    }
    return StreamingHttpResponse(
        files.parts_of(file), content_type="application/octet-stream", headers=headers
    )


@allow(Permission.PREPARE)
@require_safe
def template(request: Request) -> HttpResponse:
    return download(template_csv(), CSV_TYPE, "qc-log-template.csv")
