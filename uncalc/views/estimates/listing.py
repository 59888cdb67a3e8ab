"""The first page: the estimates, and the ways to start one."""

from django.core.paginator import Paginator
from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import render

from uncalc.metrology.registry import method_named
from uncalc.models.accounts import Permission
from uncalc.models.estimates import Status
from uncalc.models.fields import name_key
from uncalc.services.estimates import visible_to
from uncalc.views.access import Request, allow

PAGE_LENGTH = 25


@allow(Permission.READ)
def home(request: Request) -> HttpResponse:
    estimates = visible_to(request.user).order_by("-changed_at", "-pk")
    search, status = request.GET.get("q", "").replace("\0", "").strip(), request.GET.get("status", "")
    for word in search.split()[:10]:
        key, number = name_key(word), word.rpartition("-")[2]
        match = Q(field__analyte__key__contains=key) | Q(field__matrix__key__contains=key)
        match |= Q(field__technology__key__contains=key)
        estimates = estimates.filter(
            match | Q(pk=number) if number.isdecimal() and len(number) < 10 else match
        )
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
