"""One field of testing: its estimates over the years, and its settings."""

from collections.abc import Callable
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.http import urlencode

from uncalc.errors import InputError
from uncalc.forms.scope import NamesForm, ScopeForm, TargetForm
from uncalc.metrology.registry import get_method
from uncalc.models.accounts import Permission
from uncalc.models.fields import MergedField
from uncalc.names import PARTS
from uncalc.services.estimates.detail import visible_to
from uncalc.services.scope import field_settings
from uncalc.services.scope.annual_review import AnnualReview
from uncalc.views.access import Request, allow
from uncalc.worksheets.entry import as_text


@allow(Permission.READ)
def field(request: Request, pk: int) -> HttpResponse:
    if merged := MergedField.objects.filter(former=pk).first():
        return redirect("field", merged.field_id)
    found = field_settings.field_for(request.user, pk)
    [standing] = AnnualReview(request.user).standings([pk])
    estimates = visible_to(request.user).filter(field=found).order_by("-pk")
    context = {
        "field": found,
        "standing": standing,
        "rows": [(estimate, get_method(estimate.method)) for estimate in estimates],
        "target": field_settings.target_text(found.target),
        "changes": found.major_changes.select_related("recorded_by"),
        "names": urlencode(dict(zip(PARTS, found.names, strict=True))),
    }
    return render(request, "scope/field.html", context)


@allow(Permission.REVIEW)
def edit_settings(request: Request, pk: int) -> HttpResponse:
    user, found = request.user, field_settings.field_for(request.user, pk)
    posted = request.POST.get("form")

    def data(name: str) -> Any:
        return request.POST if posted == name else None

    target = TargetForm(
        data("target"), initial={key: as_text(value) for key, value in (found.target or {}).items()}
    )
    names = NamesForm(
        data("names"), initial={**dict(zip(PARTS, found.names, strict=True)), "seen": found.names}
    )
    in_scope = ScopeForm(data("scope"), initial={"retired": not found.retired})
    saves: list[tuple[forms.Form, Callable[[dict[str, Any]], None]]] = [
        (target, lambda given: field_settings.set_target(user, pk, target.target())),
        (
            names,
            lambda given: field_settings.rename(
                user, pk, _three(given["seen"]), _three([given[part] for part in PARTS])
            ),
        ),
        (in_scope, lambda given: field_settings.set_retired(user, pk, given["retired"], given["reason"])),
    ]
    for form, save in saves:
        if form.is_valid():
            try:
                save(form.cleaned_data)
            except InputError as error:
                for problem in error.problems:
                    form.add_error(problem.place if problem.place in form.fields else None, problem.message)
            else:
                messages.success(request, "Saved.")
                return redirect("field", pk)
    context = {"field": found, "target": target, "names": names, "in_scope": in_scope}
    return render(request, "scope/field_settings.html", context)


def _three(names: object) -> tuple[str, str, str]:
    match names:
        case [str(analyte), str(matrix), str(technology)]:
            return analyte, matrix, technology
    return "", "", ""
