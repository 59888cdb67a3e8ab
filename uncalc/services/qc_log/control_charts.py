"""A field's series as its control charts show them: every result in order, and what the rules find."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from uncalc.metrology.checks.control_chart import RULES, ControlChart, control_chart, range_chart
from uncalc.readers.log import codes
from uncalc.readers.log.fields import FieldResults
from uncalc.readers.table import Flags, Floats, Indices
from uncalc.reports.charts.control import PointPosition, log_chart
from uncalc.reports.charts.drawing import Chart, label
from uncalc.services.drafts_from_log.proposals import as_sentence
from uncalc.services.qc_results.result_set import QCResultSet
from uncalc.worksheets.from_log.concentrations import ConvertedResults
from uncalc.worksheets.from_log.drafter import kind_name

_ORDER = (*codes.RECOVERY_SERIES, *codes.FIELD_DUPLICATES, "lab_duplicate", "blank")
_NONE = np.zeros(0, np.int64)


class ChartedResult(NamedTuple):
    pk: int
    date: str
    sample: str
    result: float | None
    non_detect: bool
    reference: float | None
    parent: float | None
    units: str
    value: float | None
    flags: list[str]
    left_out: str
    place: str


@dataclass
class ChartedSeries:
    result_set: QCResultSet
    field: FieldResults
    kind: str

    @property
    def name(self) -> str:
        return kind_name(self.kind)

    @property
    def tab(self) -> str:
        return self.kind if self.kind.isupper() else self.name

    @property
    def count(self) -> int:
        return len(self.field.series.get(self.kind, ()))

    @cached_property
    def at(self) -> Indices:
        parts = [each.get(self.kind, _NONE) for each in (self.field.series, self.field.left_out)]
        return np.sort(np.concatenate(parts))

    @cached_property
    def axis(self) -> str:
        if self.kind == "blank":
            return ", ".join(filter(None, ["Result", label(ConvertedResults(self.field).units, 20)]))
        return "Difference (RPD), %" if self.kind in codes.DUPLICATES else "Recovery, %"

    @cached_property
    def values(self) -> Floats:
        """What is charted of each result, or NaN."""
        results, at = self.result_set.results, self.at
        with np.errstate(all="ignore"):
            if self.kind == "blank":
                values = results.result[at] * ConvertedResults(self.field).factors(at)
            elif self.kind in codes.DUPLICATES:
                values = (
                    200
                    * np.abs(results.result[at] - results.parent[at])
                    / (results.result[at] + results.parent[at])
                )
            else:
                values = results.recovery[at]
            return np.where(self.result_set.has_figures[at] & (np.abs(values) < 1e100), values, np.nan)

    @cached_property
    def used(self) -> Flags:
        return self.result_set.usable[self.at] & np.isfinite(self.values)

    @cached_property
    def limits(self) -> ControlChart | None:
        values = self.values[self.used].tolist()
        return range_chart(values) if self.kind in codes.DUPLICATES else control_chart(values)

    @cached_property
    def flags(self) -> dict[int, list[str]]:
        """The rules that each result breaks, by its position in `at`."""
        if not self.limits:
            return {}
        found = {
            at: [RULES[rule] for rule in dict.fromkeys(rules)]
            for at, rules in self.limits.rules_by_position().items()
        }
        for at in self.limits.outliers:
            found.setdefault(at, []).append("Grubbs's outlier")
        positions = np.flatnonzero(self.used)
        return {int(positions[at]): texts for at, texts in found.items()}

    @cached_property
    def dates(self) -> list[str]:
        days = np.datetime_as_string(self.result_set.results.analysed[self.at], "D")
        return [day.replace("NaT", "") for day in days.tolist()]

    def chart(self) -> tuple[Chart, dict[int, PointPosition]] | None:
        """Return the chart, and where each result is drawn in it."""
        if not len(drawn := np.flatnonzero(np.isfinite(self.values))):
            return None
        dates = [self.dates[at] for at in drawn]
        chart, spots = log_chart(
            self.name.lower(), self.axis, self.values[drawn], self.used[drawn], dates, self.limits
        )
        return chart, dict(zip(drawn.tolist(), spots, strict=True))

    def line(self, position: int) -> ChartedResult:
        results, at = self.result_set.results, int(self.at[position])
        figures = (results.result[at], results.reference[at], results.parent[at], self.values[position])
        result, reference, parent, value = (None if np.isnan(figure) else float(figure) for figure in figures)
        lacking = "" if self.result_set.usable[at] else "It lacks a true value or a recovery"
        return ChartedResult(
            int(self.result_set.ids[at]), self.dates[position], results.sample_id[at], result,
            bool(results.non_detect[at]), reference, parent, results.units[at], value,
            self.flags.get(position, []), as_sentence(results.left_out[at]) or lacking, results.place(at),
        )  # fmt: skip


def charted_series(result_set: QCResultSet, field: FieldResults) -> dict[str, ChartedSeries]:
    """Return each kind that has any results, used or not."""
    kinds = [
        kind for kind in dict.fromkeys((*_ORDER, *codes.QC)) if kind in field.series or kind in field.left_out
    ]
    return {kind: ChartedSeries(result_set, field, kind) for kind in kinds}
