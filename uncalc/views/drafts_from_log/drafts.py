"""Drafting from the log, and what came of it."""

from collections import Counter

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST, require_safe

from uncalc.forms.drafting import DraftingForm
from uncalc.models.accounts import Permission
from uncalc.models.fields import FieldOfTesting, Technology
from uncalc.models.log import Job
from uncalc.services.drafts_from_log import drafting
from uncalc.services.drafts_from_log.proposals import options_of
from uncalc.services.jobs import start
from uncalc.services.jobs.run import period_of
from uncalc.views.access import Request, allow
from uncalc.worksheets.log_selection import DraftOptions

PAGE_LENGTH = 50
STATES = {
    "created": "New drafts",
    "updated": "Drafts brought up to date",
    "unchanged": "Already up to date",
    "kept": "Left as they are",
    "lacking": "Too little data",
}


def _options(job: Job) -> DraftOptions:
    # A job of 0.1.0 has no such argument, and took the whole log.
    return options_of(
        period_of(job), whole_log=job.arguments.get("whole_log", "technology" not in job.arguments)
    )


@allow(Permission.PREPARE)
def draft_everything(request: Request) -> HttpResponse:
    asked = {"technology": request.GET.get("technology", "")}
    form = DraftingForm(request.POST if request.method == "POST" else None, initial=asked)
    if form.is_valid():
        chosen = form.cleaned_data
        job = start.start_drafting(
            request.user,
            form.period,
            chosen["method"],
            technology=chosen["technology"].pk if chosen["technology"] else None,
            change_report=chosen["change_report"],
            **form.choices,
        )
        return redirect("drafted", job.pk)
    earlier = Job.objects.filter(work="draft").defer("outcome").select_related("user").order_by("-pk")[:10]
    technologies = Technology.objects.in_bulk({job.arguments.get("technology") for job in earlier} - {None})
    runs = [(job, technologies.get(job.arguments.get("technology")), _options(job)) for job in earlier]
    context = {"form": form, "earlier": runs}
    return render(request, "drafts_from_log/draft_everything.html", context)


@allow(Permission.PREPARE)
@require_safe
def drafted(request: Request, pk: int) -> HttpResponse:
    job = get_object_or_404(Job, pk=pk, work="draft")
    standing = start.job_status(job)
    outcomes = [drafting.DraftOutcome(*outcome) for outcome in job.outcome or []]
    counts: Counter[str] = Counter(outcome.state for outcome in outcomes)
    state = next((each for each in (request.GET.get("state", ""), *STATES) if counts[each]), "")
    listed = [outcome for outcome in outcomes if outcome.state == state]
    drafted = {outcome.field for outcome in outcomes if outcome.state in ("created", "updated")}
    methods = {
        method for pk, method in FieldOfTesting.objects.values_list("pk", "technology") if pk in drafted
    }
    context = {
        "to_review": [each for each in Technology.objects.order_by("key") if each.pk in methods],
        "job": job,
        "standing": standing,
        "period": _options(job),
        "technology": Technology.objects.filter(pk=job.arguments.get("technology") or 0).first(),
        "states": [(key, label, counts[key]) for key, label in STATES.items() if counts[key]],
        "state": state,
        "page": Paginator(listed, PAGE_LENGTH).get_page(request.GET.get("page")),
    }
    return render(request, "drafts_from_log/drafted.html", context)


@allow(Permission.PREPARE)
@require_POST
def draft_field(request: Request, pk: int) -> HttpResponse:
    field, form = get_object_or_404(FieldOfTesting, pk=pk), DraftingForm(request.POST)
    if not form.is_valid():
        messages.error(request, " ".join(str(error) for errors in form.errors.values() for error in errors))
        return redirect("field-log", pk)
    outcome = drafting.draft_field(
        request.user, field, form.period, form.cleaned_data["method"], **form.choices
    )
    if outcome.state in ("created", "updated"):
        done = "Drafted" if outcome.state == "created" else "Brought up to date"
        messages.success(request, f"{done} from the QC log. Its notices say what was chosen and left out.")
    else:
        messages.warning(request, outcome.remark)
    return (
        redirect("estimate-components", outcome.estimate) if outcome.estimate else redirect("field-log", pk)
    )
