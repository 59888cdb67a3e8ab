"""Running one worked example, or one published table. `docs/validation.md` describes their files."""

import json
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from uncalc.metrology import statistics
from uncalc.metrology.evaluation import evaluate
from uncalc.services.standalone.validation.figures import ABSENT, FigureCheck

_TABULATED: dict[str, Callable[[Any, Any], float]] = {
    "grubbs_critical": statistics.grubbs_critical,
    "student_t": statistics.student_t,
}

# A path's steps in a chemist's words. Any other step stands as it is spelt.
_WORDS = {
    "series": "",
    "components": "",
    "sources": "",
    "n": "number of results",
    "sd": "standard deviation",
    "standard": "standard uncertainty",
    "expanded": "expanded uncertainty",
    "low": "lower end",
    "high": "upper end",
    "outliers": "outliers' positions, from 0",
    "corrected": "corrected result",
    "predicted": "predicted interval",
    "check": "later spikes",
    "monte_carlo": "Monte Carlo",
    "bias_standard": "standard uncertainty of bias",
    "within_lab": "within-laboratory reproducibility",
    "long_term": "long-term control",
    "s0": "standard deviation near zero",
    "mdl": "detection limit",
    "classical": "classical analysis",
    "robust": "robust analysis",
    "log": "log analysis",
    "between_target": "between targets",
    "factor": "uncertainty factor",
    "relative": "relative standard deviation",
    "pulled_in": "targets pulled in, from 0",
    "residual_sd": "residual standard deviation",
}


@dataclass
class Example:
    name: str
    title: str
    method: str = ""
    source: str = ""
    note: str = ""
    published: bool = True
    comparisons: list[FigureCheck] = field(default_factory=list)
    error: str = ""
    """Why it could not be run."""

    @property
    def differences(self) -> list[FigureCheck]:
        return [comparison for comparison in self.comparisons if not comparison.agrees]

    @property
    def slips(self) -> list[FigureCheck]:
        return [comparison for comparison in self.comparisons if comparison.is_slip]

    @property
    def agrees(self) -> bool:
        return not (self.error or self.differences)


def run_example(path: Path) -> Example:
    """Run one worked example.

    Whatever goes wrong is a finding about the installation, so it is reported and not raised.
    """
    example = Example(path.stem, path.stem)
    try:
        held = json.loads(path.read_bytes())
        example.title, example.source = held.get("title", path.stem), held["source"]
        example.note = held["note"]
        if "function" in held:
            example.method, example.comparisons = "Statistical table", list(_of_table(held))
        else:
            example.published = held.get("published", bool(held["printed"]))
            evaluation = evaluate(held["input"])
            example.method = evaluation.method.title
            example.comparisons = list(_of_output(held, evaluation.output_document()))
        # Judged here, so that a figure which cannot be compared is caught with the rest.
        if example.agrees and not example.comparisons:
            example.error = "It has no figure to compare."
    except Exception as error:
        example.comparisons, example.error = [], f"It could not be run ({type(error).__name__}: {error})."
    return example


def _of_table(table: dict[str, Any]) -> Iterator[FigureCheck]:
    function = _TABULATED[table["function"]]
    for row, figures in table["rows"]:
        for column, printed in zip(table["columns"], figures, strict=True):
            label = table["label"].format(row, column)
            yield FigureCheck(label, function(row, column), printed=printed, within=table["within"])


def _of_output(held: dict[str, Any], output: dict[str, Any]) -> Iterator[FigureCheck]:
    """Check an output against its example. The printed figures come first."""
    printed, approximate = held["printed"], held.get("approximate", {})
    expected = {**held["expected"], **{path: figure["value"] for path, figure in approximate.items()}}
    codes = expected.pop("notices", [])
    for path in {**printed, **expected}:
        label, computed = _found(output, path)
        yield FigureCheck(
            label,
            computed,
            expected.get(path, ABSENT),
            printed.get(path, ""),
            approximate.get(path, {}).get("within"),
            is_slip=path in held["differs"],
        )
    raised = {notice["code"] for notice in output["notices"]}
    for code in codes:
        label = f"Notice: {code.replace('_', ' ')}"
        yield FigureCheck(label, "raised" if code in raised else "not raised", "raised")


def _found(document: Any, path: str) -> tuple[str, Any]:
    """Return what to call the figure at a dotted path, and its value."""
    words = []
    for step in path.split("."):
        try:
            document = document[int(step)] if isinstance(document, list) else document[step]
        except (LookupError, TypeError):
            return path, ABSENT
        if step.isdigit() and isinstance(document, dict) and "name" in document:
            words.append(document["name"])
        elif word := _WORDS.get(step, step.replace("_", " ")):
            words.append(word if words else word[0].upper() + word[1:])
    return ": ".join(words), document
