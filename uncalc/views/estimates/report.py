"""An estimate's PDF."""

from django.http import HttpResponse
from django.shortcuts import render

from uncalc.errors import InputError, UnavailableError
from uncalc.models.accounts import Permission
from uncalc.models.estimates import Status
from uncalc.services.estimates.detail import get_detail
from uncalc.services.review.pdf import report_pdf
from uncalc.views.access import Request, allow
from uncalc.views.downloads import download, file_name
from uncalc.views.estimates.context import page_context


@allow(Permission.READ)
def report(request: Request, pk: int) -> HttpResponse:
    opened = get_detail(request.user, pk)
    estimate = opened.estimate
    # The bytes of an issued report never change, so its name is the only place to say that it has lapsed.
    lapsed = estimate.status if estimate.status in (Status.SUPERSEDED, Status.WITHDRAWN) else ""
    try:
        name = file_name(f"{estimate} {lapsed} {opened.title}", ".pdf")
        return download(report_pdf(opened), "application/pdf", name)
    except InputError as error:
        refusal, status = {"errors": error.messages}, 409
    except UnavailableError as error:
        refusal, status = {"advice": str(error).splitlines()}, 503
    return render(
        request, "estimates/no_report.html", {**page_context(opened, None), **refusal}, status=status
    )
