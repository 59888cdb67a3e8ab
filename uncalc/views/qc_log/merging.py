"""Merging two names, after seeing what that does."""

from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render

from uncalc.errors import InputError
from uncalc.models.accounts import Permission
from uncalc.services.catalogue.registers import MODELS
from uncalc.services.qc_log import merging
from uncalc.views.access import Request, allow
from uncalc.views.qc_log.requests import number_in


@allow(Permission.REVIEW)
def merge_names(request: Request) -> HttpResponse:
    part = asked if (asked := request.GET.get("part", "")) in MODELS else "analyte"
    source, target = number_in(request.GET, "source"), number_in(request.GET, "target")
    staying = [number_in(request.POST, name) for name in request.POST if name.startswith("stays-")]
    context: dict[str, Any] = {
        "parts": merging.PART_NAMES.items(),
        "part": part,
        "names": MODELS[part]._default_manager.all(),
        "source": source,
        "target": target,
        "staying": staying,
    }
    try:
        if source or target or request.method == "POST":
            context["plan"] = merging.plan_merge(part, source, target)
        if request.method == "POST":
            plan = merging.merge(request.user, part, source, target, staying, request.POST.get("reason", ""))
            messages.success(request, f"{plan.source} was merged into {plan.target}.")
            return redirect(f"{request.path}?part={part}")
    except InputError as error:
        context["errors"] = error.messages
    return render(request, "qc_log/merge.html", context)
