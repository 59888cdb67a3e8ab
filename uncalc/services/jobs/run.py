"""Doing a job's work, in the worker or within a request."""

import datetime as dt

from django.core.exceptions import PermissionDenied
from django.http import Http404
from django.utils import timezone

from uncalc.errors import InputError
from uncalc.models.log import Job
from uncalc.services.drafts_from_log import drafting
from uncalc.services.imports import importing, undo
from uncalc.services.jobs import progress
from uncalc.services.progress import Progress
from uncalc.services.qc_results.result_set import Period


def period_of(job: Job) -> Period:
    start, end, latest = job.arguments["period"]
    return Period(start and dt.date.fromisoformat(start), end and dt.date.fromisoformat(end), latest)


def run(pk: int) -> None:
    job = Job.objects.get(pk=pk)
    with progress.reporting(job) as report:
        do_work(job, report)
    job.save()


def do_work(job: Job, report: Progress) -> None:
    try:
        if job.work == "draft":
            choices = {key: value for key, value in job.arguments.items() if key != "period"}
            job.outcome = drafting.draft_everything(job.user, period_of(job), progress=report, **choices)
        elif job.work == "preview":
            importing.preview(job.user, **job.arguments, progress=report)
        elif job.work == "import":
            importing.commit_import(job.user, **job.arguments, progress=report)
        else:
            undo.undo(job.user, **job.arguments, progress=report)
    except InputError as error:
        job.problems = error.messages
    except (PermissionDenied, Http404) as error:
        job.problems = [str(error)]
    job.finished_at = timezone.now()
