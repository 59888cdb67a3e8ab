"""Starting work from a page: at once if it is short, and otherwise as a background task."""

from typing import Any, Literal, NamedTuple

from django.db import transaction
from django.db.models import Sum
from django_tasks_db.models import DBTaskResult

from uncalc import tasks
from uncalc.models.accounts import Permission, User
from uncalc.models.fields import FieldOfTesting
from uncalc.models.log import Import, Job
from uncalc.services.conflicts import ConflictError
from uncalc.services.jobs import progress
from uncalc.services.jobs.run import do_work
from uncalc.services.permissions import require
from uncalc.services.progress import no_progress
from uncalc.services.qc_results.result_set import Period

# Less than this takes a second or two.
SHORT_BYTES = 2_000_000
SHORT_FIELDS = 100


class JobStatus(NamedTuple):
    state: Literal["waiting", "running", "finished", "refused", "interrupted", "failed"]
    percent: int = 0
    step: str = ""

    @property
    def is_open(self) -> bool:
        return self.state in ("waiting", "running")


def start_import_job(
    user: User, source: Import, work: Literal["preview", "import", "undo"], **arguments: Any
) -> Job:
    if source.job and job_status(source.job).is_open:
        raise ConflictError("These files are being worked on already.")
    short = (source.files.aggregate(size=Sum("size"))["size"] or 0) <= SHORT_BYTES
    return _start(Job(work=work, user=user, arguments={"pk": source.pk, **arguments}), short)


def start_drafting(
    user: User, period: Period, method: str, *, technology: int | None = None, **choices: Any
) -> Job:
    """Start `drafting.draft_everything`, whose other keyword arguments `choices` are."""
    start, end = (day and day.isoformat() for day in (period.start, period.end))
    choices = {"method": method, "technology": technology, **choices}
    job = Job(work="draft", user=user, arguments={"period": [start, end, period.latest], **choices})
    fields = FieldOfTesting.objects.filter(**({"technology": technology} if technology else {}))
    return _start(job, fields.count() <= SHORT_FIELDS)


def job_status(job: Job) -> JobStatus:
    if not job.finished_at:
        task = DBTaskResult.objects.filter(pk=job.task).values_list("status", "exception_class_path").first()
        if task and task[0] == "READY":
            return JobStatus("waiting", 0, "Waiting for the task worker")
        job.refresh_from_db()
        if not job.finished_at:
            if task and task[0] == "RUNNING":
                return JobStatus("running", *progress.reported(job))
            return JobStatus("failed" if task and not task[1].endswith("InterruptedError") else "interrupted")
    return JobStatus("refused" if job.problems else "finished")


def _start(job: Job, short: bool) -> Job:
    require(job.user, Permission.PREPARE)
    if short:
        do_work(job, no_progress)
    with transaction.atomic():
        job.save()
        if not short:
            job.task = tasks.run_job.enqueue(job.pk).id
            job.save()
        if "pk" in job.arguments:
            Import.objects.filter(pk=job.arguments["pk"]).update(job=job)
    return job
