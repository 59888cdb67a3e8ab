"""Page 1: data entry."""

from typing import Any

from django.http import Http404, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.views.decorators.cache import never_cache
from django.views.decorators.csrf import ensure_csrf_cookie

from uncalc.metrology.registry import get_method
from uncalc.models.accounts import Permission
from uncalc.models.estimates import Estimate
from uncalc.names import PARTS
from uncalc.reports.raw_data import raw_data_context
from uncalc.services.catalogue import fields
from uncalc.services.estimates import data_entry
from uncalc.services.estimates.detail import get_detail
from uncalc.services.estimates.starters import starters_for
from uncalc.views.access import Request, allow
from uncalc.worksheets.entry import Entry
from uncalc.worksheets.worksheet import get_worksheet


@allow(Permission.PREPARE)
@never_cache
@ensure_csrf_cookie
def new_estimate(request: Request, method: str) -> HttpResponse:
    """Show page 1 for a new estimate. Nothing is stored until the first save."""
    slug = request.GET.get("starter", "")
    starter = starters_for(method).get(slug)
    if slug and not starter:
        raise Http404("There is no such example.")
    names = [request.GET.get(part, "") for part in PARTS]
    saving = {
        "version": None,
        "storage_key": ":".join(["new", method, slug, *names]),
        "urls": {"save": reverse("entry-create", args=[method])},
    }
    if starter:
        return _entry_page(request, method, starter.entry(), starter.names, saving, {"starter": starter})
    entry = Entry(settings=get_worksheet(method).initial_settings)
    return _entry_page(request, method, entry, tuple(names), saving, {})


@allow(Permission.READ)
@never_cache
@ensure_csrf_cookie
def data(request: Request, pk: int) -> HttpResponse:
    opened = get_detail(request.user, pk)
    estimate = opened.estimate
    context = {"opened": opened, "estimate": estimate, "method": get_method(estimate.method)}
    if not opened.editable:
        context |= raw_data_context(estimate.method, opened.entry, opened.evaluation)
        return render(request, "estimates/data.html", {**context, "storage_key": storage_key(estimate)})
    saving = {
        "version": estimate.version,
        "storage_key": storage_key(estimate),
        "urls": {"save": reverse("entry-save", args=[pk])},
    }
    return _entry_page(request, estimate.method, opened.entry, opened.names, saving, context)


def storage_key(estimate: Estimate) -> str:
    """Return where the browser keeps unsaved entries.

    The time tells apart two databases served at one address.
    """
    return f"{estimate.pk}:{int(estimate.created_at.timestamp())}"


def _entry_page(
    request: Request,
    method: str,
    entry: Entry,
    names: tuple[str, ...],
    saving: dict[str, Any],
    context: dict[str, Any],
) -> HttpResponse:
    aids = {aid: reverse(f"entry-{aid}", args=[method]) for aid in ("feedback", "paste", "upload")}
    page = {
        **saving,
        "urls": {**saving["urls"], **aids, "origin": reverse("log-result", args=[0])},
        "entry": entry.model_dump(),
        "names": dict(zip(PARTS, names, strict=True)),
        "feedback": data_entry.feedback(method, entry),
    }
    more = {"method": get_method(method), "script": get_worksheet(method).script, "page": page}
    return render(request, "estimates/entry.html", {**context, **more, "known_names": fields.known_names()})
