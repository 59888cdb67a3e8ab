"""The annual review page, and its exports."""

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone

from uncalc.errors import UnavailableError
from uncalc.models.accounts import Permission
from uncalc.reports import annual_review as tables
from uncalc.reports import tabular
from uncalc.services.review.pdf import letterhead
from uncalc.services.scope.annual_review import DUE_SOON_DAYS, AnnualReview, ReviewFilter
from uncalc.views.access import Request, allow
from uncalc.views.downloads import download

PAGE_LENGTH = 25
SHOWS = {state.name.lower(): label for state, label in tables.STATE_LABELS.items()} | {
    "marked": ("Marked by later results", "bad")
}
ORDERS = {
    "urgency": "Most urgent first",
    "analyte": "By analyte",
    "matrix": "By matrix",
    "technology": "By technology",
    "uncertainty": "Largest uncertainty first",
    "bias": "Largest bias first",
    "due": "By date of review",
}


def _selection(request: Request) -> ReviewFilter:
    show, order = request.GET.get("show", ""), request.GET.get("order", "")
    return ReviewFilter(
        request.GET.get("q", "").replace("\0", "").strip()[:200],
        show if show in SHOWS else "",
        order if order in ORDERS else "urgency",
    )


@allow(Permission.READ)
def annual_review(request: Request) -> HttpResponse:
    review, selection = AnnualReview(request.user), _selection(request)
    page = Paginator(review.select(selection), PAGE_LENGTH).get_page(request.GET.get("page"))
    counts = review.counts()
    context = {
        "selection": selection,
        "page": page,
        "standings": review.standings(page),
        "shows": [(key, counts[key], *label) for key, label in SHOWS.items() if key != "retired"],
        "retired": counts["retired"],
        "orders": ORDERS,
        "months": review.months,
        "soon": DUE_SOON_DAYS,
    }
    return render(request, "scope/annual_review.html", context)


@allow(Permission.READ)
def export(request: Request, suffix: str) -> HttpResponse:
    """Export what the page lists, on all its pages."""
    review, selection = AnnualReview(request.user), _selection(request)
    standings = review.standings(review.select(selection))
    name = f"annual-review-{timezone.localdate()}.{suffix}"
    if suffix == "csv":
        return download(tables.as_csv(standings), tabular.CSV_TYPE, name)
    if suffix == "xlsx":
        return download(tables.as_workbook(standings), tabular.WORKBOOK_TYPE, name)
    if suffix != "pdf":
        raise Http404("The annual review is exported as csv, xlsx or pdf.")
    limits = [
        selection.show and SHOWS[selection.show][0].lower(),
        selection.search and f"matching “{selection.search}”",
    ]
    try:
        pdf = tables.as_pdf(standings, letterhead(), ", ".join(filter(None, limits)), review.months)
    except UnavailableError as error:
        messages.error(request, str(error))
        return redirect("annual-review")
    return download(pdf, "application/pdf", name)
