"""The single results that an estimate's notices are about, traced to their samples and the log."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

from uncalc.metrology.evaluation import Evaluation
from uncalc.quantities.cells import read_cell
from uncalc.worksheets.entry import Entry, Point
from uncalc.worksheets.entry_reader import NOT_DETECTED, EntryReader
from uncalc.worksheets.worksheet import get_worksheet, summaries

MAX_NAMED = 12


@dataclass(frozen=True)
class FlaggedResult:
    series: str
    row: int
    point: Point

    def __str__(self) -> str:
        known = ", ".join(filter(None, (self.point.sample[:60], self.point.day)))
        return f"{self.series} row {self.row}" + (f" ({known})" if known else "")


def flagged_results(evaluation: Evaluation[Any, Any], entry: Entry) -> dict[str, list[FlaggedResult]]:
    """Return the rows behind the notices `outliers` and `non_detects`: those that page 1 marks."""
    raised = {"outliers", "non_detects"} & {notice.code for notice in evaluation.output.notices}
    if not raised:
        return {}
    method = evaluation.method.name
    reader = EntryReader(entry, get_worksheet(method).layout(entry))
    marked = {key: set(feedback.flags) for key, feedback in summaries(method, reader).items()}
    undetected = {
        (each["series"], each["row"]) for each in reader.exclusions if each["reason"] == NOT_DETECTED
    }
    found = defaultdict(list)
    for key, series in reader.layout.series.items():
        rows = marked.get(key, set()) | {row - 1 for title, row in undetected if title == series.title}
        for index in sorted(rows):
            point = entry.series[key].points[index]
            result = FlaggedResult(series.title, index + 1, point)
            if (missing := read_cell(point.cell(0)).non_detect) or point.cell(0) == "0":
                found["non_detects"].append(result)
            if not missing:
                found["outliers"].append(result)
    return {code: results for code, results in found.items() if code in raised}
