"""One result of the log: where it came from, and correcting, explaining or excluding it."""

from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from uncalc.errors import InputError
from uncalc.forms.qc_log import CorrectionForm, PeriodForm
from uncalc.metrology.registry import get_method
from uncalc.models.accounts import Permission
from uncalc.models.control import CorrectiveAction
from uncalc.models.fields import FieldOfTesting
from uncalc.models.log import QCResult
from uncalc.readers.log.codes import DUPLICATES
from uncalc.readers.log.results import Results
from uncalc.readers.log.rules import disagrees
from uncalc.services.control import alarms
from uncalc.services.drafts_from_log.proposals import as_sentence, effect_of
from uncalc.services.imports import hand_entry
from uncalc.services.permissions import require
from uncalc.services.qc_log import exclusions, tracing
from uncalc.services.qc_results.corrections import history_of
from uncalc.services.qc_results.result_set import row_of
from uncalc.views.access import Request, allow
from uncalc.worksheets.from_log.drafter import kind_name

_MAX_FIELDS_TRIED = 6


@allow(Permission.READ)
def result(request: Request, pk: int) -> HttpResponse:
    found, action = tracing.open_result(request.user, pk), request.POST.get("action")
    fields = list(tracing.fields_served(found))
    fields.sort(
        key=lambda field: (str(field.pk) != request.GET.get("field"), field.matrix_id != found.matrix_id)
    )
    form, errors = CorrectionForm(request.POST if action == "correct" else None, found), []
    if request.method == "POST":
        require(request.user, Permission.PREPARE)
        try:
            if action == "explain":
                alarms.record_action(request.user, [pk], request.POST.get("description", ""))
                messages.success(request, "What was done is recorded.")
                return redirect(request.get_full_path())
            if action != "correct":
                _judge(request, found)
                return redirect(_chart_address(request, found, fields))
            if form.is_valid():
                return _correct(request, found, form)
        except InputError as error:
            for problem in error.problems:
                if action == "correct" and problem.place in form.fields:
                    form.add_error(problem.place, problem.message)
                else:
                    errors.append(problem.message)
    row = row_of(found)
    context: dict[str, Any] = {
        "result": found,
        "row": row,
        "kind": kind_name(found.kind),
        "is_pair": found.kind in DUPLICATES,
        "disagrees": disagrees(Results.from_records([row]))[0],
        "unused": exclusions.why_not_used(found),
        "remark": as_sentence(row.left_out),
        "alarm": alarms.alarm_of(found),
        "actions": CorrectiveAction.objects.filter(key=found.key).select_related("recorded_by"),
        "corrections": history_of(found),
        "current": found.repeated and QCResult.objects.filter(key=found.key, repeated=False).first(),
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
            "back": _chart_address(request, found, fields),
            "form": form,
            "effects": effects,
            "can_be_put_back": exclusions.can_be_put_back(found),
        }
    return render(request, "qc_log/result.html", context)


def _chart_address(request: Request, found: QCResult, fields: list[FieldOfTesting]) -> str:
    query = request.GET.copy()
    query.pop("field", None)
    query["kind"], query["result"] = found.kind, str(found.pk)
    return f"{reverse('field-log', args=[fields[0].pk])}?{query.urlencode()}" if fields else reverse("log")


def _correct(request: Request, found: QCResult, form: CorrectionForm) -> HttpResponse:
    new = hand_entry.correct_result(request.user, found.pk, form.changes, request.POST.get("correction", ""))
    said = ["The result was corrected, and drafts that hold it have followed."]
    if held := [str(each) for each in tracing.fixed_estimates(found)]:
        said.append(f"These do not change, but now say that their data did: {', '.join(held)}.")
    messages.success(request, " ".join(said))
    return redirect(f"{new.get_absolute_url()}?{request.GET.urlencode()}".removesuffix("?"))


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
