"""What the QC results say against an estimate in force, for whoever uses it."""

from collections.abc import Iterable, Iterator
from typing import Any

from uncalc.metrology.documents import Notice, warning
from uncalc.metrology.evaluation import Evaluation
from uncalc.metrology.rounding import plain
from uncalc.models.changes import Watch
from uncalc.models.estimates import Estimate
from uncalc.reports.checks import own_checks
from uncalc.services.bulk import batches
from uncalc.services.estimates import records


def doubts_about(estimates: Iterable[Estimate]) -> dict[int, list[Notice]]:
    """Return, by each estimate's key, the warnings that its watch has raised."""
    found: dict[int, list[Notice]] = {estimate.pk: [] for estimate in estimates}
    for pks in batches(list(found)):
        found |= {watch.pk: list(_doubts(watch)) for watch in Watch.objects.filter(pk__in=pks)}
    return found


def failed_at_approval(estimate: Estimate, evaluation: Evaluation[Any, Any]) -> Iterator[Notice]:
    """Yield a warning if an estimate in force failed the back-test on its own data."""
    for trial in (records.frozen_checks(estimate.record) or own_checks(evaluation)).trials.values():
        if trial.test.verdict == "undercovers":
            yield warning(
                "failed_back_test",
                f"This estimate failed its back-test: at a stated {plain(trial.test.confidence)} %, it held "
                "for "
                f"only {trial.test.reported.held:,} of the {trial.test.n:,} QC results of its own period.",
            )


def _doubts(watch: Watch) -> Iterator[Notice]:
    if watch.mark:
        verb = "contradict" if watch.mark == "clear" else "may contradict"
        yield warning("contradicted", f"Later QC results {verb} this estimate. {watch.statement}")
    if watch.failed_back_test:
        yield warning("failed_back_test", watch.failed_back_test)
    if watch.changed_data:
        yield warning("changed_data", watch.changed_data)
