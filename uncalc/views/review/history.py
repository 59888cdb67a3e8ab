"""The laboratory's history of changes."""

from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render

from uncalc.forms.review import HistorySearchForm
from uncalc.models.accounts import Permission
from uncalc.models.history import HistoryEntry
from uncalc.services.review import audit_trail
from uncalc.views.access import Request, allow

ENTRIES_A_PAGE = 50
CHANGES_A_PAGE = 500


@allow(Permission.READ)
def search(request: Request) -> HttpResponse:
    form, entries = HistorySearchForm(request.GET), HistoryEntry.objects.none()
    if form.is_valid():
        given = form.cleaned_data
        entries = audit_trail.search(request.user, given["q"], given["since"], given["until"])
    page = Paginator(entries, ENTRIES_A_PAGE).get_page(request.GET.get("page"))
    return render(request, "review/history.html", {"form": form, "page": page})


@allow(Permission.READ)
def entry(request: Request, pk: int) -> HttpResponse:
    found = get_object_or_404(audit_trail.readable_by(request.user), pk=pk)
    page = Paginator(found.changes, CHANGES_A_PAGE).get_page(request.GET.get("page"))
    return render(request, "review/entry.html", {"entry": found, "page": page})
