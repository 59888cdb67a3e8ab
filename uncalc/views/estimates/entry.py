"""Page 1: data entry."""

from typing import Any

from django.http import Http404, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.views.decorators.cache import never_cache
from django.views.decorators.csrf import ensure_csrf_cookie

from uncalc.metrology.registry import method_named
from uncalc.models.accounts import Permission
from uncalc.models.estimates import Estimate
from uncalc.reports.raw_data import raw_data_context
from uncalc.services import fields, typing_aids
from uncalc.services.estimates import open_estimate
from uncalc.services.starters import starters_for
from uncalc.views.access import Request, allow
from uncalc.worksheets.entry import Entry
from uncalc.worksheets.worksheet import worksheet_for


@allow(Permission.PREPARE)
@never_cache
@ensure_csrf_cookie
def new_estimate(request: Request, method: str) -> HttpResponse:
    """Nothing is stored until the first save."""
    slug = request.GET.get("starter", "")
    starter = starters_for(method).get(slug)
    if slug and not starter:
        raise Http404("There is no such example.")
    names = [request.GET.get(part, "") for part in fields.PARTS]
    saving = {
        "version": None,
        "storage_key": ":".join(["new", method, slug, *names]),
        "urls": {"save": reverse("entry-create", args=[method])},
    }
    if starter:
        return _entry_page(request, method, starter.entry(), starter.names, saving, {"starter": starter})
    return _entry_page(request, method, Entry(), tuple(names), saving, {})


@allow(Permission.READ)
@never_cache
@ensure_csrf_cookie
def data(request: Request, pk: int) -> HttpResponse:
    opened = open_estimate(request.user, pk)
    estimate = opened.estimate
    context = {"opened": opened, "estimate": estimate, "method": method_named(estimate.method)}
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
    """Where the browser keeps unsaved entries. The time tells apart two databases served at one address."""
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
        "names": dict(zip(fields.PARTS, names, strict=True)),
        "feedback": typing_aids.feedback(method, entry),
    }
    more = {"method": method_named(method), "script": worksheet_for(method).script, "page": page}
    return render(request, "estimates/entry.html", {**context, **more, "known_names": fields.known_names()})
