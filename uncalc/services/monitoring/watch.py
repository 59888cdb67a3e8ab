"""Marking the estimates in force that later results contradict."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from typing import Any

import numpy as np
from django.db import transaction

from uncalc.errors import InputError
from uncalc.metrology.checks.coverage import BackTest
from uncalc.metrology.checks.watch import FieldWatch, clear_among, combined, watch, watch_coverage
from uncalc.metrology.evaluation import Evaluation
from uncalc.metrology.qc_series import counted
from uncalc.metrology.rounding import plain
from uncalc.metrology.wording import listed
from uncalc.models.changes import Watch
from uncalc.models.estimates import Estimate
from uncalc.reports.presentation import get_presentation
from uncalc.services import follow_ups, locks
from uncalc.services.bulk import batches
from uncalc.services.estimates import records
from uncalc.services.estimates.detail import entry_of
from uncalc.services.monitoring.back_tests import later_back_tests, statistics_of, untested
from uncalc.services.monitoring.later_results import KINDS, LaterResults, ResultStates, later_results
from uncalc.services.qc_results.result_set import QCResultSet

# A change that bears on more estimates than this leaves them to the worker.
MAX_REFRESHED_AT_ONCE = 200
_FIELDS_AT_ONCE = 400
_FOUND = ("data_end", "tested", "evidence", "mark", "statement", "failed_back_test", "changed_data")


def after_change(analytes: Collection[int] | None = None) -> None:
    """Refresh once the transaction commits, or have the worker do it if a person would be kept waiting.

    If that fails or is cut short, the worker does it again.
    """
    wanted = None if analytes is None else sorted(map(int, analytes))
    in_force = Estimate.objects.in_force(None)
    if wanted is not None and len(wanted) <= MAX_REFRESHED_AT_ONCE:
        in_force = in_force.filter(field__analyte__in=wanted)
    follow_ups.schedule(refresh, wanted, in_worker=in_force.count() > MAX_REFRESHED_AT_ONCE)


def refresh(analytes: Collection[int] | None = None) -> None:
    """Look again at these analytes' estimates, or at all, and at any that has not been looked at.

    Whether a mark is clear depends on all the other fields, so any mark may change.
    """
    with locks.held("watch"):
        in_force, changed = Estimate.objects.in_force(None), set(analytes or ())
        due = [
            pk
            for pk, analyte, looked_at in in_force.values_list("pk", "field__analyte", "watch")
            if analytes is None or analyte in changed or not looked_at
        ]
        fresh = [row for pks in batches(due, _FIELDS_AT_ONCE) for row in _rows(pks)]
        with transaction.atomic():
            Watch.objects.bulk_create(
                fresh, update_conflicts=True, unique_fields=["estimate"], update_fields=_FOUND
            )
            Watch.objects.exclude(estimate__in=in_force).delete()
            marked = dict(Watch.objects.exclude(mark="").values_list("pk", "evidence"))
            clear = clear_among(marked, Watch.objects.filter(tested=True).count())
            Watch.objects.filter(mark="clear").update(mark="possible")
            for pks in batches(clear):
                Watch.objects.filter(pk__in=pks).update(mark="clear")


def _rows(pks: list[int]) -> Iterator[Watch]:
    estimates = list(
        Estimate.objects.filter(pk__in=pks).select_related("record", "field").prefetch_related("series")
    )
    result_set = QCResultSet([estimate.field for estimate in estimates])
    states = ResultStates(result_set)
    for estimate in estimates:
        entry = entry_of(estimate)
        later = later_results(result_set, estimate, entry)
        row = Watch(estimate=estimate, data_end=later.end, changed_data=states.changes_to(entry))
        if later.series:
            evaluation = records.evaluation_of(estimate)
            tests = later_back_tests(evaluation, later)
            found = combined([_watch(evaluation, kind, later, test) for kind, test in tests.items()])
            row.tested, row.evidence = found.n > 0, found.evidence
            row.mark = "possible" if found.findings else ""
            row.statement, row.failed_back_test = found.statement or untested(later, tests), _failed(tests)
        yield row


def _watch(evaluation: Evaluation[Any, Any], kind: str, later: LaterResults, test: BackTest) -> FieldWatch:
    """Watch the series that an estimate rests on for any change, and the others for too many misses."""
    deviations = later.series[kind].deviations
    spikes = get_presentation(evaluation.method.name).spikes(evaluation)
    found = watch_coverage(test, KINDS[kind])
    if spikes and spikes.kind == kind:
        # A spike that was not detected recovered nothing.
        recovered = np.nan_to_num(deviations, nan=-100).tolist()
        with suppress(InputError):
            found = watch(statistics_of(spikes.scatter), recovered, evaluation.output.confidence, KINDS[kind])
    if kind != "blank" and (failed := int(np.isnan(deviations).sum())):
        found.statement += f" {failed:,} of them {'was' if failed == 1 else 'were'} not detected at all."
    return found


def _failed(tests: Mapping[str, BackTest]) -> str:
    clauses = [
        f"{test.reported.held:,} of {counted(test.n, f'later {KINDS[kind]}')}"
        for kind, test in tests.items()
        if test.verdict == "undercovers"
    ]
    if not clauses:
        return ""
    confidence = plain(next(iter(tests.values())).confidence)
    return (
        f"This estimate fails its back-test: at a stated {confidence} %, it held for only {listed(clauses)}."
    )
