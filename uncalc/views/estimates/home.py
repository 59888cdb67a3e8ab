"""The first page: what is waiting, the estimates, and the ways to start one."""

from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import render

from uncalc.metrology.registry import get_method
from uncalc.models.accounts import Permission
from uncalc.models.estimates import Status
from uncalc.services.estimates.detail import visible_to
from uncalc.services.home import waiting_for
from uncalc.views.access import Request, allow

PAGE_LENGTH = 25


@allow(Permission.READ)
def home(request: Request) -> HttpResponse:
    search, status = request.GET.get("q", "").replace("\0", "").strip(), request.GET.get("status", "")
    estimates = visible_to(request.user).search(search).order_by("-changed_at", "-pk")
    if status in Status.values:
        estimates = estimates.filter(status=status)
    page = Paginator(estimates, PAGE_LENGTH).get_page(request.GET.get("page"))
    statuses = Status if request.user.may(Permission.PREPARE) else [Status.APPROVED, Status.SUPERSEDED]
    context = {
        "page": page,
        "rows": [(estimate, get_method(estimate.method)) for estimate in page],
        "search": search,
        "status": status,
        "statuses": list(statuses),
        # Not above a search, or a later page of the list.
        "waiting": None if request.GET else waiting_for(request.user),
    }
    return render(request, "estimates/list.html", context)
