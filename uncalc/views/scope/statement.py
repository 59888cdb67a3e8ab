"""The statement of uncertainty, for one test method or the whole scope."""

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone

from uncalc.errors import UnavailableError
from uncalc.models.accounts import Permission
from uncalc.models.fields import Technology
from uncalc.reports import statement as tables
from uncalc.reports import tabular
from uncalc.services.review.pdf import letterhead
from uncalc.services.scope.statement import count_lacking, stated_estimates, statement_lines
from uncalc.views.access import Request, allow
from uncalc.views.downloads import download, file_name
from uncalc.views.review.technology import chosen_technology

PAGE_LENGTH = 100


@allow(Permission.READ)
def statement(request: Request) -> HttpResponse:
    technology = chosen_technology(request)
    pk = technology.pk if technology else None
    page = Paginator(stated_estimates(request.user, pk), PAGE_LENGTH).get_page(request.GET.get("page"))
    context = {
        "technology": technology,
        "technologies": Technology.objects.filter(fields__retired=False).distinct(),
        "page": page,
        "methods": tables.by_test_method(statement_lines(request.user, page)),
        "lacking": count_lacking(pk),
    }
    return render(request, "scope/statement.html", context)


@allow(Permission.READ)
def export(request: Request, suffix: str) -> HttpResponse:
    if suffix not in ("pdf", "xlsx"):
        raise Http404("The statement is exported as pdf or xlsx.")
    technology = chosen_technology(request)
    pk, scope = (technology.pk, technology.name) if technology else (None, "")
    lines = statement_lines(request.user, stated_estimates(request.user, pk))
    name = file_name(f"statement of uncertainty {scope} {timezone.localdate()}", f".{suffix}")
    if suffix == "xlsx":
        return download(tables.as_workbook(lines), tabular.WORKBOOK_TYPE, name)
    try:
        return download(tables.as_pdf(lines, letterhead(), scope, count_lacking(pk)), "application/pdf", name)
    except UnavailableError as error:
        messages.error(request, str(error))
        return redirect("statement")
