"""The first page: the estimates, and the ways to start one."""

import re

from django.core.paginator import Paginator
from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import render

from uncalc.metrology.registry import method_named
from uncalc.models.accounts import Permission
from uncalc.models.estimates import Status
from uncalc.models.fields import matching_names
from uncalc.services.estimates import visible_to
from uncalc.views.access import Request, allow

PAGE_LENGTH = 25


@allow(Permission.READ)
def home(request: Request) -> HttpResponse:
    estimates = visible_to(request.user).order_by("-changed_at", "-pk")
    search, status = request.GET.get("q", "").replace("\0", "").strip(), request.GET.get("status", "")
    match = matching_names(search, "field__")
    if number := re.fullmatch(r"(?:MU-\d{4}-)?(\d{1,9})", search, re.IGNORECASE):
        match |= Q(pk=number[1])
    estimates = estimates.filter(match)
    if status in Status.values:
        estimates = estimates.filter(status=status)
    page = Paginator(estimates, PAGE_LENGTH).get_page(request.GET.get("page"))
    statuses = Status if request.user.may(Permission.PREPARE) else [Status.APPROVED, Status.SUPERSEDED]
    context = {
        "page": page,
        "rows": [(estimate, method_named(estimate.method)) for estimate in page],
        "search": search,
        "status": status,
        "statuses": list(statuses),
    }
    return render(request, "estimates/list.html", context)
