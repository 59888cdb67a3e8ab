"""What the QC results say against an estimate in force, for whoever uses it."""

import json
from collections.abc import Iterable, Iterator
from typing import Any

from uncalc.metrology.documents import Notice, warning
from uncalc.metrology.evaluation import Evaluation, estimate_warnings
from uncalc.metrology.rounding import plain
from uncalc.models.changes import Watch
from uncalc.models.estimates import Estimate
from uncalc.reports.checks import own_checks
from uncalc.services.bulk import batches
from uncalc.services.estimates import records

# What the review flags beside the calculation's own warnings, and that bears on the figure.
_ALSO_FLAGGED = ("out_of_control", "very_wide")


def doubts_about(estimates: Iterable[Estimate]) -> dict[int, list[Notice]]:
    """Return, by each estimate's key, the warnings that its watch has raised."""
    found: dict[int, list[Notice]] = {estimate.pk: [] for estimate in estimates}
    for pks in batches(list(found)):
        found |= {watch.pk: list(_doubts(watch)) for watch in Watch.objects.filter(pk__in=pks)}
    return found


def doubts_at_approval(estimate: Estimate, evaluation: Evaluation[Any, Any]) -> list[Notice]:
    """Return the warnings that an estimate was approved with: its own, and what its QC results showed."""
    own = estimate_warnings(evaluation)
    checks = records.frozen_checks(estimate.record) or own_checks(evaluation)
    failed = [
        warning(
            "undercovers",
            f"This estimate failed its back-test: at a stated {plain(trial.test.confidence)} %, it held for "
            f"only {trial.test.reported.held:,} of the {trial.test.n:,} QC results of its own period.",
        )
        for trial in checks.trials.values()
        if trial.test.verdict == "undercovers"
    ]
    said = {notice.code for notice in (*own, *failed)}
    flags = json.loads(estimate.record.particulars or "{}").get("flags") or ()
    flagged = [warning(flag["code"], flag["message"]) for flag in flags if flag["code"] in _ALSO_FLAGGED]
    return [*failed, *(notice for notice in flagged if notice.code not in said), *own]


def _doubts(watch: Watch) -> Iterator[Notice]:
    if watch.mark:
        verb = "contradict" if watch.mark == "clear" else "may contradict"
        yield warning("watch_mark", f"Later QC results {verb} this estimate. {watch.statement}")
    if watch.failed_back_test:
        yield warning("undercovers", watch.failed_back_test)
    if watch.changed_data:
        yield warning("data_outdated", watch.changed_data)
