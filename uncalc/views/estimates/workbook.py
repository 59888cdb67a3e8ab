"""An estimate as a workbook with live formulas."""

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_safe

from uncalc.errors import InputError
from uncalc.models.accounts import Permission
from uncalc.reports.workbooks import MEDIA_TYPE, has_workbook
from uncalc.services.estimates.detail import get_detail
from uncalc.services.estimates.workbooks import workbook_of
from uncalc.views.access import Request, allow
from uncalc.views.downloads import download, file_name


@allow(Permission.READ)
@require_safe
def workbook(request: Request, pk: int) -> HttpResponse:
    opened = get_detail(request.user, pk)
    if not has_workbook(opened.estimate.method):
        raise Http404
    try:
        return download(
            workbook_of(opened), MEDIA_TYPE, file_name(f"{opened.estimate} {opened.title}", ".xlsx")
        )
    except InputError:
        messages.error(request, "There is no workbook until the data give an estimate.")
        return redirect("estimate-components", pk)
