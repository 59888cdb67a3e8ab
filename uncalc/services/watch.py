"""Marking the estimates in force that later results contradict."""

from datetime import date

from django.db import transaction

from uncalc.errors import InputError
from uncalc.metrology.checks.comparison import Summary
from uncalc.metrology.checks.watch import FieldWatch, marks, watch, watch_coverage
from uncalc.models.changes import Watch
from uncalc.models.estimates import Estimate, Status
from uncalc.reports.presentation import presentation_for
from uncalc.services import later_results, locks, records
from uncalc.services.checks import since_test
from uncalc.services.estimates import entry_of
from uncalc.services.log.reading import Series, results_of_each


def refresh() -> None:
    """Bring every mark up to date with the log. Whether a mark is clear depends on all the other fields."""
    with locks.held("watch"):
        in_force = Estimate.objects.filter(status=Status.APPROVED).select_related("record", "field")
        estimates = {estimate.pk: estimate for estimate in in_force.defer("record__input", "record__output")}
        ends = dict(Watch.objects.values_list("estimate", "data_end"))
        for estimate in in_force.filter(watch=None).prefetch_related("series").iterator(200):
            ends[estimate.pk] = later_results.data_end(estimate, entry_of(estimate))
        # One that was approved in between has no later results yet.
        estimates = {pk: estimate for pk, estimate in estimates.items() if pk in ends}
        fields = [estimate.field for estimate in estimates.values()]
        log = {kind: results_of_each(fields, kind) for kind in later_results.KINDS} if fields else {}

        watched = {}
        for estimate in in_force.iterator(200):
            held = {kind: each[estimate.field_id] for kind, each in log.items() if estimate.field_id in each}
            if estimate.pk in estimates and (found := _watch(estimate, held, ends[estimate.pk])):
                watched[estimate.pk] = found
        marked = marks(watched)
        with transaction.atomic():
            Watch.objects.all().delete()
            Watch.objects.bulk_create(
                Watch(
                    estimate_id=pk,
                    data_end=ends[pk],
                    mark=marked.get(pk, ""),
                    statement=watched[pk].statement if pk in watched else "",
                )
                for pk in estimates
            )


def _watch(estimate: Estimate, held: dict[str, Series], end: date) -> FieldWatch | None:
    since = {kind: later_results.later(series, estimate, end) for kind, series in held.items()}
    if not any(chosen.any() for chosen in since.values()):
        return None
    evaluation = records.evaluation_of(estimate)
    if not (kind := later_results.kind_to_test(evaluation, held)):
        return None
    try:
        if spikes := presentation_for(estimate.method).spikes(evaluation):
            behind = Summary(spikes.scatter.n, spikes.scatter.sd, spikes.scatter.bias or 0)
            return watch(behind, held[kind].deviations[since[kind]].tolist(), evaluation.output.confidence)
        return watch_coverage(since_test(evaluation, held[kind], since[kind]))
    except InputError as error:
        # One field's impossible figures must not leave all the others unwatched.
        return FieldWatch(n=0, evidence=1, statement=str(error))
