"""One result of the log: where it came from, and excluding it or putting it back."""

from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from uncalc.errors import InputError
from uncalc.forms.qc_log import PeriodForm
from uncalc.metrology.registry import get_method
from uncalc.models.accounts import Permission
from uncalc.models.log import QCResult
from uncalc.readers.log.codes import DUPLICATES
from uncalc.services.drafts_from_log.proposals import as_sentence, effect_of
from uncalc.services.permissions import require
from uncalc.services.qc_log import exclusions, tracing
from uncalc.views.access import Request, allow
from uncalc.worksheets.from_log.drafter import kind_name

_MAX_FIELDS_TRIED = 6


@allow(Permission.READ)
def result(request: Request, pk: int) -> HttpResponse:
    found = tracing.open_result(request.user, pk)
    fields = list(tracing.fields_served(found))
    fields.sort(key=lambda field: str(field.pk) != request.GET.get("field"))
    query = request.GET.copy()
    query.pop("field", None)
    query["kind"] = found.kind
    back = f"{reverse('field-log', args=[fields[0].pk])}?{query.urlencode()}" if fields else reverse("log")
    errors = []
    if request.method == "POST":
        require(request.user, Permission.PREPARE)
        try:
            _judge(request, found)
            return redirect(back)
        except InputError as error:
            errors = error.messages
    context: dict[str, Any] = {
        "result": found,
        "kind": kind_name(found.kind),
        "is_pair": found.kind in DUPLICATES,
        "reason": as_sentence(found.excluded),
        "cells": tracing.original_row(found),
        "errors": errors,
    }
    if request.user.may(Permission.PREPARE):
        period = PeriodForm(request.GET).period
        effects = [
            (field, get_method(used.method), used, unused)
            for field in fields[:_MAX_FIELDS_TRIED]
            for used, unused in effect_of(pk, field, period)
        ]
        context |= {
            "back": back,
            "period": period,
            "effects": effects,
            "usable": exclusions.can_be_used(found),
        }
    return render(request, "qc_log/result.html", context)


def _judge(request: Request, found: QCResult) -> None:
    back = request.POST.get("action") == "put-back"
    drafts = (exclusions.restore if back else exclusions.exclude)(
        request.user, found.pk, request.POST.get("reason", "")
    )
    said = [f"The result at {found.place} was {'put back' if back else 'excluded'}."]
    said += [
        f"Draft {each} now gives {each.headline or 'no estimate'}." for each in drafts[:_MAX_FIELDS_TRIED]
    ]
    messages.success(request, " ".join(said))
