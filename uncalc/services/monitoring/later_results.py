"""Which of the log's results an estimate can be tested on."""

from collections.abc import Iterable, Mapping
from datetime import UTC, date
from typing import Any

import numpy as np
from django.utils import timezone

from uncalc.metrology.checks.units import check_units
from uncalc.metrology.evaluation import Evaluation
from uncalc.models.estimates import Estimate
from uncalc.readers import units
from uncalc.readers.table import Flags
from uncalc.reports.presentation import get_presentation
from uncalc.services.qc_results.series import ResultSeries
from uncalc.worksheets.entry import Entry

# A matrix spike says most about a real sample. Without any, the next kind that the log has stands in.
KINDS = {
    "MIS": "matrix spike",
    "proficiency": "proficiency sample",
    "reference_material": "reference material result",
    "LCS": "control sample",
}


def dates_in(entry: Entry) -> list[date]:
    """Return when the points that came from the log were analysed."""
    texts = {point.origin.date for series in entry.series.values() for point in series.points if point.origin}
    return sorted(date.fromisoformat(text[:10]) for text in texts if text)


def data_end(estimate: Estimate, entry: Entry) -> date:
    """Return the last day of an estimate's data.

    Typed results have no dates, and the log may hold the very same ones, so they end when entered.
    """
    return max(dates_in(entry), default=timezone.localdate(estimate.created_at))


def later(series: ResultSeries, estimate: Estimate, end: date) -> Flags:
    """Return those analysed after the estimate's data end or, having no date, imported after its approval."""
    approved = np.datetime64(estimate.record.approved_at.astimezone(UTC).replace(tzinfo=None))
    after = series.dates.astype("datetime64[D]") > np.datetime64(end)
    return np.where(np.isnat(series.dates), series.imported > approved, after) & np.isfinite(
        series.deviations
    )


def kind_to_test(evaluation: Evaluation[Any, Any], held: Iterable[str]) -> str | None:
    """Of the kinds that the log holds, the one to test this estimate on."""
    if spikes := get_presentation(evaluation.method.name).spikes(evaluation):
        return spikes.kind if spikes.kind in held else None
    if evaluation.method.apply is None or evaluation.output.scale != "linear":
        return None
    return next((kind for kind in KINDS if kind in held), None)


def known_pairs(
    evaluation: Evaluation[Any, Any], series: ResultSeries, chosen: Flags
) -> dict[int, tuple[float, float]]:
    """Return by id the measured and true values, in the estimate's units, of those that can be put in
    them.
    """
    factors: Mapping[str, float | None] = {name: _factor(evaluation, name) for name in set(series.units)}
    usable = chosen & np.isfinite(series.measured) & np.isfinite(series.true)
    return {
        int(series.ids[at]): (float(series.measured[at] * factor), float(series.true[at] * factor))
        for at in np.flatnonzero(usable).tolist()
        if (factor := factors[series.units[at]])
    }


def _factor(evaluation: Evaluation[Any, Any], name: str) -> float | None:
    if own := evaluation.output.units or evaluation.input.units:
        return units.factor(name, own)
    return None if check_units(name, evaluation.method, evaluation.input, evaluation.output) else 1.0
