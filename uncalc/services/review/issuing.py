"""Issuing the reports of frozen records: by the worker on every core, or at once for whoever asks.

A report is owed for as long as its record has none, so nothing needs resuming after a crash but the asking.
"""

import hashlib
import logging
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass
from functools import partial
from itertools import islice

from django.db import IntegrityError, transaction
from django.db.models import Count, Min, QuerySet
from django.utils import timezone
from django_tasks_db.models import DBTaskResult

from uncalc.models.follow_ups import FollowUp
from uncalc.models.records import IssuedReport, Record
from uncalc.processes import core_count, process_pool
from uncalc.reports.pdf import render_reports
from uncalc.reports.report import Report
from uncalc.services import follow_ups, locks
from uncalc.services.review.freezing import FrozenReport, frozen_report

logger = logging.getLogger(__name__)

Renderer = Callable[[Sequence[Report]], bytes]

# Starting a process costs about as much as drawing two or three reports.
MIN_REPORTS_PER_PROCESS = 3
SECONDS_AT_A_TIME = 300


@dataclass(frozen=True)
class IssuingProgress:
    issued: int
    total: int
    failure: str
    """Why the worker's last attempt failed, if it did."""


def owed() -> QuerySet[Record]:
    return Record.objects.filter(report=None)


def schedule() -> None:
    follow_ups.schedule(issue_owed, in_worker=True)


def issued_report(pk: int, render: Renderer | None = None) -> bytes:
    """Return a record's report, issuing it now if the worker has not."""
    stored = IssuedReport.objects.filter(pk=pk).values_list("content", flat=True)
    if (content := stored.first()) is None:
        _store(pk, draw(frozen_report(pk), render))
        content = stored.get()
    return bytes(content)


def draw(frozen: FrozenReport, render: Renderer | None = None) -> bytes:
    """Return a frozen report's PDF. It uses no database."""
    report, zone = frozen.thawed()
    with timezone.override(zone):
        return (render or render_reports)([report])


def issue_owed() -> None:
    """Issue the reports that are owed. A failure holds up no other report, and is raised at the end.

    It makes way for the worker's other work now and then, and at once for a task that someone is waiting for,
    such as an import. It carries on after that.
    """
    failures: dict[int, Exception] = {}
    with locks.held("issuing"):
        deadline = time.monotonic() + SECONDS_AT_A_TIME
        while pks := list(
            owed().exclude(pk__in=failures).order_by("approved_at", "pk").values_list("pk", flat=True)
        ):
            for pk, pdf in _drawn(pks):
                try:
                    _store(pk, pdf())
                except Exception as error:
                    logger.exception("The report of estimate %s could not be issued.", pk)
                    failures[pk] = error
                if time.monotonic() > deadline or DBTaskResult.objects.ready().exists():
                    return schedule()
    if failures:
        raise next(iter(failures.values()))
    return None


def progress(technology: int | None = None) -> IssuingProgress | None:
    """Return how far the worker has got with a test method's reports, or with all. None if none is owed."""
    records = (
        Record.objects.filter(estimate__field__technology=technology) if technology else Record.objects.all()
    )
    if not (since := records.filter(report=None).aggregate(since=Min("approved_at"))["since"]):
        return None
    counts = records.filter(approved_at__gte=since).aggregate(total=Count("pk"), issued=Count("report"))
    failed = FollowUp.objects.filter(function=f"{__name__}.{issue_owed.__name__}", failures__gt=0)
    return IssuingProgress(**counts, failure=failed.values_list("error", flat=True).first() or "")


def _store(pk: int, pdf: bytes) -> None:
    """Store a record's report, unless another was stored first. That one is then the report."""
    try:
        with transaction.atomic():
            IssuedReport.objects.create(record_id=pk, sha256=hashlib.sha256(pdf).hexdigest(), content=pdf)
    except IntegrityError:
        if not IssuedReport.objects.filter(pk=pk).exists():
            raise


def _drawn(pks: list[int]) -> Iterator[tuple[int, Callable[[], bytes]]]:
    """Yield each report that is still owed, as a function that returns its PDF or raises its failure."""
    waiting = ((pk, frozen_report(pk)) for pk in pks if owed().filter(pk=pk).exists())
    processes = min(core_count(), len(pks) // MIN_REPORTS_PER_PROCESS)
    if processes < 2:
        yield from ((pk, partial(draw, frozen)) for pk, frozen in waiting)
        return
    with process_pool(processes) as pool:
        running: dict[Future[bytes], int] = {}
        while True:
            for pk, frozen in islice(waiting, 2 * processes - len(running)):
                running[pool.submit(draw, frozen)] = pk
            if not running:
                return
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                yield running.pop(future), future.result
