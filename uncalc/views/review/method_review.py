"""The page on which a test method is reviewed and signed."""

from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.template.defaultfilters import pluralize
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters

from uncalc.errors import InputError, UnavailableError
from uncalc.forms.review import SignForm, error_messages
from uncalc.models.accounts import Permission
from uncalc.models.estimates import Status
from uncalc.models.fields import Technology
from uncalc.services.estimates.detail import get_detail
from uncalc.services.permissions import require
from uncalc.services.review import issuing, signing
from uncalc.services.review.context import ReviewContext, draft_estimates, ready_to_submit
from uncalc.services.scope.method_review import ODD_FACTOR, PLOT_WIDTH, method_review
from uncalc.views.access import Request, allow
from uncalc.views.estimates.context import page_context
from uncalc.views.review.answers import Answers


@allow(Permission.PREPARE)
@never_cache
@sensitive_post_parameters("password")
def review(request: Request, pk: int) -> HttpResponse:
    technology = get_object_or_404(Technology.objects.select_related("description"), pk=pk)
    if request.method != "POST":
        return _page(request, technology, Answers())
    require(request.user, Permission.REVIEW)
    form, answers = SignForm(request.POST), Answers(request.POST)
    if not (signature := form.signature(request, request.user)):
        return _page(request, technology, answers, error_messages(form))
    chosen = dict(form.cleaned_data["ticked"])
    try:
        signed = signing.sign(
            request.user, chosen, answers.reasons, form.cleaned_data["comment"], signature=signature
        )
    except InputError as error:
        return _page(request, technology, answers, answers.refused(error))
    except UnavailableError as error:
        return _page(request, technology, answers, str(error).splitlines())
    count = len(signed)
    messages.success(request, f"{count} estimate{pluralize(count, ' is,s are')} approved and in force.")
    return redirect("test-method-review", pk)


def _page(
    request: Request, technology: Technology, answers: Answers, errors: list[str] | None = None
) -> HttpResponse:
    found, posted = method_review(request.user, technology), request.POST.getlist("ticked")
    lines: list[dict[str, Any]] = []
    for line in found.pending:
        assert line.row
        value = f"{line.row.estimate.pk}:{line.row.token}"
        ticked = value in posted if errors else not (line.row.serious or line.has_rival)
        serious = answers.to(line.row.serious_question) if line.signable and line.row.serious else None
        lines.append({"line": line, "value": value, "ticked": ticked, "serious": serious})
    signable = found.signable
    ready = 0
    if found.more or any(line.row and line.row.estimate.status == Status.DRAFT for line in found.pending):
        ready = ready_to_submit(draft_estimates(request.user).filter(field__technology=technology)).count()
    context = {
        "technology": technology,
        "description": getattr(technology, "description", None),
        "review": found,
        "lines": lines,
        "signable": len(signable),
        "own_work": sum(
            line.own_work and line.row is not None and line.row.estimate.status == Status.SUBMITTED
            for line in found.pending
        ),
        "warnings": answers.to_warnings(signable),
        "unplaced": answers.unplaced(),
        "comment": request.POST.get("comment", ""),
        "errors": errors,
        "ready": ready,
        "now": timezone.now().isoformat(),
        "issuing": issuing.progress(technology.pk),
        "plot_width": PLOT_WIDTH,
        "odd_factor": ODD_FACTOR,
    }
    return render(request, "review/method.html", context)


@allow(Permission.PREPARE)
@never_cache
def issuing_progress(request: Request, pk: int) -> HttpResponse:
    technology = get_object_or_404(Technology, pk=pk)
    return render(request, "review/issuing.html", {"technology": technology, "issuing": issuing.progress(pk)})


@allow(Permission.PREPARE)
@never_cache
def figures(request: Request, pk: int) -> HttpResponse:
    """Render what a row shows when it is opened further: the comparison and the back-tests."""
    opened = get_detail(request.user, pk)
    context = {
        **page_context(opened, opened.evaluation),
        "review_context": ReviewContext(request.user, opened),
    }
    return render(request, "review/row_figures.html", context)
