"""Uploading files, their preview, and what became of them."""

from typing import IO, Any, cast

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponse, StreamingHttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.http import content_disposition_header
from django.views.decorators.http import require_safe

from uncalc.errors import InputError
from uncalc.forms.mapping import MAX_LISTED, MappingForm
from uncalc.models.accounts import Permission
from uncalc.models.log import Import, ImportFile, Job
from uncalc.names import clean_text
from uncalc.readers.files import check_size
from uncalc.readers.log.mapping import Mapping
from uncalc.readers.log.template import template_csv
from uncalc.reports.tabular import CSV_TYPE
from uncalc.services.catalogue.fields import known_names
from uncalc.services.conflicts import ConflictError
from uncalc.services.imports import files, importing
from uncalc.services.imports.summary import ImportSummary, TableGroup
from uncalc.services.jobs import start
from uncalc.views.access import Request, allow
from uncalc.views.downloads import download
from uncalc.worksheets.from_log.drafter import kind_name

PAGE_LENGTH = 25
_MAX_LINKS = 20


@allow(Permission.PREPARE)
def imports(request: Request) -> HttpResponse:
    errors = []
    if request.method == "POST":
        uploads = request.FILES.getlist("files")
        try:
            for upload in uploads:
                check_size(upload.size or 0, upload.name or "")
            source = importing.create_import(
                request.user, [(u.name or "", cast(IO[bytes], u)) for u in uploads]
            )
            start.start_import_job(request.user, source, "preview", version=source.version)
            return redirect(source)
        except InputError as error:
            errors = error.messages
    listed = (
        Import.objects.filter(by_hand=False)
        .defer("account", "mapping", "changes")
        .prefetch_related("files")
        .order_by("-pk")
    )
    page = Paginator(listed, PAGE_LENGTH).get_page(request.GET.get("page"))
    return render(request, "imports/imports.html", {"page": page, "errors": errors})


@allow(Permission.PREPARE)
def one_import(request: Request, pk: int) -> HttpResponse:
    source = get_object_or_404(Import.objects.select_related("job"), pk=pk)
    if request.method == "POST":
        try:
            return _act(request, source)
        except InputError as error:
            messages.error(request, " ".join(error.messages))
            return redirect("import", pk)
    standing = start.job_status(source.job) if source.job else None
    # The job may have ended since the import was read.
    source.refresh_from_db(
        fields=[
            "state",
            "account",
            "changes",
            "mapping",
            "imported_at",
            "used",
            "repeated",
            "left_out",
            "not_qc",
        ]
    )
    account = importing.summary_of(source)
    context: dict[str, Any] = {"source": source, "job": source.job, "standing": standing, "account": account}
    if account:
        form, guides = MappingForm(account, Mapping.of(source.mapping)), _guides(source, account)
        context |= {
            "kinds": [(kind_name(kind), count) for kind, count in account.kinds.items()],
            "new_fields": account.new_fields[:MAX_LISTED],
            "guides": guides,
            "unread_guides": [
                (group.tables[0][0], url) for group, url in guides if url and group.name.startswith("not ")
            ][:_MAX_LINKS],
            "form": form,
            "layouts": [(*each, url) for each, (_, url) in zip(form.layouts, guides, strict=True)],
            "known_names": known_names(),
        }
    editing = account and source.state == Import.State.PREVIEW and not (standing and standing.is_open)
    return render(request, "imports/preview.html" if editing else "imports/import.html", context)


def _guides(source: Import, account: ImportSummary) -> list[tuple[TableGroup, str]]:
    """Return each kind of table, with the address of the guided page for the first of them."""
    pks = dict(source.files.values_list("name", "pk"))
    return [
        (
            group,
            reverse(
                "import-layout", args=[pks[group.file]], query={"sheet": group.sheet} if group.sheet else None
            )
            if group.file in pks
            else "",
        )
        for group in account.layouts
    ]


def _act(request: Request, source: Import) -> HttpResponse:
    user, action = request.user, request.POST.get("action")
    if action == "undo":
        start.start_import_job(user, source, "undo", reason=clean_text(request.POST.get("reason", "")))
        return redirect(source)
    if request.POST.get("version") != str(source.version):
        raise ConflictError("The mapping was changed after you opened this page. Check the preview again.")
    if action == "discard":
        importing.discard(user, source.pk, source.version)
        messages.success(request, "The files were discarded. Nothing of them was imported.")
        return redirect("imports")
    if account := importing.summary_of(source):
        mapping = Mapping.of(source.mapping)
        if (changed := MappingForm(account, mapping).changed(request.POST)) != mapping:
            source = importing.change_mapping(user, source.pk, source.version, changed)
            if action == "import":
                messages.warning(
                    request, "You changed the mapping, so nothing was imported. Check the preview."
                )
        elif action == "import":
            start.start_import_job(user, source, "import", version=source.version)
            return redirect(source)
    start.start_import_job(user, source, "preview", version=source.version)
    return redirect(source)


@allow(Permission.PREPARE)
@require_safe
def progress(request: Request, pk: int) -> HttpResponse:
    job = get_object_or_404(Job, pk=pk)
    if not (standing := start.job_status(job)).is_open:
        return HttpResponse(headers={"HX-Refresh": "true"})
    return render(request, "parts/progress.html", {"job": job, "standing": standing})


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
