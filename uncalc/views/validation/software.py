"""The worked examples, run on this installation each time they are asked for."""

from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from uncalc.errors import UnavailableError
from uncalc.models.accounts import Permission
from uncalc.services.review.pdf import letterhead
from uncalc.services.standalone.validation.report import validate, validation_pdf
from uncalc.views.access import Request, allow
from uncalc.views.downloads import download


@allow(Permission.READ)
@require_safe
def validation(request: Request) -> HttpResponse:
    found = validate()
    if request.GET.get("format") != "pdf":
        return render(request, "validation/page.html", {"validation": found})
    try:
        pdf = validation_pdf(found, letterhead(), str(request.user))
    except UnavailableError as error:
        return render(
            request, "validation/page.html", {"validation": found, "advice": str(error)}, status=503
        )
    return download(pdf, "application/pdf", f"uncalc-validation-{found.made_at:%Y-%m-%d}.pdf")
