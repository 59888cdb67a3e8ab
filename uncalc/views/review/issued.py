"""Checking a PDF against those that were issued, and downloading all that are in force."""

from django.http import HttpResponse, StreamingHttpResponse
from django.shortcuts import render
from django.utils import timezone

from uncalc.forms.review import ReportFileForm
from uncalc.models.accounts import Permission
from uncalc.services.review import issued_reports
from uncalc.views.access import Request, allow


@allow(Permission.READ)
def check(request: Request) -> HttpResponse:
    form = ReportFileForm(request.POST, request.FILES) if request.method == "POST" else ReportFileForm()
    found = name = None
    if form.is_valid():
        file = form.cleaned_data["file"]
        found, name = issued_reports.identify_report(request.user, file.read(), file.name), file.name
    return render(request, "review/check.html", {"form": form, "found": found, "name": name})


@allow(Permission.READ)
def archive(request: Request) -> StreamingHttpResponse:
    name = f"uncertainty-reports-in-force-{timezone.localdate()}.zip"
    return StreamingHttpResponse(
        issued_reports.archive_in_force(request.user),
        content_type="application/zip",
        headers={"Content-Disposition": f'attachment; filename="{name}"'},
    )
