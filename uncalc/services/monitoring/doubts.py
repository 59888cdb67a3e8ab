"""What the QC results say against an estimate in force, for whoever uses it."""

from collections.abc import Iterable, Iterator

from uncalc.metrology.documents import Notice, warning
from uncalc.models.changes import Watch
from uncalc.models.estimates import Estimate
from uncalc.services.bulk import batches


def doubts_about(estimates: Iterable[Estimate]) -> dict[int, list[Notice]]:
    """Return, by each estimate's key, the warnings that its watch has raised."""
    found: dict[int, list[Notice]] = {estimate.pk: [] for estimate in estimates}
    for pks in batches(list(found)):
        found |= {watch.pk: list(_doubts(watch)) for watch in Watch.objects.filter(pk__in=pks)}
    return found


def _doubts(watch: Watch) -> Iterator[Notice]:
    if watch.mark:
        verb = "contradict" if watch.mark == "clear" else "may contradict"
        yield warning("contradicted", f"Later QC results {verb} this estimate. {watch.statement}")
    if watch.failed_back_test:
        yield warning("failed_back_test", watch.failed_back_test)
    if watch.changed_data:
        yield warning("changed_data", watch.changed_data)
