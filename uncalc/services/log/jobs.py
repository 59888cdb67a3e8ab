"""Starting work from a page: at once if it is short, and otherwise as a background task."""

import datetime as dt
from typing import Any, Literal, NamedTuple

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models import Sum
from django.http import Http404
from django.utils import timezone
from django_tasks_db.models import DBTaskResult

from uncalc import tasks
from uncalc.errors import InputError
from uncalc.models.accounts import Permission, User
from uncalc.models.fields import FieldOfTesting
from uncalc.models.log import Import, Job
from uncalc.services.conflicts import ConflictError
from uncalc.services.log import drafting, importing, progress, undoing
from uncalc.services.log.loading import Period
from uncalc.services.permissions import require

# Less than this takes a second or two.
SHORT_BYTES = 2_000_000
SHORT_FIELDS = 100


class Standing(NamedTuple):
    state: Literal["waiting", "running", "finished", "refused", "interrupted", "failed"]
    percent: int = 0
    step: str = ""

    @property
    def is_open(self) -> bool:
        return self.state in ("waiting", "running")


def start_on(user: User, source: Import, work: Literal["preview", "import", "undo"], **arguments: Any) -> Job:
    if source.job and standing(source.job).is_open:
        raise ConflictError("These files are being worked on already.")
    short = (source.files.aggregate(size=Sum("size"))["size"] or 0) <= SHORT_BYTES
    return _start(Job(work=work, user=user, arguments={"pk": source.pk, **arguments}), short)


def start_drafting(user: User, period: Period, method: str) -> Job:
    start, end = (day and day.isoformat() for day in (period.start, period.end))
    job = Job(work="draft", user=user, arguments={"period": [start, end, period.latest], "method": method})
    return _start(job, FieldOfTesting.objects.count() <= SHORT_FIELDS)


def period_of(job: Job) -> Period:
    start, end, latest = job.arguments["period"]
    return Period(start and dt.date.fromisoformat(start), end and dt.date.fromisoformat(end), latest)


def run(pk: int) -> None:
    job = Job.objects.get(pk=pk)
    with progress.reporting(job) as report:
        _do(job, report)
    job.save()


def standing(job: Job) -> Standing:
    if not job.finished_at:
        task = DBTaskResult.objects.filter(pk=job.task).values_list("status", "exception_class_path").first()
        if task and task[0] == "READY":
            return Standing("waiting", 0, "Waiting for the task worker")
        job.refresh_from_db()
        if not job.finished_at:
            if task and task[0] == "RUNNING":
                return Standing("running", *progress.reported(job))
            return Standing("failed" if task and not task[1].endswith("InterruptedError") else "interrupted")
    return Standing("refused" if job.problems else "finished")


def _start(job: Job, short: bool) -> Job:
    require(job.user, Permission.PREPARE)
    if short:
        _do(job, importing.unwatched)
    with transaction.atomic():
        job.save()
        if not short:
            job.task = tasks.run_job.enqueue(job.pk).id
            job.save()
        if "pk" in job.arguments:
            Import.objects.filter(pk=job.arguments["pk"]).update(job=job)
    return job


def _do(job: Job, report: importing.Progress) -> None:
    try:
        if job.work == "draft":
            job.outcome = drafting.draft_everything(job.user, period_of(job), job.arguments["method"], report)
        elif job.work == "preview":
            importing.preview(job.user, **job.arguments, progress=report)
        elif job.work == "import":
            importing.carry_out(job.user, **job.arguments, progress=report)
        else:
            undoing.undo(job.user, **job.arguments, progress=report)
    except InputError as error:
        job.problems = error.messages
    except (PermissionDenied, Http404) as error:
        job.problems = [str(error)]
    job.finished_at = timezone.now()
