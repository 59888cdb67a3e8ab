"""Marking the estimates in force that later results contradict."""

from collections.abc import Collection, Iterator
from datetime import date

from django.db import transaction
from django.db.models import prefetch_related_objects

from uncalc.errors import InputError
from uncalc.metrology.checks.comparison import SeriesStatistics
from uncalc.metrology.checks.watch import FieldWatch, clear_among, watch, watch_coverage
from uncalc.models.changes import Watch
from uncalc.models.estimates import Estimate
from uncalc.reports.presentation import get_presentation
from uncalc.services import locks
from uncalc.services.bulk import batches
from uncalc.services.estimates import records
from uncalc.services.estimates.detail import entry_of
from uncalc.services.monitoring import later_results
from uncalc.services.monitoring.back_tests import later_back_test
from uncalc.services.qc_results.series import ResultSeries, results_of_each

_FIELDS_AT_ONCE = 400
_FOUND = ("tested", "evidence", "mark", "statement")


def after_change(analytes: Collection[int] | None = None) -> None:
    """Refresh once the transaction commits. A fault in that is logged, and leaves the change as it is."""
    transaction.on_commit(lambda: refresh(analytes), robust=True)


def refresh(analytes: Collection[int] | None = None) -> None:
    """Look again at these analytes' estimates, or at all, and at any that has not been looked at.

    Whether a mark is clear depends on all the other fields, so any mark may change.
    """
    with locks.held("watch"):
        in_force = Estimate.objects.in_force()
        due = [
            pk
            for pk, analyte, looked_at in in_force.values_list("pk", "field__analyte", "watch")
            if analytes is None or analyte in analytes or not looked_at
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
    estimates = list(Estimate.objects.filter(pk__in=pks).select_related("record", "field"))
    ends = dict(Watch.objects.filter(pk__in=pks).values_list("estimate", "data_end"))
    prefetch_related_objects([each for each in estimates if each.pk not in ends], "series")
    log = {kind: results_of_each((each.field for each in estimates), kind) for kind in later_results.KINDS}
    for estimate in estimates:
        end = ends.get(estimate.pk) or later_results.data_end(estimate, entry_of(estimate))
        held = {kind: each[estimate.field_id] for kind, each in log.items() if estimate.field_id in each}
        found = _watch(estimate, held, end) or FieldWatch(n=0, evidence=1, statement="")
        yield Watch(
            estimate=estimate,
            data_end=end,
            tested=found.n > 0,
            evidence=found.evidence,
            mark="possible" if found.findings else "",
            statement=found.statement,
        )


def _watch(estimate: Estimate, held: dict[str, ResultSeries], end: date) -> FieldWatch | None:
    since = {kind: later_results.later(series, estimate, end) for kind, series in held.items()}
    if not any(chosen.any() for chosen in since.values()):
        return None
    evaluation = records.evaluation_of(estimate)
    if not (kind := later_results.kind_to_test(evaluation, held)):
        return None
    try:
        if spikes := get_presentation(estimate.method).spikes(evaluation):
            behind = SeriesStatistics(spikes.scatter.n, spikes.scatter.sd, spikes.scatter.bias or 0)
            return watch(behind, held[kind].deviations[since[kind]].tolist(), evaluation.output.confidence)
        return watch_coverage(later_back_test(evaluation, held[kind], since[kind]))
    except InputError as error:
        # One field's impossible figures must not leave all the others unwatched.
        return FieldWatch(n=0, evidence=1, statement=str(error))
